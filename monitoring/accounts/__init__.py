"""Signing in, and the screens for users and tokens."""
