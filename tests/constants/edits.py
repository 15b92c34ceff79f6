"""Short ways for tests to change and read the constants."""

from constants.keys import Key
from constants.models import Revision
from constants.revising import revise

TRIANGLE = [{"polygon": [[139.0, 35.0], [139.1, 35.0], [139.0, 35.1]], "elevation_deg": [0.0, 2.0]}]


def keyed(values):
    return {Key.parse(text): value for text, value in values.items()}


def edit(values, **options):
    return revise(keyed(values), **{"author": "sato", "why": "test", **options})


def stored(text):
    return Revision.objects.latest().constants.stored.get(Key.parse(text))
