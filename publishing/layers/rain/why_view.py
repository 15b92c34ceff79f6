"""/api/v1/rain/why/"""

import math
from datetime import UTC
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.models import Site
from processing.composite.explanation import Gate, Step, Witness
from processing.records.mesh import Box
from processing.records.rain_sweep import EchoClass
from processing.records.sweep import GateFlag
from publishing.layers.layer import Json, Layer
from publishing.layers.rain.readings import flag_names
from publishing.layers.rain.serializers import ReadingSerializer
from publishing.layers.rain.why import Outcome, distance_km, why
from publishing.layers.route import POINT, TIME, LayerRoute

_DETAILS = {
    Outcome.NOT_HELD: _("The station no longer holds the sweeps behind this value, so it cannot explain it."),
    Outcome.NOT_REPRODUCED: _(
        "The sweeps that the station holds no longer give this value, so it cannot explain it."
    ),
}


class _Rounded(serializers.FloatField):
    """NaN, and the -inf of no echo, are null."""

    def __init__(self, digits: int, **options: Any) -> None:
        super().__init__(**options)
        self._digits = digits

    def to_representation(self, value: float) -> Any:
        if not math.isfinite(value):
            return None
        return round(value, self._digits) or float(f"{value:.1g}")  # light rain never rounds to dry


class WhyGateSerializer(serializers.Serializer):
    azimuth_deg = _Rounded(2)
    range_m = _Rounded(1)
    height_m = _Rounded(1, help_text="The height of the beam above sea level.")
    distance_m = _Rounded(1, help_text="The distance from the cell's centre.")
    rate_mm_h = _Rounded(3, allow_null=True, help_text="Null if the gate is missing; it then has no weight.")
    method = serializers.ChoiceField(["kdp", "zr"], allow_null=True, help_text="Kdp-R or Z-R.")
    weight = serializers.FloatField()
    share = _Rounded(4, help_text="Its share of all the weight in the cell, from 0 to 1.")
    flags = serializers.ListField(
        child=serializers.CharField(), help_text=f"Any of {', '.join(flag_names(~GateFlag(0)))}."
    )
    zh_dbz = _Rounded(2, allow_null=True, help_text="Corrected for attenuation. Null with no echo.")
    kdp_deg_km = _Rounded(2, allow_null=True)
    echo = serializers.ChoiceField(
        [kind.name.lower() for kind in EchoClass if kind],
        allow_null=True,
        help_text="What its echo was taken to be. All but weather is removed. Null if it has no class.",
    )


class WhyRadarSerializer(serializers.Serializer):
    site = serializers.CharField()
    name = serializers.CharField()
    name_ja = serializers.CharField(allow_blank=True)
    distance_km = _Rounded(1)


class WhySweepSerializer(WhyRadarSerializer):
    elevation_deg = _Rounded(2)
    end = serializers.DateTimeField(default_timezone=UTC)
    notes = serializers.ListField(
        child=serializers.CharField(),
        help_text="The steps that were skipped, and the values that were assumed.",
    )
    rate_mm_h = _Rounded(3, allow_null=True, help_text="The weighted mean of its own gates.")
    share = _Rounded(4, help_text="Its share of all the weight in the cell, from 0 to 1.")
    kdp_share = _Rounded(4, allow_null=True, help_text="The share of its own weight that comes from Kdp-R.")
    gates = WhyGateSerializer(many=True, help_text="Its gates that reach the cell, in order of weight.")


class WhyStepSerializer(serializers.Serializer):
    step = serializers.ChoiceField(
        ["weighted_mean", "median", "extinction", "gap_fill"],
        help_text="`extinction` turns a dry cell missing when heavy rain hides it from every radar. "
        "`gap_fill` fills a missing cell from its neighbours.",
    )
    rate_mm_h = _Rounded(3, allow_null=True, help_text="The cell's value after this step.")
    neighbours_mm_h = serializers.ListField(
        child=serializers.ListField(child=_Rounded(3, allow_null=True)),
        allow_null=True,
        help_text="The cells that the step looked at, north row first: 3 x 3 for the median, and 7 x 7 "
        "for the gap fill.",
    )


