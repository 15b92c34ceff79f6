import gzip
import json

import pytest
from django.conf import settings

from tests.publishing.frames import at, store

pytestmark = pytest.mark.usefixtures("home", "db")

GZIP = {"Accept-Encoding": "gzip, br"}
SCRIPT = "/static/vendor/leaflet/leaflet.js"


def test_a_static_file_is_compressed_for_those_who_accept_it_and_can_be_revalidated(client):
    source = (settings.SOURCE / SCRIPT[1:]).read_bytes()
    packed, plain = client.get(SCRIPT, headers=GZIP), client.get(SCRIPT)
    body = packed.getvalue()
    assert gzip.decompress(body) == plain.getvalue() == source
    assert int(packed["Content-Length"]) == len(body) < len(source) / 3
    assert packed["Vary"] == plain["Vary"] == "Accept-Encoding"
    assert client.get(SCRIPT, headers=GZIP | {"If-None-Match": packed["ETag"]}).status_code == 304
    assert client.get(SCRIPT, headers=GZIP | {"Range": "bytes=0-9"}).getvalue() == source[:10]


def test_json_and_the_map_are_compressed_but_not_a_page_that_may_show_a_secret(client_as):
    for minute in range(3):
        store(at(minute), {})
    client = client_as("map")
    assert len(json.loads(gzip.decompress(client.get("/api/v1/frames/", headers=GZIP).content))) == 3
    encodings = [client.get(path, headers=GZIP).get("Content-Encoding") for path in ("/", "/account/")]
    assert encodings == ["gzip", None]
