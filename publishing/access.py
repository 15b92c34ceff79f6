"""Who may see which frame. Every route that gives out rain goes through `visible`."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Min, Q
from django.utils import timezone

from constants import clock
from constants.accounts.roles import Role
from constants.errors import BadInput
from constants.language import gettext as _
from processing.pipeline.models import Frame, KeptEvent, Series, State
from processing.pipeline.models.frames import FrameQuerySet
from publishing import film
from publishing.periods import Period

MAP_USERS_HISTORY = timedelta(days=5)
# A page that a cache held, or that is still loading, names the pictures of a moment ago.
GRACE = timedelta(seconds=30)
# A minute has one listed frame at most, so this many reach back far enough for the public film.
_ENOUGH = film.PUBLIC_LENGTH_MIN + film.LONGEST_HOLD_MIN + 1


@dataclass(frozen=True)
class Audience:
    role: Role = Role.ANYONE
    period: Period | None = None  # a period link gives its period and nothing else, whatever the role
    has_grace: bool = False  # the public, with each film that it was given within GRACE


PUBLIC, PUBLIC_IN_GRACE = Audience(), Audience(has_grace=True)


class Hidden(BadInput):
    """A period has minutes that its caller may not see."""


def visible(audience: Audience, series: str = Series.LIVE) -> FrameQuerySet:
    """The listed frames that an audience may see, newest first."""
    frames = Frame.objects.listed(series)
    if audience.period is None and audience.role.includes(Role.VIEWER):
        return frames
    if series != Series.LIVE:
        return frames.none()
    if audience.period:
        return frames.filter(minute__time__range=(audience.period.start, audience.period.end))
    if audience.role.includes(Role.MAP):
        if not (open_to_them := map_users_spans()):
            return frames.none()
        *kept, (recent, _newest) = open_to_them
        times = (Q(minute__time__range=span) for span in kept)
        return frames.filter(
            Q(*times, minute__time__gte=recent, _connector=Q.OR), minute__time__gte=open_to_them[0][0]
        )
    steps = _public_steps_in_grace() if audience.has_grace else _public_steps()
    # By minute and not by id, so that a version listed between the two queries leaves no hole.
    return frames.filter(minute__time__in=[step.time for step in steps if step.frame_id])


def holding(audience: Audience, first: datetime, last: datetime) -> FrameQuerySet:
    """The visible frames whose sweeps are held at some minute from first to last, newest first."""
    earliest = first - timedelta(minutes=film.LONGEST_HOLD_MIN)
    return visible(audience).filter(minute__time__range=(earliest, last), held_until__gte=first)


def throughout(audience: Audience, start: datetime, end: datetime) -> FrameQuerySet:
    """The frames of the minutes after start up to end. If the audience may not see them all, `Hidden`."""
    first, everyone = start + timedelta(minutes=1), Audience(Role.VIEWER)
    if audience.period is None and audience.role.includes(Role.VIEWER):
        return holding(everyone, first, end)
    spans = [(audience.period.start, audience.period.end)] if audience.period else []
    if not spans and audience.role.includes(Role.MAP):
        spans = map_users_spans()
    met = [(since, until) for since, until in spans if since <= end and until >= start]
    frames = Frame.objects.listed()
    if len(met) == 1:
        since, until = met[0]
        earlier = frames.filter(minute__time__gte=first, minute__time__lt=since)
        later = frames.filter(minute__time__gt=until, minute__time__lte=end)
        if not earlier.exists() and not later.exists():
            return holding(everyone, first, end).filter(minute__time__range=(since, until))
    elif not frames.filter(minute__time__range=(first, end)).exists():
        return frames.none()
    allowed = ", ".join(f"{clock.shown(since)} – {clock.shown(until)}" for since, until in spans[-10:])
    raise Hidden(_("That period has minutes that you may not see. You may see: %(spans)s", spans=allowed))


def version_of(audience: Audience, series: str, minute: datetime, version: int) -> Frame | None:
    """Without a login only the listed version: one that was superseded may have been wrong.

    Within GRACE of that, the listed version is given in its place.
    """
    listed = visible(audience, series).filter(minute__time=minute).first()
    if listed is None or listed.version == version:
        return listed
    if not audience.role.includes(Role.MAP):
        is_fresh = listed.finished_at and listed.finished_at > timezone.now() - GRACE
        return listed if is_fresh and 0 < version < listed.version else None
    return listed.minute.frames.filter(version=version, state=State.DONE).first()


def film_steps(period: Period | None) -> list[film.Step]:
    """What the public page plays: the period of a link, or else the last half hour."""
    return film.period_steps(_holds(visible(Audience(period=period)))) if period else _public_steps()


def members_steps(audience: Audience, end: datetime) -> list[film.Step]:
    frames = holding(audience, end - timedelta(minutes=film.MEMBERS_LENGTH_MIN), end)
    return film.members_steps(_holds(frames), end)


def map_users_spans() -> list[tuple[datetime, datetime]]:
    """The kept events and the last 5 days, oldest first. Those that meet are joined."""
    if not (newest := Frame.objects.listed().values_list("minute__time", flat=True).first()):
        return []
    kept = KeptEvent.objects.filter(start__lt=newest).values_list("start", "end")
    spans: list[tuple[datetime, datetime]] = []
    for since, until in sorted([*kept, (newest - MAP_USERS_HISTORY, newest)]):
        if spans and since <= spans[-1][1] + timedelta(minutes=1):
            spans[-1] = spans[-1][0], max(until, spans[-1][1])
        else:
            spans.append((since, until))
    return spans


def _public_steps() -> list[film.Step]:
    return film.public_steps(_holds(Frame.objects.listed()[:_ENOUGH]))


def _public_steps_in_grace() -> list[film.Step]:
    """Those of the film now, and as it was before each minute that has just had its first frame."""
    frames = _holds(Frame.objects.listed()[:_ENOUGH])
    new = (
        Frame.objects.filter(pk__in=[held.frame_id for held in frames])
        .annotate(since=Min("minute__frames__finished_at", filter=Q(minute__frames__state=State.DONE)))
        .filter(since__gt=timezone.now() - GRACE)
    )
    steps = film.public_steps(frames)
    for frame_id in new.order_by("-since").values_list("pk", flat=True):
        frames = [held for held in frames if held.frame_id != frame_id]
        steps += film.public_steps(frames)
    return list(set(steps))


def _holds(frames: FrameQuerySet) -> list[film.Held]:
    return [film.Held(*row) for row in frames.values_list("id", "minute__time", "held_until")]
