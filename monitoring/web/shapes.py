"""The JSON that several routes share."""

from datetime import UTC
from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from constants.declarations.constant import Kind, Origin
from constants.keys import INHERIT
from constants.places import Setting
from constants.values import Difference
from publishing.api.schema import ErrorSerializer

ERRORS = dict.fromkeys((400, 401, 403), ErrorSerializer)


class PlaceQuery(serializers.Serializer):
    band = serializers.CharField(required=False, help_text="X, C or S.")
    site = serializers.CharField(
        required=False, help_text="A site's id. The values that it inherits are listed too."
    )
    device = serializers.CharField(required=False, help_text="A device's id.")


class SettingSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="station/NAME, band/B/NAME, site/ID/NAME or device/ID/NAME.")
    value = serializers.JSONField(allow_null=True, help_text="Null leaves the choice to the station.")
    unit = serializers.CharField(source="key.constant.unit")
    range = serializers.CharField(
        source="key.constant.domain.describe", help_text="What is allowed, in words."
    )
    default = serializers.JSONField(allow_null=True)
    origin = serializers.ChoiceField(
        [each.value for each in Origin], help_text="Where the default comes from."
    )
    kind = serializers.ChoiceField([each.value for each in Kind], source="key.constant.kind")
    inherited_from = serializers.SerializerMethodField(
        help_text='"default" or "band X"; null if it is set here.'
    )
    help = serializers.SerializerMethodField()

    def get_inherited_from(self, setting: Setting) -> str | None:
        return setting.inherited_from or None

    def get_help(self, setting: Setting) -> str:
        return gettext(setting.key.constant.help)


class RevisionSerializer(serializers.Serializer):
    revision = serializers.IntegerField(source="number")
    time = serializers.DateTimeField(source="created_at", default_timezone=UTC)
    author = serializers.CharField()
    why = serializers.CharField()


class DifferenceSerializer(serializers.Serializer):
    key = serializers.CharField()
    before = serializers.JSONField(allow_null=True, help_text='"inherit" if nothing was set at that place.')
    after = serializers.JSONField(allow_null=True, help_text='"inherit" if nothing is set there now.')

    def to_representation(self, instance: Difference) -> dict[str, Any]:
        before, after = (INHERIT.value if each is INHERIT else each for each in instance[1:])
        return {"key": str(instance.key), "before": before, "after": after}
