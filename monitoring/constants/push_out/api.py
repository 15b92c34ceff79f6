"""Push-out for a device that does not share the database."""

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from constants import push_out
from constants.accounts import tokens
from constants.language import gettext as _
from constants.models import Device, Revision
from constants.revising import find_revision
from monitoring.constants.twin.state import DocumentSerializer
from monitoring.web.api import StaffRoute
from publishing.api.schema import ErrorSerializer


class DeviceConstantsSerializer(serializers.Serializer):
    revision = serializers.IntegerField()
    constants = DocumentSerializer()


class ReportSerializer(serializers.Serializer):
    revision = serializers.IntegerField(
        min_value=1, max_value=2**31 - 1, allow_null=True, help_text="The revision that the device runs."
    )
    problem = serializers.CharField(
        max_length=500, allow_blank=True, default="", help_text="Why it cannot load a later one."
    )


class DeviceConstants(StaffRoute):
    @extend_schema(responses={200: DeviceConstantsSerializer, 404: ErrorSerializer})
    def get(self, request: Request, slug: str) -> Response:
        """The latest revision, without other devices' values."""
        device, latest = _own(request, slug), Revision.objects.latest()
        document = latest.constants.to_document() | {
            "devices": {device.slug: latest.constants.for_device(device.slug)}
        }
        return Response({"revision": latest.number, "constants": document})

    @extend_schema(request=ReportSerializer, responses={204: None, 400: ErrorSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Report the revision that the device runs."""
        device, said = _own(request, slug), ReportSerializer(data=request.data)
        said.is_valid(raise_exception=True)
        number = said.validated_data["revision"]
        push_out.report(
            device.slug,
            number and find_revision(number).number,
            said.validated_data["problem"],
            timezone.now(),
        )
        return Response(status=status.HTTP_204_NO_CONTENT)


def _own(request: Request, slug: str) -> Device:
    if (token := tokens.machine_of(request)) and token.name != slug:
        raise exceptions.PermissionDenied(_("This token belongs to another device."))
    return get_object_or_404(Device, slug=slug)
