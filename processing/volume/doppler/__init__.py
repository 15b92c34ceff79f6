"""Radial velocity made trustworthy, and the wind from two radars. docs/method/wind.md describes both."""
