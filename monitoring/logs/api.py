"""Reading, exporting and posting log lines."""

from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from constants.accounts import tokens
from constants.errors import BadInput
from constants.language import gettext as _
from monitoring.logs import export, posted
from monitoring.logs.search import Search
from monitoring.logs.shapes import LogPageSerializer, LogPagingSerializer, LogSearchSerializer
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from monitoring.web.paging import Cursor
from publishing.api.schema import ErrorSerializer
from publishing.csv_download import csv_download

LARGEST_POST_BYTES = 1_000_000


class Logs(StaffRoute):
    @extend_schema(parameters=[LogPagingSerializer], responses={200: LogPageSerializer, 400: ErrorSerializer})
    def get(self, request: Request) -> Response:
        """Lines of the process log and the error log, newest first."""
        asked = strict_input.query(request, LogPagingSerializer)
        after, size = Cursor.read(asked.pop("after")), asked.pop("limit")
        lines, older = Search(**asked).page(after, size)
        following = older and replace_query_param(request.get_full_path(), "after", older.text)
        return Response(LogPageSerializer({"lines": lines, "next": following}).data)


class LogsCsv(StaffRoute):
    @extend_schema(parameters=[LogSearchSerializer], responses={(200, "text/csv"): str, 400: ErrorSerializer})
    def get(self, request: Request) -> HttpResponseBase:
        """Every line that matches, newest first, as a file that Excel opens."""
        search = Search(**strict_input.query(request, LogSearchSerializer))
        return csv_download(f"logs-{timezone.localtime():%Y%m%d-%H%M%S}.csv", export.rows(search))


class _Batch(serializers.Serializer):
    lines = serializers.JSONField()


class DeviceLogs(StaffRoute):
    parser_classes = [strict_input.StrictJson]

    @extend_schema(
        request=inline_serializer("PostedLines", {"lines": posted.PostedLineSerializer(many=True)}),
        responses={204: None, 400: ErrorSerializer, 429: ErrorSerializer},
    )
    def post(self, request: Request, slug: str) -> Response:
        """Add up to 200 lines to a device's logs.

        Only its own token may, and not an administrator's. All are stored or none, so it is safe to try again
        after a 429.
        """
        if not (token := tokens.machine_of(request)) or token.name != slug:
            raise exceptions.PermissionDenied(_("Only this device's own token may write in its name."))
        if int(request.META.get("CONTENT_LENGTH") or 0) > LARGEST_POST_BYTES:
            raise BadInput(_("the body is larger than %(limit)s MB", limit=LARGEST_POST_BYTES // 1_000_000))
        lines = strict_input.body(request, _Batch)["lines"]
        if not isinstance(lines, list) or len(lines) > posted.MOST_LINES:
            raise BadInput(_("lines: give a list of at most %(limit)s", limit=posted.MOST_LINES))
        posted.take(slug, request.META.get("REMOTE_ADDR", "")[:64], lines, timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)
