"""Primary products: which are wanted, and making them."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db.models import Exists, Max, Min, OuterRef, QuerySet

from constants import prepared, push_out
from constants.models import Revision
from constants.values import Values, digest_of
from processing.faults.vitals import Vitals
from processing.formats import reader
from processing.formats.join import join
from processing.jobs import claims
from processing.pipeline import inflated, ledger
from processing.pipeline.faults import checkups
from processing.pipeline.frames import above, freezing
from processing.pipeline.learning import in_force
from processing.pipeline.models import Frame, Minute, Part, Product, RawFile, State, SweepRow
from processing.pipeline.models.frames import MinuteQuerySet
from processing.pipeline.raw_files import Finder
from processing.primary.chain import NOT_FOR_RAIN
from processing.records.freezing_level import FreezingLevel
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import Moment, Sweep
from processing.stores import product_file
from processing.tables.apply import process_with_tables
from processing.tables.table import shelf_in
from processing.timetable.above import REFLECTIVITIES
from processing.timetable.parts import with_band_notes


def wanted(sweeps: Sequence[SweepRow], revision: Revision, now: datetime) -> list[Product]:
    """The product of each sweep as it now stands. Those that do not exist are ordered."""
    if not sweeps:
        return []
    existing = {
        (each.sweep_id, each.digest): each
        for each in Product.objects.filter(sweep__in=sweeps, revision=revision)
    }
    products = []
    for sweep, recipe in zip(sweeps, _recipes(sweeps), strict=True):
        digest = digest_of(recipe)
        product = existing.get((sweep.pk, digest)) or Product(recipe=recipe, digest=digest, due_at=now)
        product.sweep, product.revision = sweep, revision
        products.append(product)
    Product.objects.bulk_create(product for product in products if product.pk is None)
    return products


def recipe_of(sweep: SweepRow) -> dict[str, Any]:
    """The same at any station that got the same files."""
    return next(_recipes([sweep]))


def _recipes(sweeps: Sequence[SweepRow]) -> Iterator[dict[str, Any]]:
    levels, higher, parts = freezing.levels_of(sweeps), above.rows_above(sweeps), defaultdict(list)
    learnt = in_force.digests_of(sweeps)
    for part in Part.objects.filter(sweep__in={*sweeps, *higher.values()}).select_related("raw_file"):
        parts[part.sweep_id].append(part)
    for sweep in sweeps:
        recipe: dict[str, Any] = {
            "parts": parts_in_order(parts[sweep.pk]),
            "band": sweep.band,
            "last_noise_dbz": _last_noise_dbz(sweep),
        }
        if level := levels[sweep]:
            recipe["freezing"] = level.to_json()
        if learnt[sweep]:
            recipe["learnt"] = learnt[sweep]
        if row := higher.get(sweep):
            needed = [part for part in parts[row.pk] if REFLECTIVITIES & part.header["variables"].keys()]
            recipe["above"] = {
                "elevation_deg": row.angle_cdeg / 100,
                "start": row.start.isoformat(),
                "parts": parts_in_order(needed),
            }
        yield recipe


def parts_in_order(parts: Sequence[Part]) -> list[dict[str, Any]]:
    """Arrival counts only where two give one moment. A sweep that is wholly withdrawn can still be seen."""
    parts = [part for part in parts if not part.withdrawal_id] or parts
    contested = any(
        count > 1 for count in Counter(name for part in parts for name in part.header["variables"]).values()
    )
    in_order = sorted(
        parts, key=lambda part: (contested and part.raw_file.received_at, part.raw_file.name, part.index)
    )
    return [
        {"sha256": part.raw_file.sha256, "name": part.raw_file.name, "index": part.index} for part in in_order
    ]


def _last_noise_dbz(sweep: SweepRow) -> float | None:
    """The site's last estimate, for a sweep that needs one and has too few echoes to give its own."""
    if (
        sweep.noise_dbz_1km is not None
        or {Moment.POWER_H, Moment.RATE} & sweep.joined_header.variables.keys()
    ):
        return None
    earlier = sweep.site.sweeps.filter(start__lte=sweep.start, noise_dbz_1km__isnull=False).exclude(
        start=sweep.start, angle_cdeg__gt=sweep.angle_cdeg
    )
    return earlier.order_by("start", "angle_cdeg").values_list("noise_dbz_1km", flat=True).last()


