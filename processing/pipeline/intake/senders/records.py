"""The listener's only dealings with the database. While they fail, files are accepted as before."""

from contextlib import suppress
from dataclasses import fields
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet

from constants import prepared
from constants.accounts.models import Token
from constants.accounts.tokens import LAST_USE_STEP
from processing.home import Home
from processing.pipeline.intake import own_sites
from processing.pipeline.intake.models import PULSE, Connection, Count
from processing.pipeline.intake.senders.roster import Permit, Roster
from processing.pipeline.intake.senders.shared_state import Caller, Desk
from processing.pipeline.models import Pulse

EVERY_S = 1.0


def keep_books(desk: Desk, now: datetime) -> None:
    refresh_roster(desk)
    _store_counts(desk)
    _store_connections(desk, now)
    Pulse.beat(PULSE, now)


def refresh_roster(desk: Desk) -> None:
    desk.roster = saved_roster(desk.home)


def saved_roster(home: Home) -> Roster:
    """The database's, of which the home then has a copy."""
    permits = {token.digest: Permit(token.name, token.sites) for token in _tokens()}
    roster = Roster(permits, own_sites.known())
    with suppress(OSError):  # a full disk has its own alarm
        roster.save(home.senders)
    return roster


@prepared.rows
def _tokens() -> QuerySet[Token]:
    return Token.objects.filter(kind=Token.Kind.SENDER)


@prepared.rows
def _connections() -> QuerySet[Any]:
    return Connection.objects.order_by("pk").values_list(*(field.name for field in fields(Caller)))


def _store_counts(desk: Desk) -> None:
    if not (counts := desk.tally.take()):
        return
    try:
        with transaction.atomic():
            for count in counts:
                key = {"sender": count.sender, "outcome": count.outcome}
                last = {"last_at": count.last_at, "address": count.address, "detail": count.detail}
                sums = {"total": F("total") + count.total, "bytes": F("bytes") + count.bytes}
                if not Count.objects.filter(**key).update(**sums, **last):
                    Count.objects.create(total=count.total, bytes=count.bytes, **key, **last)
    except Exception:
        desk.tally.give_back(counts)
        raise


def _store_connections(desk: Desk, now: datetime) -> None:
    admitted = [vars(caller) for caller in desk.admitted()]
    if _connections() != [tuple(each.values()) for each in admitted]:
        with transaction.atomic():
            Connection.objects.all().delete()
            Connection.objects.bulk_create(Connection(**each) for each in admitted)
    in_use = Token.objects.filter(kind=Token.Kind.SENDER, name__in=[each["sender"] for each in admitted])
    if (unnoted := in_use.exclude(last_used_at__gt=now - LAST_USE_STEP)).exists():
        unnoted.update(last_used_at=now)
