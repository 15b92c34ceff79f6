"""The checklist, in the order that an engineer works through it."""

from monitoring.commissioning.step import Step

_IN_ORDER: tuple[Step, ...] = ()
STEPS = {step.slug: step for step in _IN_ORDER}
