"""Each live frame's broad maps and emergency page: which are drawn, and drawing them."""

import shutil
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import translation

from constants import prepared
from processing.formats import atomic
from processing.jobs import claims
from processing.jobs.rounds import Clock, for_each
from processing.pipeline.models import Frame, State
from processing.pipeline.models.frames import newest_frame
from publishing.emergency import pages
from publishing.layers import feed
from publishing.layers.layer import OVERVIEW
from publishing.layers.pictures import language_for, radars_of
from publishing.layers.rain.layers import PLOTS_KEPT_FOR
from publishing.layers.rain.models import Plot, folder_name
from publishing.overlays import store as overlays
from publishing.pictures import areas, overview
from publishing.pictures.shaded import ShadedGrid


def plan(now: datetime) -> None:
    newest = newest_frame()

    def hear(news: list[feed.News]) -> None:
        since = (newest.minute.time if newest else news[0].time) - PLOTS_KEPT_FOR
        plots = [
            Plot(frame_id=each.frame_id, due_at=now) for each in news if each.frame_id and each.time >= since
        ]
        Plot.objects.bulk_create(plots, ignore_conflicts=True)

    steps = lambda: feed.follow("plots", hear), lambda: _keep_page_up(newest, now)
    for_each(steps, lambda step: step())


def draw(plot: Plot, clock: Clock) -> None:
    with translation.override(language := language_for()), plot.frame.open() as stored:
        drawn = _draw_maps(plot, ShadedGrid(stored), language)
    claims.finish(plot, clock(), maps=[area.name for area in drawn])


def _draw_maps(plot: Plot, grid: ShadedGrid, language: str) -> list[areas.Area]:
    frame = plot.frame
    shown = areas.with_data(grid, overlays.regions())
    pages.publish(frame, grid, shown)  # first, since it may be all that the public can reach
    radars = radars_of(frame, language)
    for name, view in {OVERVIEW: None, **{area.name: area.view for area in shown}}.items():
        png = overview.render(grid, frame.minute.time, simulated=frame.simulated, radars=radars, view=view)
        atomic.write_bytes(plot.path(name), png)
    return shown


def _keep_page_up(newest: Frame | None, now: datetime) -> None:
    """It may have been deleted, or the database restored, or the frame that it shows withdrawn."""
    if pages.is_showing(newest):
        return
    if newest is None:
        pages.publish_no_data()
    elif Plot.objects.get_or_create(frame=newest, defaults={"due_at": now})[0].state == State.DONE:
        claims.again(Plot.objects.filter(frame=newest, state=State.DONE), now)


def tidy(_now: datetime) -> None:
    """Delete the folders that no row names."""
    # Listed first, so that none is newer than the rows.
    folders = {each.name for each in settings.HOME.plots.glob("*.v*")}
    for name in folders - {folder_name(*frame) for frame in _plotted()}:
        shutil.rmtree(settings.HOME.plots / name)


@prepared.rows
def _plotted() -> QuerySet[Any]:
    frames = Frame.objects.filter(pk=OuterRef("frame"))  # not a join, for which every frame may be read
    return Plot.objects.values_list(
        Subquery(frames.values("minute__time")), Subquery(frames.values("version"))
    )
