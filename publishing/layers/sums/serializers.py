"""The answers of /api/v1/sums/."""

from datetime import UTC
from typing import Any

from rest_framework import serializers

from processing.sums.adjustment import Use
from processing.sums.amounts import Amounts, rounded_mm
from publishing.layers.serializers import STATES, Dated, GridSerializer

NO_SUM = {"state": "missing", "sum_mm": None, "measured_mm": 0.0, "measured_min": 0, "factor": None}


def state_of(sum_mm: float | None) -> str:
    return "missing" if sum_mm is None else "rain" if sum_mm else "dry"


def values_of(cell: Amounts, factor: float | None = None) -> dict[str, Any]:
    sum_mm = rounded_mm(cell.sum_mm[0] * (factor or 1))
    return {
        "state": state_of(sum_mm),
        "sum_mm": sum_mm,
        "measured_mm": rounded_mm(cell.measured_mm[0] * (factor or 1)),
        "measured_min": int(cell.minutes[0]),
        "factor": factor and round(factor, 3),
    }


class _Sometimes(serializers.DateTimeField):
    """A time that only some layers have, and that may be null."""

    def __init__(self, help_text: str) -> None:
        super().__init__(required=False, default_timezone=UTC, help_text=help_text)


class SpotSerializer(serializers.Serializer):
    area = serializers.CharField(
        help_text="The name of the station's own region, the nearest town's province, or a square degree."
    )
    area_ja = serializers.CharField()
    town = serializers.CharField()
    town_ja = serializers.CharField()
    lat = serializers.FloatField(help_text="The latitude of the area's wettest cell.")
    lon = serializers.FloatField()
    sum_mm = serializers.FloatField()
    cells = serializers.IntegerField(help_text="How many cells of the area exceed the threshold.")


class RainAlarmSerializer(serializers.Serializer):
    threshold_mm = serializers.FloatField()
    spots = SpotSerializer(many=True, help_text="The wettest first.")
    tiles = serializers.CharField(help_text="Hatching over the cells that exceed it.")


class ScoreSerializer(serializers.Serializer):
    used = serializers.IntegerField(help_text="Gauges in the fit.")
    suspect = serializers.IntegerField(help_text="Gauges that are set aside.")
    scored = serializers.IntegerField(help_text="The gauges that the two errors are measured at.")
    radar_rmse_mm = serializers.FloatField(help_text="The error of the unadjusted sum.")
    adjusted_rmse_mm = serializers.FloatField(
        help_text="The error of the adjusted sum, at gauges that were left out of the fit."
    )


class _Dated(Dated):
    settled = serializers.BooleanField(
        help_text="False while it waits to be made again, as after a late frame."
    )
    window_min = serializers.IntegerField(
        required=False, help_text="The minutes summed. `cumulative` and `soil-water` have none."
    )
    start = _Sometimes("Only the layers of a period have it.")
    end = _Sometimes("Only the layers of a period have it.")
    spinning_up = serializers.BooleanField(
        required=False,
        help_text="In `cumulative` and `soil-water`: earlier rain is unknown, so the value may be low.",
    )


class SumSerializer(_Dated, GridSerializer):
    framed_min = serializers.IntegerField(required=False, help_text="How many of its minutes have a frame.")
    alarm = RainAlarmSerializer(allow_null=True, help_text="Only the layer `1h` has it.")
    score = ScoreSerializer(allow_null=True, help_text="Only an adjusted layer has it.")


class SumAtPointSerializer(_Dated):
    state = serializers.ChoiceField(STATES)
    sum_mm = serializers.FloatField(allow_null=True, help_text="Null if over 10% of the minutes are missing.")
    measured_mm = serializers.FloatField(help_text="What fell in the measured minutes alone.")
    measured_min = serializers.IntegerField(required=False, help_text="How many minutes were measured.")
    factor = serializers.FloatField(
        allow_null=True, help_text="The gauge adjustment's ratio, which both amounts already include."
    )
    wettest_end = _Sometimes("In a wettest layer: when that window ended. Null if it was dry.")
    since = _Sometimes("In cumulative: when the rain began. Null if there is none.")
    had_missing_rain = serializers.BooleanField(
        required=False, help_text="In cumulative and soil-water: the true value may be higher."
    )
    tanks_mm = serializers.ListField(
        child=serializers.FloatField(), required=False, help_text="In soil-water, from the top tank down."
    )


class AdjustingGaugeSerializer(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    use = serializers.ChoiceField(
        [use.value for use in Use], help_text="`light` means that it had too little rain to give a ratio."
    )
    gauge_mm = serializers.FloatField()
    radar_mm = serializers.FloatField()
    left_out_mm = serializers.FloatField(help_text="The adjusted sum there, from a fit without this gauge.")


class AdjustmentSerializer(_Dated):
    score = ScoreSerializer()
    gauges = AdjustingGaugeSerializer(many=True, help_text="Those at which gauge or radar has rain.")
