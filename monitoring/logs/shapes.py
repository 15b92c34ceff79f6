"""What the logs' API takes and gives."""

from datetime import UTC, datetime
from typing import Any

from rest_framework import serializers

from constants.language import gettext as _
from monitoring.logs.models import Level, Line, Log
from monitoring.web.filter_form import LONGEST_SEARCH
from publishing.api import parameters

LEVELS = [each.name.lower() for each in Level]


class Time(serializers.DateTimeField):
    """It must name its zone, and is given in UTC."""

    def __init__(self, **options: Any) -> None:
        super().__init__(default_timezone=UTC, **options)

    def to_internal_value(self, value: Any) -> datetime:
        return parameters.time(str(self.field_name), str(value))


class AnyText(serializers.CharField):
    """A line is not lost for holding a NUL, which is spelt out when it is stored."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_blank=True, **options)
        self.validators = []


class LogSearchSerializer(serializers.Serializer):
    log = serializers.ChoiceField(Log.values, required=False)
    device = serializers.SlugField(max_length=64, required=False, help_text="A device's id.")
    site = serializers.SlugField(max_length=64, required=False, help_text="A site's id.")
    level = serializers.ChoiceField(LEVELS, default="info", help_text="This level and worse.")
    start = Time(required=False, help_text="The earliest time to list.")
    end = Time(required=False, help_text="Lines of this time and later are left out.")
    text = serializers.CharField(
        max_length=LONGEST_SEARCH,
        required=False,
        help_text="Words that must all occur, in any case or width.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if {"start", "end"} <= attrs.keys() and attrs["end"] <= attrs["start"]:
            raise serializers.ValidationError({"end": _("it is not after start")})
        return attrs | {"level": Level[attrs["level"].upper()]}


class LogPagingSerializer(LogSearchSerializer):
    limit = serializers.IntegerField(min_value=1, max_value=1000, default=100)
    after = serializers.CharField(default="", help_text="The place to go on from. Take it from `next`.")


class LogLineSerializer(serializers.ModelSerializer):
    time = Time(source="at")
    level = serializers.SerializerMethodField()
    data_time = Time(allow_null=True)
    received_at = Time(allow_null=True)

    class Meta:
        model = Line
        exclude = ["at", "folded"]
        extra_kwargs = {
            "proven": {"help_text": "False if anyone could have sent it in that device's name."},
            "sender": {"help_text": "The network address that it came from."},
        }

    def get_level(self, line: Line) -> str:
        return Level(line.level).name.lower()


class LogPageSerializer(serializers.Serializer):
    lines = LogLineSerializer(many=True)
    next = serializers.CharField(allow_null=True, help_text="The path of the older lines.")
