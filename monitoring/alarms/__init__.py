"""Alarms: judging what the checks find, keeping its history, and announcing it."""
