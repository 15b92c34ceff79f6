"""/api/v1/constants/export/ and /api/v1/constants/import/"""

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.exchange import imports, writer
from constants.models import Revision
from constants.revising import find_revision
from monitoring.constants.api import save
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from monitoring.web.shapes import ERRORS

_FORMS = {"text": ("text/plain", "txt"), "csv": ("text/csv", "csv")}  # media type and suffix


class ExportQuery(serializers.Serializer):
    form = serializers.ChoiceField(list(_FORMS), default="text")
    revision = serializers.IntegerField(required=False, help_text="The default is the latest.")


class ImportQuery(save.RestoringSerializer):
    replace = serializers.BooleanField(
        default=False, help_text="Also remove the sites' and devices' values that the file lacks."
    )


class Export(StaffRoute):
    @extend_schema(
        operation_id="constants_export",
        summary="A revision as a file",
        parameters=[ExportQuery],
        responses={**{(200, media): OpenApiTypes.STR for media, _suffix in _FORMS.values()}, **ERRORS},
    )
    def get(self, request: Request) -> HttpResponse:
        asked = strict_input.query(request, ExportQuery)
        revision = find_revision(asked["revision"]) if "revision" in asked else Revision.objects.latest()
        media, suffix = _FORMS[asked["form"]]
        return HttpResponse(
            writer.export(revision, asked["form"]),
            content_type=f"{media}; charset=utf-8",
            headers={"Content-Disposition": f'attachment; filename="constants-{revision.number}.{suffix}"'},
        )


class Import(StaffRoute):
    parser_classes = (strict_input.RawFile,)

    @extend_schema(
        operation_id="constants_import",
        summary="Store a file's values as the next revision",
        description="The body is the file, in text or CSV. Its content tells which.",
        parameters=[ImportQuery],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses=save.OUTCOMES,
    )
    def post(self, request: Request) -> Response:
        options, data = strict_input.query(request, ImportQuery), request.data.get("file", b"")
        imported = imports.changes_from(
            data, "the file", replace=options["replace"], with_local=options["with_local"]
        )
        imported.refuse_clashes()
        warnings = [*imported.notes, *imported.undoings]
        return save.change(
            request, imported.changes, options, why="Import", skipped=imported.skipped, warnings=warnings
        )
