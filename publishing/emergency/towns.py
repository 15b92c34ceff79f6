"""The few cities that the emergency page names, so that a reader can find their place."""

import json
from functools import cache
from typing import NamedTuple

from publishing.pictures import basemap
from publishing.pictures.view import View

_CAPITALS_ZOOM = 6  # the map names prefectures' capitals from this zoom on
_LABEL_PIXELS = 190, 55  # of the picture, as it is on a phone
_MOST = 10  # words hide rain


class Town(NamedTuple):
    english: str
    japanese: str
    x: float
    y: float


@cache
def in_view(view: View) -> tuple[Town, ...]:
    """Main places first, and none whose name would touch another's or an edge."""
    wide, tall = _LABEL_PIXELS
    towns: list[Town] = []
    for english, japanese, *_, lat_deg, lon_deg, zoom in json.loads(
        (basemap.FOLDER / "places.json").read_bytes()
    )["towns"]:
        x, y = view.place(lat_deg, lon_deg)
        fits = zoom <= _CAPITALS_ZOOM and 0 < x < view.width - wide and tall / 2 < y < view.height - tall / 2
        if fits and all(abs(x - other.x) > wide or abs(y - other.y) > tall for other in towns):
            towns.append(Town(english, japanese.removesuffix("市"), x, y))
    return tuple(towns[:_MOST])
