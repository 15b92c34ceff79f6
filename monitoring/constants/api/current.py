"""/api/v1/constants/"""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.errors import BadInput
from constants.keys import Changes, Key
from constants.language import gettext as _
from constants.listing import settings_of
from constants.models import Revision
from monitoring.constants.api import save
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from monitoring.web.shapes import ERRORS, PlaceQuery, RevisionSerializer, SettingSerializer

MOST_CHANGES = 20_000


class ConstantsSerializer(RevisionSerializer):
    constants = serializers.SerializerMethodField()

    @extend_schema_field(SettingSerializer(many=True))
    def get_constants(self, revision: Revision) -> Any:
        return SettingSerializer(settings_of(revision.constants, **self.context), many=True).data


class EditSerializer(save.SavingSerializer):
    changes = serializers.DictField(help_text='New values by key. "inherit" ends a site\'s override.')


def changes_of(given: Mapping[str, Any]) -> Changes:
    if len(given) > MOST_CHANGES:
        raise BadInput(_("changes: give at most %(limit)s", limit=MOST_CHANGES))
    changes: dict[Key, Any] = {}
    for text, value in given.items():
        if (key := Key.parse(text[:300])) in changes:
            raise BadInput(_("%(key)s is given twice", key=key))
        changes[key] = value
    return changes


class Constants(StaffRoute):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(
        operation_id="constants",
        summary="The constants in force",
        description="With no place: the station's, every band's, and whatever is set for a site or a device.",
        parameters=[PlaceQuery],
        responses={200: ConstantsSerializer, **ERRORS},
    )
    def get(self, request: Request) -> Response:
        place = strict_input.query(request, PlaceQuery)
        return Response(ConstantsSerializer(Revision.objects.latest(), context=place).data)

    @extend_schema(
        operation_id="constants_edit",
        summary="Change constants that are not internal, all or none",
        request=EditSerializer,
        responses=save.OUTCOMES,
    )
    def patch(self, request: Request) -> Response:
        edit = strict_input.body(request, EditSerializer)
        return save.change(request, changes_of(edit["changes"]), edit)
