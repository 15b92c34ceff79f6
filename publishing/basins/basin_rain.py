"""Basins' means, as the page, the API and the alarm read them."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from processing.sums.basins import Mean
from processing.sums.terms import MARK_MIN
from publishing import access
from publishing.basins import basin_table
from publishing.layers import series
from publishing.layers.sums.kinds import PLAIN
from publishing.layers.sums.layers import LAYERS
from publishing.layers.sums.models import Basin, BasinMean

USUAL_SPAN = timedelta(days=1)
LEAST_COVERED = 0.9  # to say that a basin is under its threshold
_MOSTLY = 0.5
_IN_STEP = timedelta(minutes=5)  # from one frame to the next, with the slower radars


class Found(NamedTuple):
    """The defaults are the answer where there is no sum."""

    mean: Mean = Mean()
    time: datetime | None = None
    simulated: bool = False

    @property
    def judged_mm(self) -> float:
        """What a threshold is set against. A wet corner must not speak for a basin that is mostly missing."""
        mean_mm, covered, at_least_mm = self.mean
        return max(mean_mm, at_least_mm) if mean_mm is not None and covered >= _MOSTLY else at_least_mm

    def exceeds(self, threshold_mm: float | None) -> bool | None:
        """None if too much is missing to say no."""
        if threshold_mm is None:
            return False
        if self.judged_mm > threshold_mm:
            return True
        return False if self.mean.covered >= LEAST_COVERED else None


ByWindow = dict[str, Found]


def at(audience: access.Audience, basins: Sequence[Basin], minute: datetime | None) -> dict[int, ByWindow]:
    """By basin. Without a minute, from the newest sums."""
    found: dict[int, ByWindow] = {basin.pk: {layer.window: Found() for layer in PLAIN} for basin in basins}
    for layer in PLAIN if basins else ():
        if field := LAYERS[layer.name].find(audience, minute):
            for mean in field.row.means.filter(basin__in=basins):
                found[mean.basin_id][layer.window] = Found(mean.record, field.time, field.simulated)
    return found


def side_by_side(audience: access.Audience, basins: Sequence[Basin]) -> dict[int, ByWindow]:
    """The newest sums that end together. Each window is made on its own, so one can be a frame ahead.

    A window that has fallen further behind does not hold the others back.
    """
    newest = at(audience, basins, None)
    ends = {found.time for step in newest.values() for found in step.values() if found.time}
    if len(ends) < 2 or max(ends) - min(ends) > _IN_STEP:
        return newest
    return {
        pk: {
            window: found if found.time == min(ends) else newest[pk][window] for window, found in step.items()
        }
        for pk, step in at(audience, basins, min(ends)).items()
    }


def course(
    audience: access.Audience, basin: Basin, start: datetime | None, end: datetime | None
) -> dict[datetime, ByWindow]:
    """Each round 10 minutes, oldest first. It never reaches past the frames that the audience may see."""
    times = access.visible(audience).values_list("minute__time", flat=True)
    if not (steps := series.steps(times, start, end, MARK_MIN, USUAL_SPAN)):
        return {}
    found = {step: {layer.window: Found() for layer in PLAIN} for step in steps}
    for layer in PLAIN:
        sums = LAYERS[layer.name].visible(audience).filter(is_mark=True, time__range=(steps[0], steps[-1]))
        means = BasinMean.objects.filter(basin=basin, sum__in=sums.values("pk"))
        for time, simulated, *mean in means.values_list("sum__time", "sum__simulated", *Mean._fields):
            found[time][layer.window] = Found(Mean(*mean), time, simulated)
    return found


def is_simulated(*steps: ByWindow) -> bool:
    return any(each.simulated for step in steps for each in step.values())


def table(basin: Basin, steps: dict[datetime, ByWindow]) -> Iterator[Sequence[object]]:
    yield basin_table.headings()
    for time, step in steps.items():
        means = [each.mean for each in step.values()]
        yield basin_table.row(time, basin.name, means, simulated=is_simulated(step))
