"""The answers of a layer that has no shapes of its own."""

from datetime import UTC

from rest_framework import serializers

from processing.sums import basins

STATES = ("rain", "dry", "missing")


class Dated(serializers.Serializer):
    time = serializers.DateTimeField(
        default_timezone=UTC, help_text="When the sum ends, or when the forecast starts."
    )
    version = serializers.CharField(help_text="It changes when the grid is made again.")
    simulated = serializers.BooleanField(help_text="True if it holds any simulated data.")
    forecast = serializers.BooleanField(required=False, help_text="True in a forecast, and otherwise absent.")
    lead_min = serializers.IntegerField(
        required=False, help_text="A forecast is for this many minutes after `time`."
    )


class GridSerializer(Dated):
    image = serializers.CharField(help_text="The path of a PNG of the whole grid.")
    tiles = serializers.CharField(help_text="The path of its tiles, with {z}, {x} and {y}.")


class GridAtPointSerializer(Dated):
    state = serializers.ChoiceField(STATES)
    value = serializers.FloatField(allow_null=True, help_text="0 when dry, null when missing.")


class GridOverBasinSerializer(Dated):
    state = serializers.ChoiceField(
        basins.STATES, help_text="`partial` means that only some of the basin's cells have a value."
    )
    mean = serializers.FloatField(
        allow_null=True, help_text="The mean by area, over the part that is covered."
    )
    unit = serializers.CharField()
    covered = serializers.FloatField(help_text="The share of the area that has a value.")
    wettest_end = serializers.DateTimeField(
        required=False, default_timezone=UTC, help_text="In a wettest layer: when that window ended."
    )
