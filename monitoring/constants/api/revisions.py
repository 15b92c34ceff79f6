"""/api/v1/constants/revisions/ and /api/v1/constants/diff/"""

from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants import revising
from constants.errors import BadInput
from constants.models import Revision
from monitoring.constants.api import save
from monitoring.constants.api.current import ConstantsSerializer
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from monitoring.web.shapes import ERRORS, DifferenceSerializer, PlaceQuery, RevisionSerializer
from publishing.api.schema import ErrorSerializer

PAGE_LENGTH = 100


class PageQuery(serializers.Serializer):
    before = serializers.IntegerField(required=False, min_value=1, help_text="List those below this number.")


class DiffQuery(serializers.Serializer):
    before = serializers.IntegerField(required=False, help_text="Default: the revision just before `after`.")
    after = serializers.IntegerField(required=False, help_text="The default is the latest revision.")


class DiffSerializer(serializers.Serializer):
    before = serializers.IntegerField()
    after = serializers.IntegerField()
    differences = DifferenceSerializer(many=True)


def _in_path(number: int) -> Revision:
    try:
        return revising.find_revision(number)
    except BadInput as error:
        raise exceptions.NotFound(str(error)) from error


class Revisions(StaffRoute):
    @extend_schema(
        operation_id="constants_revisions",
        summary="The revisions, newest first",
        description=f"At most {PAGE_LENGTH}. If there are more, the `Link` header names the next page.",
        parameters=[PageQuery],
        responses={200: RevisionSerializer(many=True), **ERRORS},
    )
    def get(self, request: Request) -> Response:
        revisions = Revision.objects.defer("document").order_by("-number")
        if before := strict_input.query(request, PageQuery).get("before"):
            revisions = revisions.filter(number__lt=before)
        found = list(revisions[: PAGE_LENGTH + 1])
        response = Response(RevisionSerializer(found[:PAGE_LENGTH], many=True).data)
        if len(found) > PAGE_LENGTH:
            response["Link"] = f'<{request.path}?before={found[PAGE_LENGTH - 1].number}>; rel="next"'
        return response


class OneRevision(StaffRoute):
    @extend_schema(
        operation_id="constants_revision",
        summary="The constants of one revision",
        parameters=[PlaceQuery],
        responses={200: ConstantsSerializer, 404: ErrorSerializer, **ERRORS},
    )
    def get(self, request: Request, number: int) -> Response:
        return Response(
            ConstantsSerializer(_in_path(number), context=strict_input.query(request, PlaceQuery)).data
        )


class RollBack(StaffRoute):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(
        operation_id="constants_rollback",
        summary="Store this revision's values as the next revision",
        request=save.RestoringSerializer,
        responses={404: ErrorSerializer, **save.OUTCOMES},
    )
    def post(self, request: Request, number: int) -> Response:
        options, target = strict_input.body(request, save.RestoringSerializer), _in_path(number)
        changes = revising.changes_back_to(target, with_local=options["with_local"])
        skipped = revising.kept_by_roll_back(target, changes)
        return save.change(request, changes, options, why=f"Roll-back to {target}", skipped=skipped)


class Diff(StaffRoute):
    @extend_schema(
        operation_id="constants_diff",
        summary="What differs between two revisions",
        parameters=[DiffQuery],
        responses={200: DiffSerializer, **ERRORS},
    )
    def get(self, request: Request) -> Response:
        asked = strict_input.query(request, DiffQuery)
        after = revising.find_revision(asked["after"]) if "after" in asked else Revision.objects.latest()
        before = revising.find_revision(asked.get("before", max(after.number - 1, 1)))
        differences = before.constants.differences(after.constants)
        answer = {"before": before.number, "after": after.number, "differences": differences}
        return Response(DiffSerializer(answer).data)
