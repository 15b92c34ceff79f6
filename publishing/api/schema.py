"""Parts of the OpenAPI schema that several routes share."""

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

PERIOD = OpenApiParameter(
    "period", str, description="The signed value of a period link. It gives that period's frames alone."
)


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField(help_text="The cause, for people.")


def errors(*statuses: int) -> dict[tuple[int, str], type[ErrorSerializer]]:
    return {(status, "application/json"): ErrorSerializer for status in statuses}
