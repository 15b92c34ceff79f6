"""Comparing the twins' frames, minute by minute."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from constants import prepared
from constants.language import gettext as _
from constants.language import gettext_noop
from monitoring.constants.twin import state
from monitoring.constants.twin.models import Agreement
from processing.faults import findings
from processing.pipeline.faults.decisions import WITHDRAWN
from processing.pipeline.models import Frame

# One twin may close a minute at once and the other at its deadline, so a lone frame is no mismatch yet.
GRACE = timedelta(seconds=90)
KEPT = timedelta(days=5)
_DELETED_AT_ONCE = 500
WAITING, NOT_COMPARED = "waiting", "not_compared"
_DECISIONS = {fault.value: name for fault, name in findings.NAMES.items()} | {
    WITHDRAWN: gettext_noop("sweeps withdrawn"),
    "overruled": gettext_noop("kept in by an overrule"),
}

Summary = Mapping[str, Any]  # of a frame, as `state` gives it
Verdict = Agreement.Verdict

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MinuteVerdict:
    time: datetime
    verdict: str  # a `Verdict`, `WAITING` or `NOT_COMPARED`
    causes: Mapping[str, list[str]]

    @property
    def outcome(self) -> tuple[str, Mapping[str, list[str]]]:
        return self.verdict, self.causes

    @property
    def decisions(self) -> list[str]:
        """Each "site (code / code)" in the reader's words. A code of a newer twin stays as it is."""

        def in_words(code: re.Match[str]) -> str:
            return _(_DECISIONS[code[0]]) if code[0] in _DECISIONS else code[0]

        return [re.sub(r"(?<=[( ])\w+", in_words, each) for each in self.causes.get("decisions", ())]

    @property
    def is_mismatch(self) -> bool:
        return self.verdict in (Verdict.DIFFERENT, Verdict.ONLY_OURS, Verdict.ONLY_THEIRS)


def record(their_frames: Sequence[Summary], *, has_older: bool, now: datetime) -> None:
    """Judge each minute that the twin's reply speaks for, and of which either station has a frame."""
    theirs = {frame["time"]: frame for frame in their_frames}
    ours = {frame["time"]: frame for frame in state.newest_summaries()[: state.FRAMES]}
    if has_older and theirs:
        ours = {time: frame for time, frame in ours.items() if time >= min(theirs)}
    ours |= {frame["time"]: frame for frame in state.summaries_at(theirs.keys() - ours.keys())}
    times = sorted({*ours, *theirs})
    known = {row.time: row for row in _since(times[0])} if times else {}
    earlier = {time: known[time] for time in times if time in known}
    compared = [time for time, row in earlier.items() if row.verdict in (Verdict.SAME, Verdict.DIFFERENT)]
    last_causes = None
    for time in times:
        verdict, causes = judge(ours.get(time), theirs.get(time))
        before = earlier.get(time)
        if before is None or (before.verdict, before.causes) != (verdict, causes):
            Agreement(time=time, verdict=verdict, causes=causes, since=now).save()
            # Twins work off a backlog each at its own pace, so its sweeps differ for a while.
            is_backlog = "sweeps" in causes and time < max(compared, default=time)
            if verdict == Verdict.DIFFERENT and causes != last_causes and not is_backlog:
                why = "; ".join(f"{cause} ({', '.join(where)})" for cause, where in causes.items())
                message = _("The twins' frames differ from %(time)sZ: %(why)s")
                log.warning(message % {"time": f"{time:%Y-%m-%d %H:%M}", "why": why or _("cause unknown")})
        if verdict in (Verdict.SAME, Verdict.DIFFERENT):
            last_causes = causes if verdict == Verdict.DIFFERENT else None
    # Both stations have withdrawn these, or they are old.
    if others := known.keys() - earlier.keys():
        listed = Frame.objects.listed().values("minute__time")
        Agreement.objects.filter(time__in=others).exclude(time__in=listed).delete()
    if old := {time for (time,) in _judged_before(now - KEPT)} - {*times}:
        Agreement.objects.filter(time__in=old).delete()


@prepared.rows
def _since(first: datetime) -> QuerySet[Agreement]:
    return Agreement.objects.filter(time__gte=first)


@prepared.rows
def _judged_before(time: datetime) -> QuerySet[Any]:
    return Agreement.objects.filter(since__lt=time).order_by("time").values_list("time")[:_DELETED_AT_ONCE]


def judge(ours: Summary | None, theirs: Summary | None) -> tuple[Verdict, dict[str, list[str]]]:
    if ours is None or theirs is None:
        return Verdict.ONLY_OURS if ours else Verdict.ONLY_THEIRS, {}
    if ours["checksum"] == theirs["checksum"]:
        return Verdict.SAME, {}
    sites = sorted({*ours["sweeps"], *theirs["sweeps"]})
    in_both = [site for site in sites if site in ours["constants"] and site in theirs["constants"]]
    here, there = ours.get("decisions", {}), theirs.get("decisions", {})
    causes = {
        "decisions": [
            f"{site} ({here.get(site, '–')} / {there.get(site, '–')})"
            for site in sorted({*here, *there})
            if here.get(site) != there.get(site)
        ],
        "sweeps": [site for site in sites if ours["sweeps"].get(site) != theirs["sweeps"].get(site)],
        "constants": [site for site in in_both if ours["constants"][site] != theirs["constants"][site]],
        "software": [ours["software"], theirs["software"]] if ours["software"] != theirs["software"] else [],
    }
    return Verdict.DIFFERENT, {cause: where for cause, where in causes.items() if where}


def newest(now: datetime, count: int = state.FRAMES) -> list[MinuteVerdict]:
    """Newest first, up to `FRAMES`. A frame of ours that was never compared is among them, and says so."""
    verdicts = {time: MinuteVerdict(time, NOT_COMPARED, {}) for (time,) in _newest_frames()}
    for row in _newest_rows():
        is_lone = row.verdict in (Verdict.ONLY_OURS, Verdict.ONLY_THEIRS)
        verdicts[row.time] = MinuteVerdict(
            row.time, WAITING if is_lone and now - row.since < GRACE else row.verdict, row.causes
        )
    return [verdicts[time] for time in sorted(verdicts, reverse=True)[:count]]


@prepared.rows
def _newest_frames() -> QuerySet[Any]:
    return Frame.objects.listed().values_list("minute__time")[: state.FRAMES]


@prepared.rows
def _newest_rows() -> QuerySet[Agreement]:
    return Agreement.objects.order_by("-time")[: state.FRAMES]
