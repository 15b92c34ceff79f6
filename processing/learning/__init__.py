"""What a radar's own history shows of its clutter and shadows, as tables. See docs/duty/faults.md.

Clutter is a place that reads as rain on most clear days; wide, smooth echo never counts. A shadow is a
sharp-edged sector that gets under 5% of the rain about it in three sweeps, or under half on three days.
"""
