"""Every kind of job and every loop. Each is declared once, in a `jobs.py` beside its subject.

Waking, resuming, queues and time limits, threads, heartbeats, health, metrics, alarms and the process log
all follow from these declarations.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum, auto
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from django.db.models import Q, QuerySet
from django.utils.functional import Promise

from processing.jobs import claims
from processing.jobs.models import Job
from processing.jobs.queues import Queue
from processing.jobs.rounds import Clock

_SOURCE = Path(__file__).parents[2]
_ROOTS = ("processing", "publishing", "monitoring")


class Urgency(IntEnum):
    """A job's place in the order of work, which `order.wake_workers` keeps."""

    PROMPT = auto()  # small, and someone waits for it: it neither waits for other work nor holds any back
    MAP = auto()  # it finishes a minute that is begun, and is at least as new as the map
    NEXT = auto()  # it begins a newer minute
    BACKLOG = auto()  # the map's past, and what no map needs
    SPARE = auto()  # one at a time, and only when there is nothing else to do


class Present(NamedTuple):
    """How far the station has come. Both minutes are in the distant past until there is one."""

    now: datetime
    shown: datetime  # the minute of the map
    begun: datetime  # the newest minute of which a sweep has been read


@dataclass(frozen=True, kw_only=True, eq=False)
class JobKind:
    name: str  # public: in metrics and alarms
    model: type[Job]
    work: Callable[[Any, Clock], None]  # of a claimed row. It calls `claims.finish`, or raises.
    queue: Queue
    order_by: Sequence[Any]  # among equally urgent jobs; as a rule the newest data first
    urgency: Urgency = Urgency.SPARE
    # The jobs that are more urgent than that, the most urgent first. It is part of a `constants.prepared`
    # query, so it may only filter by the times that it is given.
    sooner: Callable[[Present], Mapping[Urgency, Q]] = lambda _present: {}
    # How many may wait for a worker: about a second's work. `alone` also counts those that are running.
    at_once: int = 1
    alone: bool = False
    # After this a job is also given to another worker. A separate worker kills it somewhat earlier.
    lease: timedelta = claims.LEASE
    time_limit_s: float | None = None
    makes_map: bool = False  # while it fails, frames and sites may be missing

    @property
    def unfinished(self) -> QuerySet[Any]:
        return self.model._default_manager.filter(claims.UNFINISHED)

    @property
    def failing(self) -> QuerySet[Any]:
        return self.unfinished.exclude(message="")

    def by_urgency(self, present: Present) -> dict[Urgency, Q]:
        """Each job is in exactly one."""
        found, rest = {}, Q()
        for urgency, jobs in self.sooner(present).items():
            found[urgency] = rest & jobs
            rest &= ~jobs
        return found | {self.urgency: rest}

    def attempt(self, job_id: int, clock: Clock) -> None:
        claims.attempt(self.model, job_id, self.work, clock, self.lease)


@dataclass(frozen=True, kw_only=True)
class Loop:
    name: str  # public: of its heartbeat, and in metrics and alarms
    label: str | Promise  # for the board
    # Given the time. An error, or False, is a bad round. None if other processes keep the heartbeat.
    round: Callable[[datetime], object] | None
    every_s: float  # the pause between rounds
    # It counts as stopped once no round has gone well for this long, or for two pauses if they are longer.
    patience: Callable[[], timedelta] = lambda: timedelta(minutes=5)
    # The board always lists a vital loop, in this order from 1, and trusts nothing while one is stopped.
    vital: int = 0
    when_stopped: str = ""  # a vital loop's critical alarm; marked with `gettext_noop`
    called: str = ""  # in a sentence of the log, if its name will not do
    gives_way: Callable[[], bool] = lambda: True  # asked after a slow round: whether to pause for longer
    pause: Callable[[float], None] | None = None  # in place of `time.sleep`, if it may be called sooner

    def __str__(self) -> str:
        return self.called or self.name


Declared = TypeVar("Declared", JobKind, Loop)

_declared: dict[tuple[type, str], JobKind | Loop] = {}


def declare(new: Declared) -> Declared:
    if _declared.setdefault((type(new), new.name), new) is not new:
        raise ValueError(f"{type(new).__name__} {new.name} is declared twice")
    return new


def job_kinds() -> dict[str, JobKind]:
    return {each.name: each for each in _all() if isinstance(each, JobKind)}


def loops() -> dict[str, Loop]:
    found = (each for each in _all() if isinstance(each, Loop))
    return {
        loop.name: loop for loop in sorted(found, key=lambda loop: (not loop.vital, loop.vital, loop.name))
    }


def _all() -> list[JobKind | Loop]:
    _import_declarations()
    return list(_declared.values())


@cache
def _import_declarations() -> None:
    for root in _ROOTS:
        for file in sorted((_SOURCE / root).rglob("jobs.py")):
            import_module(".".join(file.relative_to(_SOURCE).with_suffix("").parts))
