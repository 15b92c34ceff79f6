"""A field's tiles and broad maps. A field never changes, so the latest used are kept in memory."""

import hashlib
from collections.abc import Callable

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from django.utils import translation

from constants.models import Revision, Site
from processing.pipeline.models import Frame
from processing.records.map_tiles import Tile
from publishing.layers.layer import OVERVIEW, Field
from publishing.overlays import store as overlays
from publishing.pictures import areas, lettering, overview
from publishing.pictures.chart import chart_of
from publishing.pictures.legend import Legend
from publishing.pictures.png import as_png
from publishing.pictures.shaded import ShadedGrid
from publishing.pictures.view import View

TILES = LocMemCache("tiles", {"TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 4096}})  # a few kB each
_MAPS = LocMemCache("maps", {"TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 24}})


def tile_png(field: Field, tile: Tile, colours: Legend) -> bytes:
    return kept(TILES, field, (tile, colours), lambda: field.layer.draw_tile(field, tile, colours))


def broad_map_png(field: Field, area: str, colours: Legend, language: str) -> bytes:
    layer = field.layer
    radars = radars_of(frame, language) if (frame := layer.frame_of(field)) else ()
    regions = tuple(overlays.regions())

    def draw() -> bytes:
        with layer.open(field) as stored, translation.override(language):
            grid, time = ShadedGrid(stored, layer.scale), field.time + layer.lead
            view = None if area == OVERVIEW else areas.named(area, grid, regions).view
            return overview.render(
                grid,
                time,
                simulated=field.simulated,
                radars=radars,
                colours=colours,
                view=view,
                is_forecast=layer.is_forecast,
            )

    return kept(_MAPS, field, (area, regions, radars, colours, language), draw)


def chart_png(field: Field, view: View, colours: Legend) -> bytes:
    """The field on the base map, with no words."""

    def draw() -> bytes:
        with field.layer.open(field) as stored:
            return as_png(chart_of(view, ()).of_rain(ShadedGrid(stored, field.layer.scale), colours))

    return kept(_MAPS, field, (view, colours), draw)


def language_for(asked: str | None = None) -> str:
    """Of a broad map: as its address asks, or else the station's. Caches share it, so no cookie has a say."""
    if asked and asked in dict(settings.LANGUAGES):
        return asked
    return Revision.objects.latest().constants.station["station_mail_language"]


def radars_of(frame: Frame, language: str) -> overview.Radars:
    sites = Site.objects.filter(slug__in=frame.site_slugs).order_by("slug")
    return tuple(
        (name_ja if language == "ja" and name_ja and lettering.can_write(name_ja) else name, lat_deg, lon_deg)
        for name, name_ja, lat_deg, lon_deg in sites.values_list("name", "name_ja", "lat_deg", "lon_deg")
    )


def kept(cache: LocMemCache, field: Field, picture: object, draw: Callable[[], bytes]) -> bytes:
    layer, _row, *identity = field
    parts = settings.HOME.root, layer.name, layer.query, identity, picture
    key = hashlib.sha256(repr(parts).encode()).hexdigest()
    if (png := cache.get(key)) is None:
        cache.set(key, png := draw())
    return png
