"""The filters that the logs and the audit trail share: a period as people type it, and some words."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from constants import clock
from constants.declarations.domains import plain
from constants.errors import BadInput
from constants.time_zone import with_zone
from monitoring.web.paging import Cursor
from publishing.api import parameters

LONGEST_SEARCH = 100

_TIME = re.compile(
    r"((?:19|20)[0-9]{2}) ?[-/.年] ?([0-9]{1,2}) ?[-/.月] ?([0-9]{1,2})(?: ?日|(?![0-9]))"
    r"(?:[ T]?([0-9]{1,2})(?:時|[:時]([0-5]?[0-9])分?(?:[:分]([0-5]?[0-9])秒?)?))?"
    r"(?: ?([A-Z]{1,5}|[-+][0-9]{2,4}))?"
)


class TypedTime(forms.CharField):
    """On the station's clock, the year first. A day alone is its start, or with `ends` the whole of it."""

    def __init__(self, *, ends: bool = False, **options: Any) -> None:
        widget = forms.TextInput({"placeholder": "2026-08-01 " + ("24:00" if ends else "09:00"), "size": 17})
        super().__init__(required=False, max_length=40, widget=widget, **options)
        self._ends = ends

    def clean(self, value: Any) -> datetime | None:
        if not (text := " ".join(plain(super().clean(value)).split())):
            return None
        if found := _TIME.fullmatch(text):
            year, month, day, hours, minutes, seconds = (int(part or 0) for part in found.groups()[:6])
            hours = 24 if self._ends and found[4] is None else hours
            if (since := timedelta(hours=hours, minutes=minutes, seconds=seconds)) <= timedelta(days=1):
                with suppress(ValueError):
                    midnight = datetime(year, month, day)  # noqa: DTZ001 (the clock gives it a zone)
                    if found[4] is None and not found[7]:  # some zones skip midnight
                        return clock.day_bounds(midnight.date())[self._ends]
                    return _read(midnight + since, found[7] or "")
        raise forms.ValidationError(_("Write a time such as 2026-08-01 09:00, with the year first."))


def time_of(text: str, *, ends: bool = False) -> datetime:
    """A time that someone typed on a page or in a shell: as `TypedTime` reads it, or in ISO 8601."""
    iso = plain(text).upper().replace("/", "-")
    with suppress(BadInput):
        return parameters.time("", iso)
    try:
        if time := TypedTime(ends=ends).clean(text):
            return time
    except forms.ValidationError as error:
        if getattr(error, "code", None) == "zone":
            raise BadInput(error.messages[0]) from error
    try:
        zoneless = parameters.time("", f"{iso}Z").replace(tzinfo=None)
    except BadInput:
        message = _("%(text)s is not a time such as 2026-08-01T09:00 or 2026-08-01T00:00Z")
        raise BadInput(message % {"text": f"{text!r:.60}"}) from None
    return clock.read(zoneless)


def _read(typed: datetime, zone: str) -> datetime:
    try:
        return clock.read(typed, zone)
    except BadInput as error:
        raise forms.ValidationError("%(cause)s", "zone", {"cause": error}) from error


class FilterForm(forms.Form):
    start = TypedTime(label=with_zone(_("From (%(zone)s)")))
    end = TypedTime(label=with_zone(_("Until (%(zone)s)")), ends=True)
    text = forms.CharField(
        label=_("Words"),
        required=False,
        max_length=LONGEST_SEARCH,
        widget=forms.TextInput({"type": "search"}),
    )
    after = forms.CharField(required=False)

    def clean_after(self) -> Cursor | None:
        try:
            return Cursor.read(self.cleaned_data["after"])
        except BadInput as error:
            raise forms.ValidationError(str(error)) from error

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end <= start:
            self.add_error("end", _("The period ends before it starts."))
