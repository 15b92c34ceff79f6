"""From stored events to letters. What happens together goes in one, and what flaps is told seldom.

Rain and equipment are announced apart, each under its own limits, so neither waits for the other.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from constants import prepared
from constants.accounts import audit
from constants.errors import BadInput
from constants.models import Revision
from constants.values import Values
from monitoring.alarms import letters, outbox
from monitoring.alarms.catalogue import rain_conditions
from monitoring.alarms.labels import Names
from monitoring.alarms.models import Alarm, Event, Letter
from monitoring.alarms.readings import Condition, Level
from monitoring.alarms.routing import dispatch
from monitoring.alarms.routing.dispatch import News
from monitoring.alarms.routing.models import Route

FORMAT = 1
GAP = timedelta(seconds=15)  # between two announcements
STORM, STORM_GAP = 20, timedelta(minutes=5)  # after so many announcements of equipment in an hour
FLAPPING, FLAPPING_GAP = 4, timedelta(minutes=30)  # after so many of one condition in an hour
_HOUR = timedelta(hours=1)


def announce(now: datetime) -> None:
    if _survey()["news"]:
        _announce(now, is_rain=True)
        _announce(now, is_rain=False)


def remind(now: datetime) -> None:
    """Repeat and escalate what nobody has acknowledged."""
    has = _survey()
    if has["unsent letters"]:
        _drop_stale_reminders(_sounding(), now)
    if not has["sounding alarms"]:
        return
    common = Revision.objects.latest().constants.station
    if not (common["station_alarm_recipients"] or has["routes"]):
        return
    alarms = _sounding()
    with transaction.atomic(), outbox.in_mail_language():
        for is_rain in True, False:
            if alike := [alarm for alarm in alarms if alarm.is_rain == is_rain]:
                _remind(alike, common, now, is_rain=is_rain)


@prepared.exist
def _survey() -> dict[str, QuerySet[Any]]:
    return {
        "news": Event.objects.filter(to_announce=True),
        "unsent letters": Letter.objects.filter(due_at__isnull=False, is_personal=False),
        "sounding alarms": Alarm.objects.sounding(),
        "routes": Route.objects.all(),
    }


def _sounding() -> list[Alarm]:
    return list(Alarm.objects.sounding().order_by("level", "pk"))  # critical sorts first


@transaction.atomic
def post_test(*, author: str, now: datetime) -> None:
    with outbox.in_mail_language():
        is_posted = _post_to_all(letters.of_test(author), [], now, is_rain=False)
    if not is_posted:
        raise BadInput(_("neither station_alarm_recipients nor station_alarm_webhook is set"))
    audit.record(author, "alarm.test", "")


@transaction.atomic
def _announce(now: datetime, *, is_rain: bool) -> None:
    of_rain = Q(alarm__name__in=rain_conditions())
    events = Event.objects.filter(of_rain if is_rain else ~of_rain).select_related("alarm").order_by("pk")
    if not (waiting := list(events.filter(to_announce=True).select_for_update(of=["self"]))):
        return
    recent = events.filter(announced_at__range=(now - _HOUR, now))
    times = {event.announced_at for event in recent if event.announced_at}
    if times and now - max(times) < (STORM_GAP if len(times) >= STORM and not is_rain else GAP):
        return
    told = _by_condition(list(recent))
    due = [news for key, news in _by_condition(waiting).items() if not _can_wait(news[-1], told[key], now)]
    for news in due:
        Event.objects.filter(pk__in=[event.pk for event in news]).update(to_announce=False)
        Event.objects.filter(pk=news[-1].pk).update(announced_at=now)
    if due:
        due.sort(key=lambda news: (news[-1].is_ending, news[-1].level != Level.CRITICAL))
        with outbox.in_mail_language():
            _post(due, now, is_rain=is_rain)


def _remind(alarms: Sequence[Alarm], common: Values, now: datetime, *, is_rain: bool) -> None:
    names, mailed = Names(), set[str]()
    recipients, every = common["station_alarm_recipients"], timedelta(minutes=common["station_alarm_repeat"])
    unsent = Letter.objects.filter(address=None, is_rain=is_rain).exclude(due_at=None)
    # While mail is down, reminders would pile up and then all come out of date.
    is_reachable = recipients and recipients not in unsent.values_list("recipients", flat=True)
    if is_reachable and every and (again := dispatch.of_recipients(alarms, every, now)):
        written = letters.of_reminder(again, names, now)
        outbox.post_mail(recipients, *written, now, is_rain=is_rain, reminds_of=_ids(again))
        mailed = set(map(str.lower, recipients))
    for address, due in dispatch.of_unacknowledged(alarms, now).items():
        if address.mailbox.lower() in mailed:
            continue
        if waiting := next(iter(_waiting_reminders(address=address, is_rain=is_rain)), None):
            both = [alarm for alarm in alarms if alarm in due or alarm.pk in waiting.reminds_of]
            outbox.rewrite(waiting, *letters.of_reminder(both, names, now), now, reminds_of=_ids(both))
        else:
            written = letters.of_reminder(due, names, now)
            outbox.post_to([address], *written, now, is_rain=is_rain, reminds_of=_ids(due))


def _drop_stale_reminders(sounding: Sequence[Alarm], now: datetime) -> None:
    """One that could not be sent says no more of what has since been acknowledged or has cleared."""
    for letter in _waiting_reminders():
        if not (left := [alarm for alarm in sounding if alarm.pk in letter.reminds_of]):
            letter.delete()
        elif len(left) < len(letter.reminds_of):
            with outbox.in_mail_language():
                outbox.rewrite(letter, *letters.of_reminder(left, Names(), now), now, reminds_of=_ids(left))


def _waiting_reminders(**which: object) -> list[Letter]:
    waiting = Letter.objects.filter(due_at__isnull=False, is_personal=False, **which).only("reminds_of")
    return [letter for letter in waiting if letter.reminds_of]


def _ids(alarms: Sequence[Alarm]) -> list[int]:
    return [alarm.pk for alarm in alarms]


def _by_condition(events: Sequence[Event]) -> defaultdict[Condition, list[Event]]:
    found = defaultdict(list)
    for event in events:
        found[event.alarm.condition].append(event)
    return found


def _can_wait(event: Event, told: Sequence[Event], now: datetime) -> bool:
    """Only while the last word was trouble as grave as this, so nobody is left believing that all is well."""
    if len(told) < FLAPPING or told[-1].is_ending:
        return False
    is_graver = not event.is_ending and event.level == Level.CRITICAL != told[-1].level
    return not is_graver and now - (told[-1].announced_at or now) < FLAPPING_GAP


def _post(due: Sequence[News], now: datetime, *, is_rain: bool) -> None:
    names = Names()
    _post_to_all(letters.of_news(due, names), [_record(news) for news in due], now, is_rain=is_rain)
    mailed = set(map(str.lower, Revision.objects.latest().constants.station["station_alarm_recipients"]))
    for address, theirs in dispatch.of_news(due, now).items():
        if address.mailbox.lower() not in mailed:
            in_order = [news for news in due if news in theirs]
            outbox.post_to([address], *letters.of_news(in_order, names), now, is_rain=is_rain)


def _record(news: News) -> dict[str, object]:
    event, alarm = news[-1], news[-1].alarm
    about = {"alarm": alarm.pk, "kind": alarm.kind, "subject": alarm.slug, "condition": alarm.name}
    change = {"time": event.at.isoformat(), "what": event.what, "level": event.level, "text": event.text}
    return {"id": event.pk, **about, "item": alarm.item, **change, "changes": len(news)}


def _post_to_all(
    written: letters.Written, records: Sequence[object], now: datetime, *, is_rain: bool
) -> bool:
    """To those who hear of everything: the constants' recipients and the webhook."""
    common = Revision.objects.latest().constants.station
    recipients = common["station_alarm_recipients"]
    outbox.post_mail(recipients, *written, now, is_rain=is_rain)
    if common["station_alarm_webhook"]:
        body = {
            "format": FORMAT,
            "station": common["station_name"],
            "text": written.body.rstrip(),
            "events": records,
        }
        outbox.post_webhook(written.subject, json.dumps(body, ensure_ascii=False), now, is_rain=is_rain)
    return bool(recipients or common["station_alarm_webhook"])
