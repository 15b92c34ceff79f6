"""The board's small map: the newest rain as a picture, and over it a sign for each site."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from monitoring.board.grid import Line
from monitoring.board.signs import Sign
from processing.pipeline.models import Frame, State
from publishing.layers import pictures
from publishing.layers.rain.layers import RAIN
from publishing.pictures.chart import JAPAN_DEG, chart_of
from publishing.pictures.legend import Legend
from publishing.pictures.png import as_png
from publishing.pictures.view import View

_STEPS_PER_DEG = 10
_MARGIN_DEG = 0.9  # about an X-band radar's range
_MOST_NAMES = 6
_SIGN_PX, _LETTERS_PX, _GAP_PX = 30, 34, 24  # as board.css draws them


class _Box(NamedTuple):
    x: float  # of its middle
    y: float
    width: float
    height: float

    def meets(self, other: "_Box") -> bool:
        is_level = 2 * abs(self.y - other.y) < self.height + other.height
        return is_level and 2 * abs(self.x - other.x) < self.width + other.width


@dataclass(frozen=True)
class Marker:
    line: Line
    x: int
    y: int
    name_at: tuple[int, int] | None  # the middle of its name, from the sign


@dataclass(frozen=True)
class SiteMap:
    view: View
    picture: str
    markers: list[Marker]  # the gravest last, so that they lie on top


def site_map(lines: Sequence[Line], frame: Frame | None) -> SiteMap:
    """Give no frame if the newest is out of date: everything then shows as missing."""
    west, south, east, north = _edges_deg(lines)
    edges = [math.floor(each * _STEPS_PER_DEG) for each in (west, south)]
    edges += [math.ceil(each * _STEPS_PER_DEG) for each in (east, north)]
    view = _view(edges)
    ordered = sorted(lines, key=lambda line: line.sign.rank)
    in_trouble = [line for line in ordered if line.sign in (Sign.CRITICAL, Sign.WARNING)]
    named = next((each for each in (ordered, in_trouble) if len(each) <= _MOST_NAMES), [])
    places = [view.place(line.site.lat_deg, line.site.lon_deg) for line in ordered]
    taken = [
        _Box(x, y, _SIGN_PX, _SIGN_PX) for (x, y), line in zip(places, ordered, strict=True) if line in named
    ]
    markers: list[Marker] = []
    for line, (x, y) in zip(ordered, places, strict=True):
        name_at = _place_name(line.name, x, y, taken, view) if line in named else None
        markers.insert(0, Marker(line, round(x), round(y), name_at))
    query = f"edges={','.join(map(str, edges))}&frame={frame.pk if frame else ''}"
    return SiteMap(view, f"{reverse('board-map')}?{query}", markers)


@require_safe
@cache_control(private=True, max_age=300)
def picture(request: HttpRequest) -> HttpResponse:
    asked, number = request.GET.get("edges", ""), request.GET.get("frame", "")
    if not (re.fullmatch(r"-?[0-9]{1,4}(,-?[0-9]{1,4}){3}", asked) and re.fullmatch("[0-9]{0,18}", number)):
        raise Http404
    west, south, east, north = edges = [int(each) for each in asked.split(",")]
    if not (-1900 < west < east < 1900 and -950 < south < north < 950):
        raise Http404
    if number:
        field = RAIN.field(get_object_or_404(Frame, pk=number, state=State.DONE))
        png = pictures.chart_png(field, _view(edges), Legend.XRAIN)
    else:
        png = as_png(chart_of(_view(edges), ()).of_rain({}))
    return HttpResponse(png, content_type="image/png")


def _place_name(name: str, x: float, y: float, taken: list[_Box], view: View) -> tuple[int, int]:
    """On the side of its sign where it leaves the picture and covers others least. It is added to `taken`."""
    width = _LETTERS_PX * sum(0.72 if letter.isascii() else 1 for letter in name)
    aside, above = round(_GAP_PX + width / 2), _GAP_PX + _LETTERS_PX // 2
    sides = (aside, 0), (-aside, 0), (0, -above), (0, above)
    boxes = {(across, down): _Box(x + across, y + down, width, _LETTERS_PX) for across, down in sides}

    def harm(side: tuple[int, int]) -> tuple[bool, int]:
        box = boxes[side]
        return not width / 2 <= box.x <= view.width - width / 2, sum(map(box.meets, taken))

    taken.append(boxes[best := min(boxes, key=harm)])
    return best


def _edges_deg(lines: Sequence[Line]) -> tuple[float, float, float, float]:
    if not lines:
        return JAPAN_DEG
    lats, lons = [line.site.lat_deg for line in lines], [line.site.lon_deg for line in lines]
    across_deg = _MARGIN_DEG / max(math.cos(math.radians(lats[0])), 0.2)
    return min(lons) - across_deg, min(lats) - _MARGIN_DEG, max(lons) + across_deg, max(lats) + _MARGIN_DEG


def _view(edges: Sequence[int]) -> View:
    return View.around(*(each / _STEPS_PER_DEG for each in edges))
