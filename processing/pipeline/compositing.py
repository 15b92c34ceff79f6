"""Making a frame, and listing it."""

import logging
from datetime import datetime

from django.db.models import Q

from constants import push_out
from constants.errors import BadFile
from processing.composite.compose import compose
from processing.composite.gates import Contribution, contribution
from processing.formats import frame_file, product_file
from processing.mesh import covered_box
from processing.pipeline import jobs, ledger
from processing.pipeline.models import Frame, Minute, Product, State

log = logging.getLogger(__name__)


def make_frame(frame: Frame, clock: ledger.Clock) -> None:
    push_out.load(frame.minute.revision, clock())
    parts = [
        _contribution(frame, product, clock())
        for product in frame.products.select_related("sweep__site", "revision")
    ]
    grid = compose(part for part in parts if part)
    description = {"version": frame.version, "simulated": frame.simulated, "manifest": frame.manifest}
    checksum = frame_file.write(frame.path, grid, description)
    box = covered_box(grid)
    # Listed only now that its file is whole and on the disk.
    with ledger.writing():
        jobs.finish(frame, clock(), checksum=checksum, bounds_deg=box and box.edges_deg)
        not_overtaken = Q(listed=None) | Q(listed__version__lt=frame.version)
        Minute.objects.filter(not_overtaken, pk=frame.minute_id).update(listed=frame)
    if not frame.simulated or frame.imported:
        sites = dict.fromkeys(sweep["site"] for sweep in frame.manifest["sweeps"])
        log.info("Frame %s: %s", frame, ", ".join(sites))


def _contribution(frame: Frame, product: Product, now: datetime) -> Contribution | None:
    try:
        sweep = product_file.read(product.path)
    except (FileNotFoundError, BadFile) as error:
        with ledger.writing():
            jobs.again(Product.objects.filter(pk=product.pk, state=State.DONE), now)
            # If it cannot be made again, the minute gets a version without it.
            Minute.objects.filter(pk=frame.minute_id).unsettle(now)
        raise OSError(f"a product is lost, and is being made again from its RAW file: {error}") from error
    return contribution(product.sweep.site.slug, sweep, product.values)
