"""Lines that a device posts with its token."""

from datetime import datetime
from typing import Any

from rest_framework import exceptions, serializers

from constants.errors import BadInput
from constants.language import about
from constants.language import gettext as _
from monitoring.logs.limiter import Limiter, Rate
from monitoring.logs.models import Level, Line, Log, Origin, Result, Work
from monitoring.logs.shapes import LEVELS, AnyText, Time
from monitoring.logs.writer import unsaved
from monitoring.web.strict_input import checked
from processing.pipeline.intake.admission import FURTHEST_AHEAD

MOST_LINES = 200
EACH_DEVICE = Rate(5, 1000)
LIMITER = Limiter(Origin.API, each=EACH_DEVICE, overall=Rate(50, 5000))

_OF_WORK = ("result", "data_time", "elevation_deg", "received_at", "revision")


class PostedLineSerializer(serializers.Serializer):
    text = AnyText(default="", help_text="Cut at 4,000 characters.")
    level = serializers.ChoiceField(LEVELS, default="info")
    time = Time(required=False, help_text="The default is now.")
    site = serializers.SlugField(max_length=64, required=False)
    work = serializers.ChoiceField(
        Work.values, required=False, help_text="With this and `result`, the line goes to the process log."
    )
    result = serializers.ChoiceField(Result.values, required=False)
    data_time = Time(required=False)
    elevation_deg = serializers.FloatField(min_value=-90, max_value=180, required=False)
    received_at = Time(required=False)
    revision = serializers.IntegerField(min_value=1, max_value=2**31 - 1, required=False)
    simulated = serializers.BooleanField(required=False)


def take(device: str, sender: str, given: list[Any], now: datetime) -> None:
    """All of the lines or none, so that a sender may safely try again."""
    if not LIMITER.allow(device, now, len(given)):
        raise exceptions.Throttled(
            len(given) / EACH_DEVICE.per_s, _("Too many lines; none of these was stored.")
        )
    lines = []
    for place, fields in enumerate(given):
        try:
            lines.append(unsaved(**_columns(fields, now), device=device, sender=sender, origin=Origin.API))
        except BadInput as error:
            raise BadInput(about(f"lines[{place}]", error)) from error
    Line.objects.bulk_create(lines)


def _columns(given: Any, now: datetime) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise BadInput(_('a line is an object, such as {"level": "error", "text": "fan 2 has stopped"}'))
    fields = checked(given, PostedLineSerializer(data=given), _("field"))
    if "work" in fields and "result" not in fields:
        raise BadInput(_("a line with work needs its result"))
    if "work" not in fields and (not fields["text"] or fields.keys() & _OF_WORK):
        raise BadInput(_("a line without work has a text, and none of %(names)s", names=", ".join(_OF_WORK)))
    if (at := fields.pop("time", now)) > now + FURTHEST_AHEAD:
        raise BadInput(_("its time is in the future; check both clocks and time zones"))
    log = Log.PROCESS if "work" in fields else Log.ERROR
    return fields | {"at": at, "log": log, "level": Level[fields["level"].upper()]}
