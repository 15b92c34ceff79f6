"""What a frame is made of. Two frames with the same manifest have the same cells.

`describe` gives the fields. A site is left out as silent, unprocessed, trial, stop, withdrawn or faulty.
A data centre adds `taken`: where the frame came `from`, and its `edition`, or a file's `cells` and
`received_at`. A replay adds its `changes`, each as [scope, place, name, value], and `replay_of`: the live
frame's `version`, `checksum` and `software`.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cache
from importlib.metadata import version
from typing import Any

from django.db.models import Exists, OuterRef, Q

from constants.models import Absence, Site
from constants.values import Values, digest_of
from processing.pipeline.faults.decisions import FAULTY, WITHDRAWN, Decisions
from processing.pipeline.models import Minute, Product, SweepRow

FORMAT = 1
# A site that reported this recently is named as left out; one that has been away for longer is not.
REMEMBERED = timedelta(hours=24)


@cache
def software() -> str:
    return version("amagumo")


def describe(
    minute: Minute, decisions: Decisions, unprocessed: Sequence[Product], absent: Mapping[int, str]
) -> dict[str, Any]:
    """`absent` gives the kind of absence by site id."""
    in_order = sorted(
        decisions.used,
        key=lambda product: (product.sweep.site.slug, product.sweep.start, product.sweep.angle_cdeg),
    )
    overruled = [{"site": slug, "fault": fault} for slug, fault in sorted(decisions.overruled.items())]
    return {
        "format": FORMAT,
        "series": minute.series,
        "time": minute.time.isoformat(),
        "software": software(),
        "revision": minute.revision_id,
        "constants": minute.revision.digest,
        "sweeps": [_sweep(product) for product in in_order],
        "left_out": _left_out(minute, decisions, unprocessed, absent),
        **({"overruled": overruled} if overruled else {}),
    }


def _sweep(product: Product) -> dict[str, Any]:
    header = product.sweep.joined_header
    entry = {
        "site": product.sweep.site.slug,
        "elevation_deg": product.sweep.angle_cdeg / 100,
        "end": header.end.isoformat(),
        "digest": product.digest,
        "simulated": header.simulated,
        **treatment(product.values, product.notes),
    }
    if above := product.recipe.get("above"):
        entry["above"] = {"elevation_deg": above["elevation_deg"], "start": above["start"]}
    if learnt := product.recipe.get("learnt"):
        entry["learnt"] = learnt
    return entry


def treatment(values: Values, notes: Sequence[str]) -> dict[str, Any]:
    """What a sweep's entry says of its processing. A replay gives this anew, and keeps the rest."""
    return {"constants": digest_of(values), "notes": list(notes)}


def _left_out(
    minute: Minute, decisions: Decisions, unprocessed: Sequence[Product], absent: Mapping[int, str]
) -> list[dict[str, str]]:
    failed = {product.sweep.site_id for product in unprocessed}
    # Asked site by site, and by `start` too, so that an index answers without reading the day's sweeps.
    recent = SweepRow.objects.filter(
        site=OuterRef("pk"),
        start__range=(minute.time - 2 * REMEMBERED, minute.time),
        minute__range=(minute.time - REMEMBERED, minute.time),
    )
    retired = Absence.objects.at(minute.time).filter(kind=Absence.Kind.RETIRED).values("site")
    others = (
        Site.objects.exclude(pk__in=retired)
        .exclude(pk__in={product.sweep.site_id for product in decisions.used})
        .filter(Exists(recent) | Q(slug__in=decisions.withdrawn))
    )

    def why(slug: str, site_id: int) -> dict[str, str]:
        if site_id in absent:
            return {"reason": absent[site_id]}
        if slug in decisions.faulty:
            return {"reason": FAULTY, "fault": decisions.faulty[slug]}
        if site_id in failed:
            return {"reason": "unprocessed"}
        return {"reason": WITHDRAWN if slug in decisions.withdrawn else "silent"}

    return [{"site": slug, **why(slug, pk)} for slug, pk in sorted(others.values_list("slug", "pk"))]
