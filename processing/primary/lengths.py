"""Lengths that the constants give in gates of 150 m, in a sweep's own gates."""

import math

STANDARD_GATE_M = 150.0
FEWEST_IN_WINDOW = 5


def own_gates(standard_gates: float, gate_m: float) -> int:
    return math.floor(standard_gates * STANDARD_GATE_M / gate_m + 0.5)


def half_window(standard_gates: float, gate_m: float) -> int:
    """How many gates a centred window has on each side."""
    return max(own_gates(standard_gates, gate_m), FEWEST_IN_WINDOW) // 2
