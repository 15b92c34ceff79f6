"""A zipped shapefile or a GeoPackage as a GeoJSON document, in longitude and latitude."""

import io
import sqlite3
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely
from shapely.geometry import mapping, shape

from constants.errors import BadInput
from constants.language import gettext as _
from constants.textfiles.decoding import LARGEST_FILE_BYTES

MOST_FEATURES, LARGEST_UNPACKED_BYTES = 20_000, 50_000_000
_ZIP, _SQLITE, _SHP = b"PK\x03\x04", b"SQLite format 3\0", b"\0\0\x27\x0a"
_MOST_SQL_STEPS = 5_000_000  # a view could run for ever
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # by the code in a geometry's flags
_WGS84_RADIUS_M = 6378137
_DAMAGE = (struct.error, shapely.errors.ShapelyError, LookupError, ValueError, TypeError, NotImplementedError)


class _Table(NamedTuple):
    name: str
    system: str  # empty if the file states none
    features: list[tuple[dict[str, Any], Any]]


def is_one(data: bytes) -> bool:
    return data.startswith((_ZIP, _SQLITE, _SHP))


def as_geojson(data: bytes) -> dict[str, Any]:
    """Of several layers, each gives its name to its features as `title`, which their own names go before."""
    if len(data) > LARGEST_FILE_BYTES:
        raise BadInput(_("it is larger than %(limit)d MB; simplify it", limit=LARGEST_FILE_BYTES // 10**6))
    if data.startswith(_SHP):
        raise BadInput(_("a .shp file has no names and no coordinate system; zip it with its .dbf and .prj"))
    tables: list[_Table] = []
    features = []
    for table in _zipped(data) if data.startswith(_ZIP) else _geopackage(data):
        _check_count(sum(len(each.features) for each in (*tables, table)))
        if any(shapely.get_dimensions(geometry) == 2 for _properties, geometry in table.features):
            tables.append(table)
    for table in tables:
        properties, geometries = zip(*table.features, strict=True)
        of_layer = {"title": table.name} if len(tables) > 1 else {}
        features += [
            {"type": "Feature", "properties": of_layer | own, "geometry": geometry}
            for own, geometry in zip(properties, _in_degrees(geometries, table.system), strict=True)
        ]
    return {"type": "FeatureCollection", "features": features}


def _check_count(features: int) -> None:
    if features > MOST_FEATURES:
        raise BadInput(_("it has more than %(limit)s features", limit=f"{MOST_FEATURES:,}"))


def _in_degrees(geometries: Any, system: str) -> list[Any]:
    if not system:
        if (abs(shapely.total_bounds(geometries)) > 180).any():
            raise BadInput(
                _("it is not in degrees, and states no coordinate system; a shapefile needs its .prj")
            )
        return [_listed(mapping(each)) for each in geometries]
    try:
        stated = pyproj.CRS(system)
        # To take an unknown datum for WGS 84 is harmless only on the same ellipsoid.
        is_modern = bool(stated.ellipsoid and stated.ellipsoid.semi_major_metre == _WGS84_RADIUS_M)
        change = pyproj.Transformer.from_crs(stated, "EPSG:4326", always_xy=True, allow_ballpark=is_modern)
        moved = shapely.transform(
            geometries, lambda xy: np.column_stack(change.transform(xy[:, 0], xy[:, 1], errcheck=True))
        )
    except pyproj.exceptions.ProjError as error:
        message = _("its coordinate system is %(name)s; export it in WGS 84 (EPSG:4326)")
        raise BadInput(message % {"name": f"{system!r:.60}"}) from error
    return [_listed(mapping(each)) for each in moved]


def _listed(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _listed(value) for key, value in node.items()}
    return [_listed(each) for each in node] if isinstance(node, tuple | list) else node


def _zipped(data: bytes) -> Iterator[_Table]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {
                PurePosixPath(each.filename.replace("\\", "/")): each
                for each in archive.infolist()
                if each.filename.lower().endswith((".shp", ".dbf", ".prj", ".cpg", ".gpkg"))
            }
            if sum(each.file_size for each in members.values()) > LARGEST_UNPACKED_BYTES:
                limit = LARGEST_UNPACKED_BYTES // 10**6
                raise BadInput(_("unpacked, it is larger than %(limit)d MB; simplify it", limit=limit))
            layers: dict[PurePosixPath, dict[str, bytes]] = {}
            for path, member in members.items():
                if not path.name.startswith("._"):  # which macOS adds
                    with archive.open(member) as file:
                        parts = layers.setdefault(path.with_suffix(""), {})
                        parts[path.suffix.lower()] = file.read(member.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        if isinstance(error, BadInput):
            raise
        raise BadInput(_("the zip is damaged, or has a password")) from error
    if not any(parts.keys() & {".shp", ".gpkg"} for parts in layers.values()):
        raise BadInput(_("the zip holds no shapefile and no GeoPackage"))
    for path, parts in layers.items():
        if ".shp" in parts:
            yield _shapefile(path.name, parts)
        elif ".gpkg" in parts:
            yield from _geopackage(parts[".gpkg"])


def _shapefile(name: str, parts: dict[str, bytes]) -> _Table:
    """Without a .cpg, the names are in UTF-8 or else in Shift_JIS."""
    import shapefile

    if ".dbf" not in parts:
        raise BadInput(_("%(name)s has no .dbf file, which holds the names", name=f"{name!r:.60}"))
    stated = parts.get(".cpg", b"").decode("ascii", "ignore").strip().lower().removeprefix("ansi ")
    stated = {"65001": "utf-8", "88591": "latin-1", "sjis": "cp932", "shift_jis": "cp932"}.get(stated, stated)
    failure: Exception | None = None
    for encoding in [stated] if stated else ["utf-8", "cp932"]:
        try:
            with warnings.catch_warnings(action="ignore"):
                files = {part: io.BytesIO(parts[f".{part}"]) for part in ("shp", "dbf")}
                reader: Any = shapefile.Reader(**files, encoding=encoding)
                _check_count(reader.numRecords)
                rows = zip(map(reader.record, range(reader.numRecords)), reader.iterShapes(), strict=True)
                features = [
                    (row.as_dict(), shape(each)) for row, each in rows if row is not None and each.points
                ]
            return _Table(name, parts.get(".prj", b"").decode("utf-8-sig", "replace").strip(), features)
        except BadInput:
            raise
        except (shapefile.ShapefileException, shapefile.GeoJSON_Error, *_DAMAGE) as error:
            failure = error
    message = _("%(name)s is damaged, or its .cpg file does not give the encoding of its names")
    raise BadInput(message % {"name": f"{name!r:.60}"}) from failure


def _geopackage(data: bytes) -> list[_Table]:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(data[:18] + b"\1\1" + data[20:])  # QGIS leaves it marked as having a log
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LARGEST_UNPACKED_BYTES)
            database.set_progress_handler(lambda: 1, _MOST_SQL_STEPS)
            database.row_factory = sqlite3.Row
            listed = database.execute(
                "SELECT table_name, column_name, organization, organization_coordsys_id, definition, srs_id"
                " FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
                " JOIN sqlite_master ON name = table_name COLLATE NOCASE AND type = 'table'"
            )
            return [_table(database, *each) for each in listed.fetchall()]
    except (sqlite3.Error, AttributeError, *_DAMAGE) as error:
        raise BadInput(_("it is not a whole GeoPackage, or it has curves; export it as polygons")) from error


def _table(
    database: sqlite3.Connection, name: str, column: str, body: str, code: int, definition: str, number: int
) -> _Table:
    rows, features = database.execute('SELECT * FROM "{}"'.format(name.replace('"', '""'))), []
    for count, row in enumerate(rows, 1):
        _check_count(count)  # of rows, with a geometry or not
        if blob := row[column]:
            geometry = shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
            features.append((dict(row), geometry))
    system = "" if number in (0, -1) else f"EPSG:{code}" if body.upper() == "EPSG" else definition
    return _Table(name, system, features)
