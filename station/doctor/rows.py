"""Checks of what the database holds."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models.functions import Now
from django.utils import timezone

from constants.accounts.models import User
from constants.accounts.roles import Role
from constants.errors import BadInput
from constants.models import Revision
from monitoring.alarms import mail, webhook
from monitoring.alarms.models import Letter
from monitoring.alarms.outbox import NotSent
from monitoring.alarms.routing import dispatch
from monitoring.constants.twin.client import Trouble
from monitoring.constants.twin.models import TwinCopy
from monitoring.health import status
from processing.jobs import loops
from processing.pipeline.archive_folder import Archive
from processing.pipeline.models import Chore
from station.doctor.findings import Finding, fault, ok, skipped, warning
from station.runtime import sockets

LARGEST_SKEW = timedelta(seconds=10)
_LOG = "see /station/logs/, or the station's output"


def clocks() -> Iterator[Finding]:
    theirs, ours = Revision.objects.annotate(now=Now()).values_list("now", flat=True)[0], timezone.now()
    beats = [life.last_at for life in loops.lives(ours) if life.last_at]
    fix = "synchronise every machine of the station by NTP"
    if abs(theirs - ours) > LARGEST_SKEW:
        yield fault(f"the database's clock differs by {(theirs - ours).total_seconds():+.0f} s", fix)
    elif (latest := max([Revision.objects.latest().created_at, *beats])) > ours + LARGEST_SKEW:
        yield fault(f"this clock is behind the station's rows, which reach {latest:%Y-%m-%d %H:%M:%S}Z", fix)
    else:
        yield ok("this machine and the database agree")


def workers() -> Iterator[Finding]:
    now = timezone.now()
    if not _is_running():
        yield (fault if settings.PRODUCTION else warning)("the station is not running", "amagumo run")
        return
    dead = [life.loop for life in loops.lives(now) if not life.is_alive and (life.loop.vital or life.last_at)]
    for loop in dead:
        is_separate = loop.name == "workers" and settings.PRODUCTION
        fix = "celery --app station.celery worker" if is_separate else f"{_LOG}, and restart it"
        yield fault(f"stopped or failing: {loop.label}", fix)
    if failure := next(iter(status.job_failures().values()), ""):
        yield fault(f"jobs are failing: {failure}", _LOG)
    elif status.workers_are_behind(now):
        yield warning(
            "jobs have waited for over two minutes", "add workers, unless old files are being imported"
        )
    elif not dead:
        yield ok("every loop runs, and no job is failing")


def ports() -> Iterator[Finding]:
    if _is_running():
        yield skipped("the running station holds them")
        return
    try:
        with sockets.listen("127.0.0.1", None) as web:
            yield ok(f"{web.getsockname()[1]} is free for the web")
    except BadInput as error:
        yield warning(str(error), "amagumo run --port N")
    try:
        for use in ("syslog", "traps"):
            if listener := sockets.datagram_socket(f"AMAGUMO_{use.upper()}"):
                with listener:
                    yield ok(f"{listener.getsockname()[1]} is free for {use}")
    except BadInput as error:
        yield fault(str(error), "stop what holds it, or choose a port above 1023")


def administrator() -> Iterator[Finding]:
    admins = User.objects.filter(role=Role.ADMIN, is_active=True).exclude(password="")
    if count := admins.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).count():
        yield ok(f"administrators who can sign in: {count}")
    else:
        yield fault("no administrator can sign in", "amagumo user NAME --role admin")


def announcements() -> Iterator[Finding]:
    common, where = Revision.objects.latest().constants.station, "set it at /station/constants/station/"
    routed = [address for rule in dispatch.rules() for address in rule.addresses]
    in_use = {
        Letter.Channel.MAIL: common["station_alarm_recipients"] or any(each.mailbox for each in routed),
        Letter.Channel.CHAT: any(each.service for each in routed),
        Letter.Channel.WEBHOOK: common["station_alarm_webhook"],
    }
    if not any(in_use.values()):
        fix = "set station_alarm_recipients and the mail server, or station_alarm_webhook"
        yield warning("alarms sound only on an open board", fix)
    for channel in (channel for channel, used in in_use.items() if used):
        try:
            if channel is not Letter.Channel.CHAT:
                (mail.password_for if channel is Letter.Channel.MAIL else webhook.secret_for)(common)
        except NotSent as error:
            yield fault(str(error), where)
            continue
        last = Letter.objects.for_staff().filter(channel=channel, attempts__gt=0).order_by("pk").last()
        if last and last.failure:
            yield fault(
                f"the last {channel} failed: {last.failure}", "correct it, and send a test from the outbox"
            )
        elif last:
            yield ok(f"the last {channel} went out")
        else:
            yield warning(f"{channel} is set up, and has not been tried", "send a test from the outbox")


def retention() -> Iterator[Finding]:
    if settings.ARCHIVE:
        if Archive(settings.ARCHIVE).is_marked or not Chore.objects.filter(name=Chore.Name.BEGUN).exists():
            fix = "make it, or mount it"
            is_there = settings.ARCHIVE.is_dir()
            yield (
                ok(f"archived in {settings.ARCHIVE}")
                if is_there
                else fault(f"{settings.ARCHIVE} does not exist", fix)
            )
        else:
            yield fault(f"{settings.ARCHIVE} is not the archive", "mount it, or: amagumo archive init")
    elif days := Revision.objects.latest().constants.station["station_days_without_archive"]:
        yield ok(f"there is no archive, and data is deleted after {days} days")
    else:
        fix = "set AMAGUMO_ARCHIVE, or: amagumo constants set station_days_without_archive=30"
        yield fault(
            "neither an archive nor days to keep are chosen, so the disk will fill and the map stop", fix
        )


def twin() -> Iterator[Finding]:
    if not (url := Revision.objects.latest().constants.station["station_twin_url"]):
        yield ok("none is set")
    elif not (copy := TwinCopy.objects.filter(url=url).first()) or not copy.tried_at or not _is_running():
        yield skipped(f"{url} is not being asked")
    elif copy.trouble:
        yield warning(f"{url}: {Trouble(copy.trouble).label}", "see /station/twin/")
    else:
        yield ok(f"{url} answers")


def _is_running() -> bool:
    """Separate workers outlive the station, so their pulse does not tell."""
    return any(life.is_alive for life in loops.lives(timezone.now()) if life.loop.vital and life.loop.round)


CHECKS = {
    "clocks": clocks,
    "workers": workers,
    "ports": ports,
    "administrator": administrator,
    "announcements": announcements,
    "retention": retention,
    "twin": twin,
}
