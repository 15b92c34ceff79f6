"""gzip for static files and JSON. An embedded station has no nginx before it to do that."""

import gzip
from functools import lru_cache

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.middleware.gzip import GZipMiddleware, re_accepts_gzip
from django.utils.cache import patch_vary_headers

_STATIC_TEXT = (".css", ".js", ".json", ".svg")


class Compression(GZipMiddleware):
    """Pages are left to their views: a compressed page's length can betray a secret that it shows."""

    def process_request(self, request: HttpRequest) -> None:
        # WhiteNoise compares tags letter by letter, and that of a compressed file is marked as weak.
        if _is_static_text(request) and (tag := request.META.get("HTTP_IF_NONE_MATCH")):
            request.META["HTTP_IF_NONE_MATCH"] = tag.removeprefix("W/")

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if request.method != "GET" or response.status_code != 200 or "Content-Encoding" in response:
            return response
        if _is_static_text(request) and isinstance(response, StreamingHttpResponse):
            patch_vary_headers(response, ["Accept-Encoding"])
            if re_accepts_gzip.search(request.headers.get("Accept-Encoding", "")):
                _pack_file(response)
        elif response.get("Content-Type") == "application/json":
            return super().process_response(request, response)
        return response


def _is_static_text(request: HttpRequest) -> bool:
    return request.path.startswith(settings.STATIC_URL) and request.path.endswith(_STATIC_TEXT)


def _pack_file(response: StreamingHttpResponse) -> None:
    packed = _packed(response.getvalue())
    response.streaming_content = iter([packed])
    response["Content-Encoding"], response["Content-Length"] = "gzip", len(packed)
    response["ETag"] = f"W/{response['ETag']}"


@lru_cache(maxsize=128)
def _packed(content: bytes) -> bytes:
    return gzip.compress(content, mtime=0)
