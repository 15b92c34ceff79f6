"""Our constants beside the last copy of the twin's."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import lru_cache

from django.utils.translation import gettext as _

from constants.errors import BadInput
from constants.keys import Changes
from constants.models import Revision
from constants.values import ConstantSet, Difference
from monitoring.constants.twin.client import TIME_LIMIT_S, Trouble
from monitoring.constants.twin.models import TwinCopy


class Standing(StrEnum):
    SAME = "same"
    DIFFERENT = "different"
    UNKNOWN = "unknown"  # the copy is old or absent, whatever it shows


@dataclass(frozen=True)
class Comparison:
    ours: Revision
    copy: TwinCopy
    theirs: ConstantSet | None
    differences: list[Difference]  # before is ours and after is the twin's; local values are left out
    age_s: int | None
    trouble: str  # why the copy is not current; empty if it is

    @property
    def is_current(self) -> bool:
        return not self.trouble

    @property
    def fetched_at(self) -> datetime | None:
        return self.copy.fetched_at

    @property
    def twin_name(self) -> str:
        return str((self.theirs and self.theirs.station["station_name"]) or self.copy.url)

    @property
    def standing(self) -> Standing:
        return Standing.UNKNOWN if self.trouble else Standing.DIFFERENT if self.differences else Standing.SAME


def compare(now: datetime) -> Comparison | None:
    """None if no twin is set."""
    ours = Revision.objects.latest()
    if not (url := ours.constants.station["station_twin_url"]):
        return None
    copy = TwinCopy.of(url) or TwinCopy(url=url)
    theirs, differences = (
        _against(json.dumps([ours.document, copy.document])) if copy.document else (None, [])
    )
    age = now - copy.fetched_at if copy.fetched_at else None
    # Told from the copy's age, so that a poller that has died cannot leave "the same" standing.
    fresh_for = timedelta(seconds=2 * ours.constants.station["station_twin_interval"] + TIME_LIMIT_S)
    if copy.trouble:
        trouble = f"{Trouble(copy.trouble).label}" + (
            f" ({copy.trouble_detail})" if copy.trouble_detail else ""
        )
    elif age is None:
        trouble = _("The twin has not been asked yet.")
    elif abs(age) > fresh_for:
        trouble = _("This station has stopped asking the twin.")
    else:
        trouble = ""
    return Comparison(
        ours, copy, theirs, differences, None if age is None else int(age.total_seconds()), trouble
    )


@lru_cache(maxsize=2)
def _against(documents: str) -> tuple[ConstantSet, list[Difference]]:
    """Of ours and the twin's, which are compared every few seconds and seldom change."""
    ours, theirs = map(ConstantSet.from_document, json.loads(documents))
    return theirs, [each for each in ours.differences(theirs) if not each.key.is_local]


def adopting(keys: Collection[str], now: datetime) -> Changes:
    """The changes that take the twin's value for each key, which must be one that differs."""
    found = compare(now)
    theirs = {str(key): (key, after) for key, _ours, after in (found.differences if found else [])}
    for key in keys:
        if key not in theirs:
            raise BadInput(_("%(key)s is not known to differ at the twin") % {"key": f"{key!r:.100}"})
    return dict(theirs[key] for key in keys)
