"""The round that moves everything on. It keeps nothing in memory, so a restart loses nothing."""

from datetime import datetime, timedelta

from processing.formats.atomic import PARTIAL_SUFFIX
from processing.home import Home
from processing.pipeline import catalogue, closing, jobs, scheduling, tasks
from processing.pipeline.models import Pulse, SweepRow

PULSE = "sweeper"
_PULSE_EVERY = timedelta(seconds=2)


def sweep(now: datetime) -> None:
    catalogue.register_receipts(now)
    for model in tasks.KINDS:
        jobs.requeue_stalled(model, now)
    scheduling.schedule(now)
    closing.close_minutes(now)
    tasks.wake_workers(now)
    if not Pulse.objects.filter(name=PULSE, at__range=(now - _PULSE_EVERY, now)).exists():
        Pulse.objects.update_or_create(name=PULSE, defaults={"at": now})


def resume(now: datetime, *, other_workers: bool) -> None:
    """Pick up where the last run ended. Where other workers may be running, their jobs are left to stall."""
    if not other_workers:
        for model in tasks.KINDS:
            jobs.requeue_interrupted(model, now)
    scheduling.report_waiting(list(SweepRow.objects.exclude(waiting_for="").select_related("site")))


def remove_partial_files(home: Home, now: datetime) -> None:
    """What a killed writer left behind."""
    for folder in home.raw, home.receipts, home.decoded, home.products, home.frames, home.rejected:
        for path in folder.rglob(f".*{PARTIAL_SUFFIX}"):
            try:
                if path.stat().st_mtime < (now - jobs.LEASE).timestamp():
                    path.unlink()
            except FileNotFoundError:
                continue
