"""Making one forecast."""

from collections.abc import Callable
from contextlib import ExitStack
from datetime import timedelta

from django.db import transaction

from processing.jobs import claims, order
from processing.jobs.rounds import Clock
from processing.nowcast import forecast as science
from processing.nowcast import kilometre_mesh, stored
from processing.nowcast.history import NoForecast
from processing.pipeline import ledger, sweeper
from processing.pipeline.models import Frame, Series
from publishing.layers.nowcast import schedule, sources
from publishing.layers.nowcast.models import Forecast

_NEAR = timedelta(minutes=4)  # so of the minutes that were passed over, one in five gets a forecast


def make(row: Forecast, clock: Clock) -> None:
    frames = sources.frames_for(row.time)
    if not frames or _is_needless(row, clock):
        with ledger.writing():
            row.delete()
        return
    old_path, made_of = row.path, sources.digest_of(frames)
    row.version, row.reason, row.simulated = made_of, "", any(frame.simulated for frame in frames)
    try:
        _store(row, frames, lambda: _give_way(row, clock))
    except NoForecast as refusal:
        row.version, row.reason = "", refusal.reason
    with ledger.writing():
        now, results = clock(), {"version": row.version, "reason": row.reason, "simulated": row.simulated}
        claims.finish(row, now, made_of=made_of, **results)
        if old_path != row.path:
            transaction.on_commit(lambda: old_path.unlink(missing_ok=True), robust=True)
        schedule.renew(Forecast.objects.get(pk=row.pk), now)
        schedule.order_scores(row.time, row.time, now)


def _is_needless(row: Forecast, clock: Clock) -> bool:
    if row.version:
        return False
    near = Forecast.objects.filter(time__range=(row.time - _NEAR, row.time + _NEAR)).exclude(version="")
    is_passed_over = row.time < sweeper.present_at(clock()).shown
    return is_passed_over and (near.exists() or not schedule.is_near_the_end(row.time))


def _give_way(row: Forecast, clock: Clock) -> None:
    """The map's own forecast gives its worker back to a frame, and an older one to a sweep too."""
    present = sweeper.present_at(clock())
    coming = claims.awaited(Frame, present.now).filter(
        minute__series=Series.LIVE, minute__time__gte=present.shown
    )
    if order.is_wanted_elsewhere(present) if row.time < present.shown else coming.exists():
        raise claims.Postponed


def _store(row: Forecast, frames: list[Frame], pause: Callable[[], None]) -> None:
    with ExitStack() as stack:
        opened = {frame.minute.time: stack.enter_context(frame.open()) for frame in frames}
        made = science.forecast({time: kilometre_mesh.of_frame(each) for time, each in opened.items()}, pause)

    used = [{"time": frame.minute.time.isoformat(), "version": frame.version} for frame in frames]
    stored.write(row.path, made, {"simulated": row.simulated, "frames": used})
