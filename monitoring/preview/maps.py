"""Stored sweeps to the old map and the new one, by the station's own steps and in memory."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from constants.errors import BadInput
from monitoring.preview.plans import Plan
from monitoring.preview.result import LeftOut
from processing.composite.compose import compose
from processing.composite.gates import Contribution, contribution
from processing.formats import reading
from processing.formats.join import join
from processing.mesh import Grid
from processing.pipeline.models import RawFile
from processing.pipeline.products import recipe_of
from processing.primary.chain import process_sweep
from processing.sweep import Sweep


@dataclass(frozen=True)
class Maps:
    old: Grid
    new: Grid
    contributions: Sequence[Contribution]  # to either
    plans: Sequence[Plan]  # of the sites that are in them
    failed: Sequence[LeftOut]


def make_maps(plans: Sequence[Plan], minute: datetime) -> Maps:
    """A site with a sweep that cannot be run is in neither map, so that the failure is never a difference."""
    old, new, made, failed = [], [], [], []
    for plan in plans:
        try:
            before, after = _contributions(plan, minute)
        except FileNotFoundError:
            failed.append(LeftOut(plan.site.slug, _("A RAW file is gone from the store")))
        except (BadInput, OSError) as error:
            cause = getattr(error, "strerror", None) or error  # without the path
            failed.append(LeftOut(plan.site.slug, _("A sweep cannot be run (%(cause)s)") % {"cause": cause}))
        else:
            old += before
            new += after
            made.append(plan)
    return Maps(compose(old), compose(new), old + new, made, failed)


def _contributions(plan: Plan, minute: datetime) -> tuple[list[Contribution], list[Contribution]]:
    old: list[Contribution] = []
    new: list[Contribution] = []
    for row in plan.held_at(minute):
        recipe = recipe_of(row, list(row.parts.select_related("raw_file")))
        sweep = join([_load(part) for part in recipe["parts"]])
        for side, parts in (plan.old, old), (plan.new, new):
            if row in side.held_at(minute):
                rain = process_sweep(sweep, side.values[row], last_noise_dbz=recipe["last_noise_dbz"])
                if part := contribution(plan.site.slug, rain, side.values[row]):
                    parts.append(part)
    return old, new


def _load(part: dict[str, Any]) -> Sweep:
    raw = RawFile(sha256=part["sha256"], name=part["name"])
    if raw.spool.is_dir():
        return reading.load(raw.path, raw.name, raw.spool, part["index"])
    # What has to be decoded again is not left in the station's home.
    with tempfile.TemporaryDirectory() as spool:
        return reading.load(raw.path, raw.name, Path(spool), part["index"])
