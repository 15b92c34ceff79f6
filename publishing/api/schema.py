"""Parts of the OpenAPI schema that several routes share."""

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

PERIOD = OpenApiParameter(
    "period",
    str,
    description="The value from a period link. The answer is then limited to that period's frames.",
)


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField(help_text="What went wrong, in words.")


def errors(*statuses: int) -> dict[tuple[int, str], type[ErrorSerializer]]:
    return {(status, "application/json"): ErrorSerializer for status in statuses}
