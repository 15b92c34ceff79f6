"""What a radar's own history shows of its clutter and shadows, as tables. See docs/duty/faults.md."""
