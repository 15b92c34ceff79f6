"""Telling a broken radar from a sound one, by its own past and its neighbours. See docs/duty/faults.md.

Its past is its noise level and its landmarks (`ground.py`), which show a fault in one sweep. Its neighbours
are compared where both beams see the same rain (`overlap.py`), which usually takes two. If two radars differ
and nothing shows which is wrong, both stay on the map. Frames record each decision, so a replay repeats it.
"""
