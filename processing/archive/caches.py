"""Deleting what can be made again from RAW: primary products, and decoded or fetched files."""

import shutil
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from constants.models import Revision
from processing.archive import room
from processing.jobs import claims
from processing.pipeline import inflated
from processing.pipeline.models import Product, RawFile

SHORTEST = timedelta(hours=1)  # no sweep is held for longer
ROWS_A_ROUND = 1000


def trim(notes: dict[str, Any], now: datetime) -> bool:
    """`notes` holds how far each table has been cleared. True if there may be more to do."""
    values = Revision.objects.latest().constants.station
    folders = settings.HOME.products, settings.HOME.decoded
    short = any(room.is_short(folder, values["station_free_space"]) for folder in folders)
    before = now - (SHORTEST if short else timedelta(hours=values["station_cache_hours"]))
    products = _next(Product.objects.only("recipe", "digest", "revision"), notes, "products", before)
    for product in products:
        remove_product(product)
    files = _next(RawFile.objects.only("sha256"), notes, "decoded", before)
    for raw in files:
        shutil.rmtree(raw.spool, ignore_errors=True)
    inflated.remove_untaken(now)
    return max(len(products), len(files)) >= ROWS_A_ROUND


def remove_product(product: Product) -> None:
    product.path.unlink(missing_ok=True)
    for part in product.recipe["parts"]:
        shutil.rmtree(RawFile(sha256=part["sha256"]).spool, ignore_errors=True)


def _next(rows: QuerySet[Any], notes: dict[str, Any], name: str, before: datetime) -> list[Any]:
    """A product that is made again has a new time, and so comes round again."""
    if name in notes:
        rows = rows.filter(finished_at__gt=datetime.fromisoformat(notes[name]))
    times = rows.filter(finished_at__lte=before).order_by("finished_at").values_list("finished_at", flat=True)
    until = next(iter(times[ROWS_A_ROUND : ROWS_A_ROUND + 1]), before)
    notes[name] = until.isoformat()
    return list(rows.filter(finished_at__lte=until).exclude(claims.UNFINISHED))
