"""What the columns of a gauge table hold, by the headings that people give them."""

import re
from functools import lru_cache
from typing import NamedTuple

from constants.declarations.domains import plain
from processing.gauges.amounts import unit_named

_WORDS = {
    "code": "id code gauge gaugeid station stationid stationcode stationno site siteid amdno "
    "観測所番号 観測所記号 観測所コード 観測所id 地点番号 地点コード 局番 雨量計",
    "name": "name gaugename stationname sitename kjname 観測所 観測所名 地点 地点名 名称 名前 局名",
    "lat": "lat latitude latdeg 緯度 北緯",
    "lon": "lon lng long longitude londeg 経度 東経",
    "time": "time datetime timestamp end endtime periodend observedat 時刻 時間 日時 年月日時 年月日時分 "
    "観測時刻 観測日時 時分 終了時刻",
    "start": "start starttime periodstart begin 開始 開始時刻 開始日時",
    "date": "date 日付 年月日 観測日",
    "year": "year 年",
    "month": "month 月",
    "day": "day 日",
    "hour": "hour 時",
    "minute": "minute 分",
    "minutes": "minutes periodmin stepmin",
    "unit": "unit units 単位",
    "quality": "quality flag flags qc qcflag qualityflag mark status 品質 フラグ",
    "jma_quality": "品質情報",
    "remark": "no note notes remark remarks comment comments 備考 メモ 番号",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_RAIN = re.compile(
    r"(rain(fall)?|precip(itation)?|prcp)(amount|sum|depth|rate|intensity)?|(降水|降雨|雨)(量|強度)(の合計)?"
)
_VALUE = ("value", "amount", "データ", "値", "")
_PERIOD = re.compile(r"前?(\d+) ?(min(?:utes?)?|m(?!m)|分間?|h(?:ours?|r)?|時間)|(hourly|時間?)|(daily|日)")
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_UNIT_SUFFIX = re.compile(r"(?:^|[_ ])(mm[_/]?h|mm|cm|in|inch|inches)$")


class Heading(NamedTuple):
    meaning: str  # a key of `_WORDS`, "rain", or empty if it is not known
    unit: str = ""  # as written, if it is none that is known
    period_min: int | None = None


@lru_cache(maxsize=4096)
def heading(typed: str) -> Heading:
    text = plain(typed[:100]).lower().replace("㎜", "mm").lstrip("# ")
    brackets, text = _BRACKETS.findall(text), _BRACKETS.sub("", text).strip()
    if meaning := _MEANINGS.get(re.sub(r"[\s_./-]|(?<![a-z])(jst|utc)$", "", text)):
        return Heading(meaning)
    if suffix := _UNIT_SUFFIX.search(text):
        brackets, text = [suffix[1], *brackets], text[: suffix.start()]
    written = next((each for each in brackets if not _PERIOD.fullmatch(each)), "")
    unit, text = unit_named(written) or written, re.sub(r"[\s_.-]", "", text)
    period = _PERIOD.search(" ".join([text, *(each for each in brackets if unit_named(each) != "mm/h")]))
    word = _PERIOD.sub("", text, count=1)
    if _RAIN.fullmatch(word) or (text in _VALUE and (text or unit_named(written))):
        is_rate = word.endswith(("rate", "intensity", "強度"))
        return Heading("rain", unit or "mm/h" * is_rate, _minutes(period) if period else None)
    return Heading("", unit)


def _minutes(period: re.Match[str]) -> int:
    if period[1]:
        return int(period[1]) * (1 if period[2][0] in "m分" else 60)
    return 60 if period[3] else 1440
