"""The CSV form's columns, and the other headings that people give them."""

import re
from collections.abc import Sequence

from constants.declarations.domains import plain

EXPORTED = ("scope", "place", "name", "value", "unit", "range", "default", "help")
FOR_PEOPLE = "remark"

_HEADINGS = {
    "scope": "scope 区分 適用範囲",
    "place": "place 場所 対象",
    "band": "band 周波数帯 バンド",
    "site": "site siteid サイト サイトid",
    "device": "device 装置",
    "name": "name key constant parameter 名前 名称 定数 定数名 項目 項目名 パラメータ パラメータ名 キー",
    "value": "value 値 設定値",
    "unit": "unit units 単位",
    FOR_PEOPLE: "range allowed default help origin kind meaning description note notes comment comments "
    "remark remarks no 範囲 既定値 初期値 説明 出典 種別 備考 メモ コメント 番号",
}


def _bare(heading: str) -> str:
    return re.sub(r"[\s_.]", "", plain(heading).lower())


_MEANINGS = {_bare(word): meaning for meaning, words in _HEADINGS.items() for word in words.split()}


def meanings(headings: Sequence[str]) -> list[str]:
    """What each column holds; empty if its heading is not known."""
    return [_MEANINGS.get(_bare(heading), "") for heading in headings]
