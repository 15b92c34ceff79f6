"""The twin's routes: what we tell it, and what staff's programs can ask about it."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from constants.keys import INHERIT
from constants.language import gettext as _
from constants.revising import revise
from monitoring.constants.twin import agreement, comparison, state
from monitoring.constants.twin.client import ASKER_HEADER
from monitoring.constants.twin.models import Agreement, TwinCopy
from monitoring.web.api import StaffRoute
from publishing.api.schema import ErrorSerializer

NO_TWIN = "no_twin"


class TwinDifferenceSerializer(serializers.Serializer):
    key = serializers.CharField()
    ours = serializers.JSONField(help_text='"inherit" if nothing is set there.')
    theirs = serializers.JSONField()


class TwinDifferencesSerializer(serializers.Serializer):
    state = serializers.ChoiceField([*comparison.Standing, NO_TWIN])
    problem = serializers.CharField(help_text="Why the state is unknown.")
    twin = serializers.CharField(allow_null=True)
    fetched_at = serializers.DateTimeField(allow_null=True)
    age_s = serializers.IntegerField(allow_null=True)
    differences = TwinDifferenceSerializer(
        many=True,
        allow_null=True,
        help_text="By the last copy of the twin's constants. It is an empty list only if the state is "
        "`same`.",
    )


class AgreementSerializer(serializers.Serializer):
    time = serializers.DateTimeField()
    verdict = serializers.ChoiceField([*Agreement.Verdict.values, agreement.WAITING, agreement.NOT_COMPARED])
    causes = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        help_text="The sites whose `decisions`, `sweeps` or `constants` differ, and both versions of the "
        "`software`.",
    )


class AdoptionSerializer(serializers.Serializer):
    base = serializers.IntegerField(
        min_value=1, max_value=2**31 - 1, write_only=True, help_text="The revision that you saw."
    )
    why = serializers.CharField(write_only=True)
    keys = serializers.ListField(
        child=serializers.CharField(),
        min_length=1,
        write_only=True,
        help_text="The keys whose values to take from the twin.",
    )
    revision = serializers.IntegerField(read_only=True, help_text="In the answer: the new revision.")


class State(StaffRoute):
    @extend_schema(responses={200: state.TwinStateSerializer, 409: ErrorSerializer})
    def get(self, request: Request) -> Response:
        """This station's constants and newest checksums, for its twin."""
        if request.headers.get(ASKER_HEADER) in [copy.asker for copy in TwinCopy.objects.only("asker")]:
            return Response({"detail": _("A station cannot be its own twin.")}, status.HTTP_409_CONFLICT)
        return Response(state.own_state())


class Differences(StaffRoute):
    @extend_schema(responses=TwinDifferencesSerializer)
    def get(self, request: Request) -> Response:
        """The constants in which the twin differs, other than the local ones."""
        found = comparison.compare(timezone.now())
        if found is None:
            return Response(
                dict.fromkeys(TwinDifferencesSerializer().fields) | {"state": NO_TWIN, "problem": ""}
            )
        differences = [
            {"key": str(key), "ours": _json(ours), "theirs": _json(theirs)}
            for key, ours, theirs in found.differences
        ]
        return Response(
            {
                "state": found.standing,
                "problem": found.trouble,
                "twin": found.twin_name,
                "fetched_at": found.fetched_at,
                "age_s": found.age_s,
                "differences": differences if differences or found.is_current else None,
            }
        )


class Agreements(StaffRoute):
    @extend_schema(responses=AgreementSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Whether the twins' newest frames have the same cells, newest first."""
        return Response([vars(each) for each in agreement.newest(timezone.now())])


class Adopt(StaffRoute):
    @extend_schema(
        request=AdoptionSerializer,
        responses={200: AdoptionSerializer, 400: ErrorSerializer, 409: ErrorSerializer},
    )
    def post(self, request: Request) -> Response:
        """Take the twin's value for some keys, as a new revision."""
        asked = AdoptionSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        changes = comparison.adopting(asked.validated_data["keys"], timezone.now())
        base, why = asked.validated_data["base"], asked.validated_data["why"]
        return Response(
            {"revision": revise(changes, base=base, why=why, author=request.user.get_username()).number}
        )


def _json(value: Any) -> Any:
    return INHERIT.value if value is INHERIT else value
