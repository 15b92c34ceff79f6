"""Telling a broken radar from a sound one, by its own past and its neighbours. See docs/duty/faults.md."""
