"""Making a frame, and listing it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db.models import Q

from constants import push_out
from constants.errors import BadFile, failure_of
from constants.language import gettext as _
from processing.composite.gates import widest_box
from processing.jobs import claims
from processing.pipeline import ledger
from processing.pipeline.frames import assembly, blocks
from processing.pipeline.models import Frame, Minute, Product, State
from processing.primary.position import placed_header
from processing.records.mesh import Box

log = logging.getLogger(__name__)


def make_frame(frame: Frame, clock: ledger.Clock) -> None:
    assembly.write(frame, blocks.made_of(_sources(frame, clock)))
    # Listed only now that its file is whole and on the disk.
    with ledger.writing():
        claims.finish(frame, clock(), checksum=frame.checksum, bounds_deg=frame.bounds_deg)
        not_overtaken = Q(listed=None) | Q(listed__version__lt=frame.version)
        Minute.objects.filter(not_overtaken, pk=frame.minute_id).update(listed=frame)
    if not frame.simulated or frame.imported:
        sites = dict.fromkeys(sweep["site"] for sweep in frame.manifest["sweeps"])
        log.info("Frame %s: %s", frame, ", ".join(sites))


def _sources(frame: Frame, clock: ledger.Clock) -> list[assembly.Source]:
    revision, sources = frame.minute.revision, list[assembly.Source]()
    push_out.load(revision, clock())
    for row in frame.products.select_related("sweep__site").defer("notes"):
        if row.revision_id == revision.pk:
            row.revision = revision  # or each would parse the constants anew
        sources.append(
            _Live(row.site_slug, row.recipe, row.values, row.path, row=row, frame=frame, clock=clock)
        )
    return sources


@dataclass(frozen=True, kw_only=True)
class _Live(assembly.Source):
    """A product of the live map. What is wrong with it is put right for the minute's next version."""

    row: Product
    frame: Frame
    clock: ledger.Clock

    def box(self) -> Box | None:
        return widest_box(placed_header(self.row.sweep.joined_header, self.values), self.values)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, BadFile) as error:
            # Retention deletes all the products of an old frame, and each attempt would find only one.
            lost = [
                each.pk for each in self.frame.products.all() if each == self.row or not each.path.exists()
            ]
            with ledger.writing():
                claims.again(Product.objects.filter(pk__in=lost, state=State.DONE), self.clock())
                # If it cannot be made again, the minute gets a version without it.
                Minute.objects.filter(pk=self.frame.minute_id).unsettle(self.clock())
            message = _("a product is lost, and is being made again from its RAW file: %(cause)s")
            raise OSError(message % {"cause": error}) from error
        except (ArithmeticError, LookupError, ValueError) as error:
            # One sweep that cannot be composited must not blank the map: the next version goes without it.
            row, now = Product.objects.filter(pk=self.row.pk), self.clock()
            with ledger.writing():
                claims.again(row, now)
                claims.refuse(row, now, _("it cannot be composited: %(cause)s", cause=failure_of(error)))
                Minute.objects.filter(pk=self.frame.minute_id).unsettle(now)
            raise
