"""Japan's cities and towns, from GeoNames, with one English and one Japanese name each."""

import json
import re
import unicodedata
from pathlib import Path
from typing import Any

from publishing.pictures.basemap_build.prefectures import NAMES

# Keyed by GeoNames' name and prefecture. Its other names for a place come with no language or rank.
_RENAMED = {
    ("Tokyo", "40"): ("Tokyo", "東京"),
    ("Saitama", "34"): ("Saitama", "さいたま市"),
    ("Edogawe", "40"): ("Edogawa", "江戸川区"),
    ("Honchō", "04"): ("Funabashi", "船橋市"),
    ("Honmachi", "21"): ("Yatsushiro", "八代市"),
    ("Kakogawachō-honmachi", "13"): ("Kakogawa", "加古川市"),
    ("Tondabayashichō", "32"): ("Tondabayashi", "富田林市"),
    ("Chōfu", "40"): ("Chofu", "調布市"),
    ("Kamirenjaku", "40"): ("Mitaka", "三鷹市"),
    ("Shimotoda", "34"): ("Toda", "戸田市"),
    ("Nishi-Tokyo-shi", "40"): ("Nishitokyo", "西東京市"),
    ("Ibaraki", "32"): ("Ibaraki", "茨木市"),
    ("Matsusaka", "23"): ("Matsusaka", "松阪市"),
    ("Katori-shi", "04"): ("Katori", "香取市"),
    ("Kashima-shi", "14"): ("Kashima", "鹿嶋市"),
    ("Izumisano", "32"): ("Izumisano", "泉佐野市"),
}
# Small places to which GeoNames gives the people, and sometimes the name, of a city elsewhere.
_MISTAKEN = {
    *(("Suginami", "14"), ("Kotō", "21"), ("Bunkyo", "19"), ("Minato", "43"), ("Shinagawa", "05")),
    *(("Aihara", "19"), ("Minamirinkan", "19"), ("Yono", "34")),
}
# The wards of Tokyo that it lacks, to about a kilometre.
_WARDS = (
    ("Nerima", "練馬区", 35.74, 139.65),
    ("Suginami", "杉並区", 35.70, 139.64),
    ("Koto", "江東区", 35.67, 139.82),
    ("Shinagawa", "品川区", 35.61, 139.73),
    ("Bunkyo", "文京区", 35.71, 139.75),
)
_CAPITALS_THAT_ARE_NOT_LARGEST = {
    "08": "Fukushima",
    "10": "Maebashi",
    "23": "Tsu",
    "37": "Shizuoka",
    "45": "Yamaguchi",
}
_LEAST_ZOOMS = ((150_000, 8), (50_000, 9), (20_000, 10), (0, 11))  # by population
_LAST_COMMON_KANJI = b"\x98\x72"  # of JIS level 1, in Shift_JIS; old forms come after it


def entries(cities: Path) -> list[list[Any]]:
    """[English, Japanese, reading, prefecture, lat, lon, least zoom for its label], main places first."""
    found = [city for city in json.loads(cities.read_bytes()).values() if city["countrycode"] == "JP"]
    capitals, towns = dict(_CAPITALS_THAT_ARE_NOT_LARGEST), dict[tuple[str, str], list]()
    for city in sorted(found, key=lambda city: -city["population"]):
        key = _, code = city["name"], city["admin1code"]
        english, japanese = _RENAMED.get(key) or (_english(city["name"]), _japanese(city["alternatenames"]))
        if key in _MISTAKEN or not japanese or not (code.isdigit() and 1 <= int(code) <= len(NAMES)):
            continue
        zoom = next(zoom for people, zoom in _LEAST_ZOOMS if city["population"] >= people)
        if capitals.setdefault(code, english) == english:
            zoom, capitals[code] = 4 if city["population"] > 1_000_000 else 6, ""
        readings = (name for name in city["alternatenames"] if re.fullmatch("[ぁ-ん]+", name))
        place = round(city["latitude"], 3), round(city["longitude"], 3)
        towns.setdefault(
            (japanese, code),
            [english, japanese, max(readings, key=len, default=""), int(code) - 1, *place, zoom],
        )
    for english, japanese, lat_deg, lon_deg in _WARDS:
        towns[japanese, "40"] = [english, japanese, "", 39, lat_deg, lon_deg, 8]
    return sorted(towns.values(), key=lambda town: town[-1])


def _english(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"(-shi| City|,.*)$", "", plain)


def _japanese(names: list[str]) -> str:
    """The likeliest to be the name in use: in today's kanji, a city's or ward's, and with kana if any has."""
    ranked = []
    for name in names:
        codes = [letter.encode("shift_jis", "ignore") for letter in name]
        if re.fullmatch("[々ぁ-鿿]+", name) and re.search("[一-鿿]", name) and all(codes):
            is_modern = max(codes) <= _LAST_COMMON_KANJI
            ranked.append((is_modern, name[-1] in "市区", bool(re.search("[ぁ-ヶ]", name)), -len(name), name))
    return max(ranked)[-1] if ranked else ""