def minutes_that_borrow_noise(lender: SweepRow) -> MinuteQuerySet:
    """Those of the sweeps from this one up to the site's next estimate."""
    borrowers = lender.site.sweeps.filter(start__gte=lender.start, noise_dbz_1km=None)
    lenders = lender.site.sweeps.filter(start__gt=lender.start, noise_dbz_1km__isnull=False)
    if following := lenders.order_by("start").first():
        borrowers = borrowers.filter(start__lte=following.start)
    return Minute.objects.live_between(**borrowers.aggregate(first=Min("minute"), last=Max("held_until")))


def load(parts: Sequence[dict[str, Any]], unwanted: Collection[Moment]) -> Sweep:
    finder = Finder()
    return join([_load(part, finder, unwanted=unwanted) for part in parts])


def load_for_a_look(recipe: dict[str, Any], finder: Finder | None = None) -> Sweep:
    """What has to be fetched or decoded again is not left in the station's home."""
    finder = finder or Finder()
    with tempfile.TemporaryDirectory() as scratch:
        return join([_load(part, finder, Path(scratch)) for part in recipe["parts"]])


def _load(
    part: dict[str, Any], finder: Finder, scratch: Path | None = None, unwanted: Collection[Moment] = ()
) -> Sweep:
    raw = RawFile(sha256=part["sha256"], name=part["name"])
    if sweep := inflated.take(raw, part["index"], unwanted):
        return sweep
    path = finder.at_hand(raw.sha256, scratch or raw.spool)
    spool = scratch if scratch and not raw.spool.is_dir() else raw.spool
    return reader.load(path, raw.name, spool, part["index"], unwanted)


def process_sweep(sweep: Sweep, higher: Sweep | None, values: Values, recipe: dict[str, Any]) -> RainSweep:
    """With this station's tables."""
    shelf, level = shelf_in(settings.HOME.tables), FreezingLevel.from_json(recipe.get("freezing"))
    sweep = with_band_notes(sweep, recipe["band"], values)
    return process_with_tables(
        sweep,
        values,
        shelf,
        last_noise_dbz=recipe["last_noise_dbz"],
        freezing=level,
        above=higher,
        learnt=recipe.get("learnt", ()),
    )


def rain_for_a_look(recipe: dict[str, Any], values: Values, finder: Finder | None = None) -> RainSweep:
    """What `make_product` would store."""
    higher = load_for_a_look(recipe["above"], finder) if "above" in recipe else None
    return process_sweep(load_for_a_look(recipe, finder), higher, values, recipe)


def make_product(product: Product, clock: ledger.Clock) -> None:
    product.revision = Revision.objects.numbered(product.revision_id)
    push_out.load(product.revision, clock())
    recipe = product.recipe
    higher = load(recipe["above"]["parts"], NOT_FOR_RAIN) if "above" in recipe else None
    sweep = load(recipe["parts"], NOT_FOR_RAIN)
    made = process_sweep(sweep, higher, product.values, recipe)
    product_file.write(product.path, made)
    finish(product, made.notes, clock, checkups.vitals_of(sweep, made, product))


def finish(product: Product, notes: Sequence[str], clock: ledger.Clock, vitals: Vitals | None = None) -> None:
    with ledger.writing():
        claims.finish(product, clock(), notes=list(notes))
        [sweep] = _sweep(product.sweep_id)
        if vitals:
            checkups.keep(sweep, product, vitals, clock())
        if sweep.minute and (settled := _settled(sweep.minute, sweep.held_until, product.revision_id)):
            # A minute that closed without it gets a new version. One that has it is left alone, or remaking a
            # deleted product would stir its neighbours, and theirs, through the whole history.
            later = Frame.objects.filter(minute=OuterRef("minute"), version__gt=OuterRef("version"))
            served = product.frames.exclude(Exists(later)).exclude(state=State.REFUSED).values("minute")
            Minute.objects.filter(pk__in=[pk for (pk,) in settled]).exclude(pk__in=served).unsettle(clock())


@prepared.rows
def _sweep(sweep_id: int) -> QuerySet[SweepRow]:
    return SweepRow.objects.filter(pk=sweep_id).defer("header")


@prepared.rows
def _settled(first: datetime, last: datetime, revision_id: int) -> QuerySet[Any]:
    minutes = Minute.objects.live_between(first, last)
    return minutes.filter(revision=revision_id, unsettled_since=None).values_list("pk")
