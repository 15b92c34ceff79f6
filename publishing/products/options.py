"""What can be chosen about a product, as it is typed and as it is stored."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from constants.declarations.domains import Choice, Number, plain
from constants.errors import BadInput
from constants.language import about
from constants.language import gettext as _
from processing.records.beam import EARTH
from publishing.products.kinds import Kind

SHORTEST_LINE_KM, LONGEST_LINE_KM = 1, 600
HIGHEST_KM = 20
MOST_AROUND = 8  # radars

Options = Mapping[str, Any]


class Option(NamedTuple):
    clean: Callable[[str], Any]  # to JSON, or `BadInput`
    help: str


def _places(text: str, count: int, how: str) -> list[float]:
    parts = plain(text).replace(",", " ").replace("、", " ").split()
    if len(parts) != 2 * count:
        raise BadInput(how)
    limits = (90, 360) * count
    return [round(Number(-limit, limit).clean(part), 4) for part, limit in zip(parts, limits, strict=True)]


def _place(text: str) -> list[float]:
    return _places(text, 1, _("give a latitude and a longitude, such as 35.6,139.5"))


def _line(text: str) -> list[float]:
    how = _("give the latitude and longitude of both ends, such as 35.6,139.5,36.0,139.9")
    lat, lon, end_lat, end_lon = _places(text, 2, how)
    length_km = EARTH.inv(lon, lat, end_lon, end_lat)[2] / 1000
    if not SHORTEST_LINE_KM <= length_km <= LONGEST_LINE_KM:
        raise BadInput(
            _("it is %(length).1f km long, and must be from %(least)d to %(most)d km")
            % {"length": length_km, "least": SHORTEST_LINE_KM, "most": LONGEST_LINE_KM}
        )
    return [lat, lon, end_lat, end_lon]


OPTIONS = {
    "height_km": Option(
        lambda text: round(Number(0, HIGHEST_KM).clean(text), 2),
        "The height above sea level, from 0 to 20 km.",
    ),
    "azimuth_deg": Option(
        Number(0, 360).clean, "If several RHIs share a time, the one nearest to this azimuth is taken."
    ),
    "elevation_deg": Option(
        Number(-2, 90).clean, "The nearest elevation is taken. The default is the lowest."
    ),
    "around": Option(_place, "A latitude and a longitude. Only the radars nearest to it are used."),
    "line": Option(_line, "The latitude and longitude of its start and of its end, with commas."),
    "field": Option(Choice(("zh", "classes")).clean, "zh or classes."),
}
CHOOSING_SITES = {"around"}  # and nothing else: the same sites give the same product


def cleaned(kind: Kind, given: Mapping[str, str]) -> dict[str, Any]:
    """A kind's options. One whose default is None must be given; one whose default is "" may stay None."""
    options = {}
    for name, default in kind.options.items():
        text = given.get(name, "").strip() or default
        try:
            options[name] = None if text == "" else OPTIONS[name].clean(text or "")
        except BadInput as error:
            raise BadInput(about(name, error)) from error
    return options
