"""Whether this server can answer, and whether the processing behind it is moving."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from processing.pipeline.jobs import UNFINISHED
from processing.pipeline.models import Frame, Product, Pulse, RawFile, State, SweepRow

SILENT_AFTER = timedelta(seconds=30)
STUCK_AFTER = timedelta(minutes=2)


@dataclass(frozen=True)
class Health:
    problems: list[str]
    newest_frame: datetime | None
    unfinished_jobs: int
    waiting_sweeps: int


def check(now: datetime) -> Health:
    beating = set(Pulse.objects.filter(at__gte=now - SILENT_AFTER).values_list("name", flat=True))
    problems = [f"the {name} is stopped or failing" for name in Pulse.Name if name not in beating]
    unfinished = [model.objects.filter(UNFINISHED) for model in (RawFile, Product, Frame)]
    if any(jobs.filter(state=State.PENDING, due_at__lt=now - STUCK_AFTER).exists() for jobs in unfinished):
        problems.append("the workers are behind or not running")
    if any(jobs.exclude(message="").exists() for jobs in unfinished):
        problems.append("jobs are failing")
    return Health(
        problems=problems,
        newest_frame=Frame.objects.listed().values_list("minute__time", flat=True).first(),
        unfinished_jobs=sum(jobs.count() for jobs in unfinished),
        waiting_sweeps=SweepRow.objects.exclude(waiting_for="").count(),
    )
