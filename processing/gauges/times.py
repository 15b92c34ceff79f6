"""Dates and times as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from constants.declarations.domains import plain
from constants.errors import BadInput
from constants.language import gettext as _
from processing.gauges.records import minute_number

JST = timezone(timedelta(hours=9), "JST")
FIRST_YEAR, LAST_YEAR = 1900, 2100

_LONGEST = 60
_NAMED_ZONES = {"jst": JST, "日本時間": JST, "utc": UTC, "gmt": UTC, "z": UTC}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])(\d\d?)(?::?([0-5]\d))?")
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_ERA = re.compile(rf"^({'|'.join(_ERAS)}) ?(\d\d?|元)(?=[年./-])")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(
    r"\([月火水木金土日]\)|[月火水木金土日]曜日?|\(?\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\)?,?"
)
_YEAR_LAST = re.compile(r"(?P<one>\d\d?)(?P<mark>[-/.]) ?(?P<two>\d\d?)[-/.] ?(?P<year>\d{4})(?!\d)")
_DATES = (
    re.compile(r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?) ?日?"),
    re.compile(r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-. ]*(?P<month>[a-z]{3})[a-z]*[-., ]*(?P<year>\d{4})"),
    re.compile(r"(?P<month>[a-z]{3})[a-z]*[. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[, ]+(?P<year>\d{4})"),
)
_CLOCK = re.compile(
    r"[t_, ]*(?P<before>午前|午後)? ?(?P<hour>\d\d?)(?:[:時.h]?(?P<minute>\d\d|(?<=[:時])\d)?)"
    r"(?:[:分.]?(?P<second>\d\d(?:[.,]\d+)?)?秒?) ?(?P<after>[ap])?(?(after)\.?m\.?) ?(?P<zone>.*)"
)
_SERIAL, _SERIAL_DAY_0 = re.compile(r"[3-6]\d{4}([.,]\d+)?"), date(1899, 12, 30)  # a spreadsheet's day count
_UNIX = re.compile(r"1[0-8]\d{8}")


def zone_named(text: str) -> tzinfo:
    word = plain(text).strip("()")
    if zone := _NAMED_ZONES.get(word.lower()):
        return zone
    if (found := _OFFSET.fullmatch(word.lower())) and int(found[2]) <= 14:
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(offset if found[1] == "+" else -offset)
    if re.fullmatch(r"\w{1,20}(/[\w-]{1,20}){1,2}", word):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(word)
    message = _("%(text)s is no time zone; give one such as JST, UTC, +09:00 or Asia/Tokyo")
    raise BadInput(message % {"text": f"{text!r:.40}"})


def zone_in(heading: str) -> tzinfo | None:
    """As in "time (JST)", "time_utc" or "time (UTC+9)"."""
    found = re.search(
        r"(?<![a-z])((?:utc|gmt)(?: ?[-+][\d:]+)?|jst)(?![a-z])|(日本時間)", plain(heading).lower()
    )
    return zone_named(found[0]) if found else None


class Clock:
    """Reads the times of one file, which together tell whether the day or the month comes first."""

    def __init__(self, texts: Iterable[str], zone: tzinfo | None) -> None:
        self._zone = zone
        self.has_hours = False  # whether any text so far was more than a date
        self.used_zone = False  # whether any lacked a zone of its own
        dates = [found for text in texts if (found := _YEAR_LAST.match(_tidy(text)))]
        self._day_first = any(int(found["one"]) > 12 or found["mark"] == "." for found in dates)
        self._month_first = any(int(found["two"]) > 12 for found in dates)

    def minute(self, typed: str) -> int:
        try:
            return self._minute(_tidy(typed), typed)
        except ValueError:
            message = _("%(text)s is no date and time; write it as 2024-07-01 13:00")
            raise BadInput(message % {"text": f"{typed!r:.60}"}) from None

    def _minute(self, text: str, typed: str) -> int:
        if _UNIX.fullmatch(text):
            self.has_hours = True
            return round(int(text) / 60)
        if _SERIAL.fullmatch(text):
            day, zone = _SERIAL_DAY_0 + timedelta(int(text[:5])), None
            since = timedelta(minutes=round(float(f"0.{text[6:]}0") * 1440))
            self.has_hours |= bool(since)
        else:
            day, rest = self._date(text, typed)
            since, zone = _time_of_day(rest) if rest else (timedelta(), None)
            self.has_hours |= bool(rest)
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise ValueError
        self.used_zone |= zone is None
        if (zone := zone or self._zone) is None:
            message = _("%(text)s has no time zone; state it, such as JST or UTC (--time-zone)")
            raise BadInput(message % {"text": f"{typed!r:.60}"})
        time = datetime(day.year, day.month, day.day, tzinfo=zone) + since
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            message = _("%(text)s falls in a change of summer time; give the times in UTC")
            raise BadInput(message % {"text": f"{typed!r:.60}"})
        return minute_number(time)

    def _date(self, text: str, typed: str) -> tuple[date, str]:
        if found := _YEAR_LAST.match(text):
            one, two = int(found["one"]), int(found["two"])
            if self._day_first == self._month_first and one != two:
                message = _("in %(text)s the day or the month may come first; write the year first")
                raise BadInput(message % {"text": f"{typed!r:.60}"})
            month, day = (two, one) if self._day_first else (one, two)
        elif found := next(filter(None, (each.match(text) for each in _DATES)), None):
            month = int(found["month"]) if found["month"].isdigit() else _MONTHS.index(found["month"]) + 1
            day = int(found["day"])
        else:
            raise ValueError
        return date(int(found["year"]), month, day), text[found.end() :].strip()


def _tidy(typed: str) -> str:
    text = " ".join(_WEEKDAY.sub(" ", plain(typed[:_LONGEST]).lower().lstrip("'")).split())
    return _ERA.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), text)


def _time_of_day(text: str) -> tuple[timedelta, tzinfo | None]:
    if not (found := _CLOCK.fullmatch(text)):
        raise ValueError
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if half := found["before"] or found["after"]:
        if hour > 12 or (found["before"] and hour == 12):  # 午前12時 is noon to some, and midnight to others
            raise ValueError
        hour = hour % 12 + 12 * (half in ("午後", "p"))
    since = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second > 60 or since > timedelta(days=1):
        raise ValueError
    try:
        return since, zone_named(found["zone"]) if found["zone"] else None
    except BadInput:
        raise ValueError from None
