"""The work of one order."""

from functools import partial

from django.utils import translation

from constants.errors import BadInput
from constants.language import about
from constants.language import gettext as _
from constants.values import Values
from processing.jobs import claims
from processing.pipeline import ledger
from processing.pipeline.frames import products
from processing.pipeline.models import SweepRow
from processing.pipeline.raw_files import Finder
from processing.primary.position import placed_header
from processing.records.rain_sweep import RainSweep
from processing.timetable.parts import band_for, why_no_band
from processing.volume import selection
from processing.volume.volume import Layer, Volume
from publishing.orders.models import PICTURES, Order
from publishing.products.made import produce


def make(order: Order, clock: ledger.Clock) -> None:
    finder = Finder()
    volumes = [_volume(order, slug, finder) for slug in sorted(order.sweeps)]
    languages = {suffix: translation.override(language) for language, suffix in PICTURES.items()}
    result = produce(order.kind, volumes, order.options, order.stem, languages)
    claims.finish(order, clock(), result=result)


def _volume(order: Order, slug: str, finder: Finder) -> Volume:
    rows = list(SweepRow.objects.filter(pk__in=order.sweeps[slug]).select_related("site").order_by("start"))
    if len(rows) < len(order.sweeps[slug]):
        raise BadInput(_("its sweeps are no longer stored"))
    constants, newest = order.revision.constants, rows[-1]
    band = band_for(newest.joined_header, newest.band or newest.site.band, constants.for_radar(None, slug))
    if band is None:  # only an RHI gets so far without one
        message = _("%(cause)s; set site_band in the site's constants")
        raise BadInput(message % {"cause": why_no_band(newest.joined_header)})
    values = constants.for_radar(band, slug)
    layers = [
        Layer(
            placed_header(row.joined_header, values),
            partial(lambda row: products.load_for_a_look(products.recipe_of(row), finder), row),
            partial(_process, row, values, finder),
        )
        for row in rows
    ]
    return selection.assemble(slug, order.time, layers, band, values)


def _process(row: SweepRow, values: Values, finder: Finder) -> RainSweep:
    try:
        return products.rain_for_a_look(products.recipe_of(row), values, finder)
    except BadInput as error:
        raise BadInput(about(row, error)) from error
