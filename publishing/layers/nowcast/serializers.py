"""The answers that only forecasts have."""

from datetime import UTC

from rest_framework import serializers

from processing.sums import basins
from publishing.layers.serializers import STATES


class ForecastSerializer(serializers.Serializer):
    time = serializers.DateTimeField(
        default_timezone=UTC, help_text="When the sum ends, or when the forecast starts."
    )
    version = serializers.CharField(help_text="It changes when the grid is made again.")
    simulated = serializers.BooleanField(help_text="True if it holds any simulated data.")
    forecast = serializers.BooleanField(help_text="True in a forecast, and otherwise absent.")


class ForecastStatusSerializer(serializers.Serializer):
    current = ForecastSerializer(allow_null=True)
    reason = serializers.CharField(
        allow_null=True,
        help_text="Why there is no forecast: `no_frame`; `no_coverage` (every cell is missing); "
        "`short_history` (no frame of the same area is 10 to 30 minutes older); `pending`; "
        "`failed`; `not_made` (that minute was skipped); or `expired`. Null if there is one.",
    )
    detail = serializers.CharField(allow_null=True, help_text="The reason, in the caller's language.")
    layers = serializers.ListField(child=serializers.CharField(), help_text="The path of each layer's list.")


class _Step(serializers.Serializer):
    time = serializers.DateTimeField(default_timezone=UTC)
    lead_min = serializers.IntegerField()


class ForecastStepSerializer(_Step):
    state = serializers.ChoiceField(STATES)
    rate_mm_h = serializers.FloatField(allow_null=True, help_text="0 when dry, null when missing.")
    probability_percent = serializers.DictField(
        child=serializers.IntegerField(allow_null=True),
        help_text="The chance of 1, 10, 20 and 50 mm/h or more.",
    )


class ForecastAtPointSerializer(ForecastSerializer):
    summary = serializers.CharField(
        help_text="The outlook in a sentence or two, with times on the station's clock."
    )
    amount_mm = serializers.DictField(
        child=serializers.FloatField(allow_null=True), help_text="The rain in the first 30 and 60 minutes."
    )
    steps = ForecastStepSerializer(many=True)


class _BasinStep(_Step):
    state = serializers.ChoiceField(basins.STATES)
    covered = serializers.FloatField(help_text="The share of the area that has a forecast.")


class ForecastBasinRateSerializer(_BasinStep):
    mean_mm_h = serializers.FloatField(
        allow_null=True, help_text="The mean by area, over the part that is covered."
    )


class ForecastBasinAmountSerializer(_BasinStep):
    mean_mm = serializers.FloatField(
        allow_null=True, help_text="The mean rain since the forecast's start, over the part that is covered."
    )


class ForecastOverBasinSerializer(ForecastSerializer):
    amounts = ForecastBasinAmountSerializer(many=True)
    steps = ForecastBasinRateSerializer(many=True)
