"""What was last found of each site, in words too."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from constants import clock, prepared
from constants.language import gettext as _
from constants.models import Absence, Revision, Site
from processing.faults.findings import Sign, sign_from_json
from processing.pipeline.faults import checkups, clocks
from processing.pipeline.models import ClockJump, Ruling
from processing.timetable.minutes import minute_of

_FURTHEST_AHEAD = timedelta(minutes=5)
_SAME_JUMP = timedelta(minutes=20)  # more than any radar's pause between files


@dataclass
class Findings:
    slug: str
    minute: datetime | None = None  # of the last sweep that was judged
    is_live: bool = False
    fault: Sign | None = None
    disagrees_with: tuple[str, ...] = ()
    radome_loss_db: float = 0.0
    bias_db: float | None = None
    odd_status: str = ""
    clock_behind_s: float | None = None
    is_out_by_console: bool = False
    overruled_until: datetime | None = None
    is_heeded: bool = True  # `site_fault_checks`

    @property
    def is_left_out(self) -> bool:
        return bool(self.fault or self.is_out_by_console) and self.is_heeded and not self.overruled_until

    @property
    def lines(self) -> list[str]:
        said = self.fault_line, self.clock_line, self.disagreement_line, self.radome_line, self.status_line
        return [line for line in said if line]

    @property
    def fault_line(self) -> str:
        if not (self.fault or self.is_out_by_console):
            return ""
        why = self.fault.in_words() if self.fault else _("its console says that it is out of order")
        if self.overruled_until:
            until = clock.shown(self.overruled_until)
            return _(
                "It is kept on the map until %(time)s by an overrule, though %(why)s.", time=until, why=why
            )
        if not self.is_heeded:
            return _("It is kept on the map because site_fault_checks is off, though %(why)s.", why=why)
        return _("It is left out of the map: %(why)s.", why=why)

    @property
    def clock_line(self) -> str:
        if self.clock_behind_s is None:
            return ""
        minutes = round(abs(self.clock_behind_s) / 60)
        if self.clock_behind_s > 0:
            return _("Its clock is about %(minutes)d minutes slow. Its files are refused.", minutes=minutes)
        return _("Its clock is about %(minutes)d minutes fast. Its files are refused.", minutes=minutes)

    @property
    def disagreement_line(self) -> str:
        message = _(
            "Its rain differs from that of %(sites)s. Nothing shows which is wrong, so both are kept."
        )
        return message % {"sites": ", ".join(self.disagrees_with)} if self.disagrees_with else ""

    @property
    def radome_line(self) -> str:
        message = _(
            "It reads %(loss).0f dB low under heavy rain or snow. That may be its radome, so it is kept."
        )
        return message % {"loss": self.radome_loss_db} if self.radome_loss_db else ""

    @property
    def status_line(self) -> str:
        message = _("Its files give the site status %(status)s, which is not the normal one. They are used.")
        return message % {"status": self.odd_status} if self.odd_status else ""


def of_site(site: Site, now: datetime) -> Findings:
    return _of_sites(site.pk, now)[site.pk]


def of_sites_in_service(now: datetime) -> list[Findings]:
    return list(_of_sites(None, now).values())


def _of_sites(only: int | None, now: datetime) -> dict[int, Findings]:
    """By the site's id."""
    constants = Revision.objects.latest().constants
    found = {
        pk: Findings(slug, is_heeded=constants.for_radar(None, slug)["site_fault_checks"])
        for pk, slug in _slugs(only, now)
    }
    for site_id, minute, is_live, fault, bias_db, record, status in _last_judged(only, now):
        if site_id not in found:  # it has only just come into service
            continue
        each = found[site_id]
        each.minute, each.is_live, each.fault, each.bias_db = minute, is_live, sign_from_json(fault), bias_db
        each.odd_status = status or ""
        if record:
            each.disagrees_with, each.radome_loss_db = (
                tuple(record["disagrees_with"]),
                record["radome_loss_db"],
            )
    for ruling in (each for each in _rulings(minute_of(now)) if each.site_id in found):
        if ruling.kind == Ruling.Kind.KEEP:
            found[ruling.site_id].overruled_until = ruling.end
        found[ruling.site_id].is_out_by_console |= ruling.kind == Ruling.Kind.CONSOLE
    for jump in _sure_jumps(now):
        if jump.site_id in found and clocks.is_open(jump, clocks.newest_live(jump.site)):
            found[jump.site_id].clock_behind_s = jump.behind_s
    return found


def _sites(only: int | None, now: datetime) -> QuerySet[Site]:
    if only is None:
        return Site.objects.exclude(pk__in=Absence.objects.at(now).values("site"))
    return Site.objects.filter(pk=only)


@prepared.rows
def _slugs(only: int | None, now: datetime) -> QuerySet[Any]:
    return _sites(only, now).values_list("pk", "slug")


@prepared.rows
def _last_judged(only: int | None, now: datetime) -> QuerySet[Any]:
    columns = "site", "minute", "sweep__is_live", "fault", "bias_db", "record", "vitals__odd_status"
    return checkups.latest(_sites(only, now), now + _FURTHEST_AHEAD).values_list(*columns)


@prepared.rows
def _rulings(minute: datetime) -> QuerySet[Ruling]:
    return Ruling.objects.at(minute)


@prepared.rows
def _sure_jumps(now: datetime) -> QuerySet[ClockJump]:
    return ClockJump.objects.filter(is_sure=True, last_at__gt=now - _SAME_JUMP)
