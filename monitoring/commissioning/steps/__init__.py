"""The checklist, in the order that an engineer works through it."""

from monitoring.commissioning.step import Step
from monitoring.commissioning.steps import observing, planning, rain

_IN_ORDER: tuple[Step, ...] = (
    planning.ENGINEERING,
    planning.ELEVATIONS,
    planning.PLAN,
    planning.BLOCKAGE,
    observing.MASKS,
    observing.CLUTTER,
    observing.ZENITH,
    observing.PPI,
    rain.FIT,
    rain.ACCURACY,
    rain.COMPOSITE,
)
STEPS = {step.slug: step for step in _IN_ORDER}