class WhySerializer(ReadingSerializer):
    cell = serializers.ListField(child=_Rounded(6), help_text="West, south, east and north, in degrees.")
    revision = serializers.IntegerField(help_text="The revision of the constants that made the frame.")
    outcome = serializers.ChoiceField(
        [outcome.value for outcome in Outcome],
        help_text="`not_held` means that a sweep's primary product is no longer stored. `not_reproduced` "
        "means that the sweeps now give another value, as after an upgrade. In both cases "
        "`sweeps` and `steps` are empty.",
    )
    detail = serializers.CharField(allow_blank=True, help_text="Why there is no explanation, for people.")
    sweeps = WhySweepSerializer(
        many=True,
        help_text="The sweeps that reach the cell, in order of weight. Empty if no radar reached it.",
    )
    steps = WhyStepSerializer(
        many=True, help_text="The composite's steps, in order. The last one gives the value."
    )
    left_out = WhyRadarSerializer(many=True, help_text="Radars that the frame lacks, nearest first.")


class Why(LayerRoute):
    """The radars, gates and filters that gave a point its value."""

    query = (*POINT, TIME)

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        return {"responses": {200: WhySerializer}}

    def get(self, request: Request) -> Response:
        point, frame = self.point(), self.field().row
        found, absent = why(frame, *point), frame.left_out_slugs
        sites = Site.objects.filter(slug__in=[*frame.site_slugs, *absent])
        radars = {site.slug: _radar(site, found.cell) for site in sites}
        witnesses = found.explanation.witnesses
        total = sum(witness.weight for witness in witnesses) or 1
        answer = {
            **found.reading._asdict(),
            "cell": found.cell.edges_deg,
            "revision": frame.minute.revision_id,
            "outcome": found.outcome.value,
            "detail": _DETAILS.get(found.outcome, ""),
            "sweeps": [radars[witness.source.site] | _sweep(witness, total) for witness in witnesses],
            "steps": map(_step, found.explanation.steps),
            "left_out": sorted(
                (radars[slug] for slug in absent if slug in radars), key=lambda radar: radar["distance_km"]
            ),
        }
        return Response(WhySerializer(answer).data)


def _radar(site: Site, cell: Box) -> dict[str, Any]:
    names = {"site": site.slug, "name": site.name, "name_ja": site.name_ja}
    return {**names, "distance_km": distance_km(site, cell)}


def _sweep(witness: Witness, total: float) -> dict[str, Any]:
    sweep, own = witness.source.sweep, witness.weight or math.nan
    counted = [gate for gate in witness.gates if gate.weight]
    is_dry = not counted and any(gate.rate_mm_h == 0 for gate in witness.gates)  # beside rain seen well
    return {
        "elevation_deg": sweep.header.angle_deg,
        "end": sweep.header.end,
        "notes": sweep.notes,
        "rate_mm_h": 0.0 if is_dry else sum(gate.weight * gate.rate_mm_h for gate in counted) / own,
        "share": witness.weight / total,
        "kdp_share": sum(gate.weight for gate in counted if GateFlag.KDP in gate.flags) / own,
        "gates": [_gate(gate, total) for gate in witness.gates],
    }


def _gate(gate: Gate, total: float) -> dict[str, Any]:
    return {
        **vars(gate),
        "method": None if math.isnan(gate.rate_mm_h) else "kdp" if GateFlag.KDP in gate.flags else "zr",
        "weight": float(f"{gate.weight:.6g}"),
        "share": gate.weight / total,
        "flags": flag_names(gate.flags),
        "echo": gate.echo.name.lower() if gate.echo else None,
    }


def _step(step: Step) -> dict[str, Any]:
    neighbours = None if step.neighbours_mm_h is None else step.neighbours_mm_h[::-1].tolist()
    return {"step": step.name, "rate_mm_h": step.rate_mm_h, "neighbours_mm_h": neighbours}
