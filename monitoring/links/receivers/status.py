"""Each link's state, from the rows alone. A thread that has died leaves a link silent, and never well."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import models
from django.utils.translation import pgettext_lazy

from processing.pipeline.models import Frame
from publishing.distribution import offers
from publishing.distribution.models import Delivery, Link
from publishing.distribution.peers import links_by_peer, peers

SILENT_AFTER = timedelta(seconds=30)
LATE_AFTER = timedelta(minutes=2)
LONGEST_CATCH_UP = timedelta(hours=1)
FIRST_CALL_WITHIN = timedelta(hours=1)  # of a receiver's token being issued


class State(models.TextChoices):
    CURRENT = "current", pgettext_lazy("distribution", "Up to date")
    CATCHING_UP = "catching_up", pgettext_lazy("distribution", "Catching up")
    AWAITED = "awaited", pgettext_lazy("distribution", "Not connected yet")
    BEHIND = "behind", pgettext_lazy("distribution", "Behind")
    DOWN = "down", pgettext_lazy("distribution", "Down")


@dataclass(frozen=True)
class Standing:
    link: Link
    state: State
    cause: str
    newest_minute: datetime | None  # that has gone over it
    owed: int | None  # None for a source

    @property
    def is_trouble(self) -> bool:
        return self.state in (State.BEHIND, State.DOWN)

    @property
    def sign(self) -> str:
        return "warning" if self.is_trouble else "unknown" if self.state is State.AWAITED else "ok"


def standings(now: datetime) -> list[Standing]:
    """Those in trouble first."""
    rows = links_by_peer()
    links = [rows.get((peer.kind, peer.name)) or Link(kind=peer.kind, name=peer.name) for peer in peers()]
    found = [(_of_source if link.kind == Link.Kind.SOURCE else _of_outlet)(link, now) for link in links]
    return sorted(found, key=lambda standing: not standing.is_trouble)


def _unconnected(link: Link, now: datetime) -> State | None:
    if link.problem:
        return State.DOWN
    if link.heard_at:
        return State.DOWN if abs(now - link.heard_at) > SILENT_AFTER else None
    # A receiver that reaches only the other twin seems well from its own side, until that twin dies.
    if link.kind == Link.Kind.RECEIVER:
        is_awaited = not link.pk or now - link.created_at <= FIRST_CALL_WITHIN
    else:
        is_awaited = bool(link.pk) and now - link.created_at <= SILENT_AFTER
    return State.AWAITED if is_awaited else State.DOWN


def _of_source(link: Link, now: datetime) -> Standing:
    """Behind, if the other twin gives minutes that this one does not."""
    newest = Frame.objects.listed().values_list("minute__time", flat=True).first()
    lags = newest and (link.newest_minute is None or newest - link.newest_minute > LATE_AFTER)
    state = _unconnected(link, now) or (State.BEHIND if lags else State.CURRENT)
    return Standing(link, state, link.problem, link.newest_minute, None)


def _of_outlet(link: Link, now: datetime) -> Standing:
    frames, deliveries = offers.on_offer(offers.catch_up()), Delivery.objects.filter(link_id=link.pk or 0)
    done = deliveries.filter(failure="")
    made_at = list(frames.exclude(pk__in=done.values("frame")).values_list("finished_at", flat=True))
    failed = deliveries.exclude(failure="").filter(frame__in=frames).order_by("at").last()
    newest = done.aggregate(time=models.Max("frame__minute__time"))["time"]
    state = _unconnected(link, now) or (State.BEHIND if failed else _pace(link, made_at, now))
    return Standing(link, state, link.problem or (failed.failure if failed else ""), newest, len(made_at))


def _pace(link: Link, owed_since: list[datetime | None], now: datetime) -> State:
    """What piled up before it connected gets longer than what was made since."""
    connected_at = link.connected_at or now
    overdue = [made_at for made_at in owed_since if made_at and now - made_at > LATE_AFTER]
    if overdue and (max(overdue) > connected_at or now - connected_at > LONGEST_CATCH_UP):
        return State.BEHIND
    return State.CATCHING_UP if overdue else State.CURRENT
