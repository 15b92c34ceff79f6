"""The answers of /api/v1/frames/ and /api/v1/rain/."""

from datetime import UTC

from rest_framework import serializers

from publishing.layers.serializers import STATES


class FrameSerializer(serializers.Serializer):
    time = serializers.DateTimeField(default_timezone=UTC, help_text="The minute that it shows.")
    held_until = serializers.DateTimeField(
        default_timezone=UTC,
        help_text="Its sweeps are still good until this minute, so it stands in for any later minute up "
        "to then that has no frame.",
    )
    version = serializers.IntegerField(help_text="It rises when the minute is made again.")
    simulated = serializers.BooleanField(help_text="True if it holds any simulated data.")
    bounds = serializers.ListField(
        child=serializers.FloatField(),
        allow_null=True,
        help_text="West, south, east and north, in degrees. Across the date line, east is over 180. Null "
        "if every cell is missing.",
    )
    sites = serializers.ListField(child=serializers.CharField(), help_text="The ids of the radars in it.")
    left_out = serializers.ListField(
        child=serializers.CharField(),
        help_text="The radars that reported in the last day, but are not in this frame.",
    )
    image = serializers.CharField(help_text="The path of a PNG of the whole frame.")
    maps = serializers.DictField(
        child=serializers.CharField(),
        help_text="The paths of ready-made pictures of the nation and of each region. Empty once they are "
        "no longer kept.",
    )
    tiles = serializers.CharField(help_text="The path of its tiles, with {z}, {x} and {y}.")


class ReadingSerializer(serializers.Serializer):
    state = serializers.ChoiceField(STATES)
    rate_mm_h = serializers.FloatField(allow_null=True, help_text="0 when dry, null when missing.")
    flags = serializers.ListField(
        child=serializers.CharField(),
        help_text="Any of `valid` (a radar measured the cell; without it, the value is filled in from its "
        "neighbours), `extinction` (heavy rain hides the cell from some radar), `kdp` (at least "
        "half of the weight is from Kdp-R) and `rain_layer` (a radar saw it below the melting "
        "layer).",
    )
    time = serializers.DateTimeField(
        allow_null=True,
        default_timezone=UTC,
        help_text="The time of the frame, which may be old. Null if the station has no frame.",
    )
    version = serializers.IntegerField(allow_null=True, help_text="The version of that frame.")
    simulated = serializers.BooleanField(help_text="True if it holds any simulated data.")
