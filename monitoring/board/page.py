"""/station/. It is made from the database at each request, so it can tell of any other part's death."""

from collections.abc import Sequence
from datetime import datetime

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from monitoring.alarms import alarm_list, windows
from monitoring.alarms.labels import Names
from monitoring.alarms.models import Alarm, Note
from monitoring.basins.checks import BEHIND
from monitoring.board import grid
from monitoring.board.headline import headline
from monitoring.board.signs import Sign, gravest
from monitoring.board.site_map import site_map
from monitoring.board.stages import stages
from monitoring.devices.overview import overview
from monitoring.links.receivers.status import standings
from monitoring.sites import arrivals
from monitoring.sites.map_age import is_fresh
from processing.jobs import loops
from processing.pipeline.frames.external import is_data_centre
from processing.pipeline.models import Frame
from publishing.layers.sums import schedule
from publishing.pictures import legend


@require_safe
def board(request: HttpRequest) -> HttpResponse:
    return render(request, "station/board/board.html", {"section": "board", **_context(timezone.now())})


def _context(now: datetime) -> dict[str, object]:
    # Any other loop is listed while it is stopped.
    lives = [life for life in loops.lives(now) if life.loop.vital or (life.last_at and not life.is_alive)]
    found, names = arrivals.recent(now, grid.MINUTES), Names()
    dead = {life.loop.name for life in lives if life.loop.vital and not life.is_alive}
    watched, rows = (
        list(Alarm.objects.filter(closed_at=None)),
        alarm_list.in_order(Alarm.objects.open(), names),
    )
    rain, faults = [row for row in rows if row.alarm.is_rain], [row for row in rows if not row.alarm.is_rain]
    centre, in_doubt = is_data_centre(), bool(dead)
    columns = stages(overview(now), lives, watched, in_doubt=in_doubt, has_radars=not centre)
    lines, live = grid.lines(found, in_doubt), {each.site.slug for each in found.sites if each.expected}
    signs = {line.worst for stage in columns for line in stage.lines}
    signs |= {line.sign for line in lines if line.slug in live}
    frame = Frame.objects.listed().defer("manifest").first()
    fresh = frame if frame and is_fresh(frame.held_until, now) else None
    links = standings(now) if centre else []
    signs |= {Sign(link.sign) for link in links if link.is_trouble}
    if not fresh:
        signs.add(Sign.UNKNOWN)
    is_fed = bool(fresh) if centre else bool(live)
    return {
        "now": now,
        "is_data_centre": centre,
        "links": links,
        "headline": headline(lives, watched, signs, is_fed, centre),
        "sound": _sound([row.alarm for row in rows]),
        "is_unwatched": "alarms" in dead,
        "alive_sign": Sign.OFF if in_doubt else Sign.OK,
        "dead_sign": Sign.CRITICAL,
        "expected": len(live),
        "reporting": sum(each.standing is arrivals.Standing.REPORTING for each in found.sites),
        "reporting_sign": gravest([line.sign for line in lines if line.slug in live] or [Sign.UNKNOWN]),
        "is_fresh": bool(fresh),
        "map_sign": (Sign.OK if fresh else Sign.UNKNOWN).unless(in_doubt),
        "map": site_map(lines, fresh),
        "shades": legend.RAIN,
        "frame": frame,
        "frame_age_min": frame and max(0, int((now - frame.minute.time).total_seconds() // 60)),
        "windows": [(each, names.of_window(each)) for each in windows.unexpired(now) if each.start <= now],
        "stages": columns,
        "sites": lines,
        "minutes": found.minutes,
        "key": list(arrivals.Arrival),
        "is_crowded": len(lines) > grid.ROOMY,
        "unheard": len(found.sites) - len(lines),
        "alarms": faults,
        "all_seen": alarm_list.all_seen(faults),
        "rain": rain,
        "rain_seen": alarm_list.all_seen(rain),
        "rain_is_watched": bool(fresh)
        and schedule.is_on()
        and not in_doubt
        and not any(each.name == BEHIND.name for each in watched),
        "note": Note.objects.filter(alarm=None).order_by("pk").last(),
    }


def _sound(alarms: Sequence[Alarm]) -> str:
    levels = [Sign(alarm.level) for alarm in alarms if alarm.is_sounding]
    return gravest(levels) if levels else ""
