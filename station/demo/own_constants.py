"""Constants that the demo sets. It never replaces a value that someone else gave."""

from collections.abc import Mapping
from itertools import takewhile

from constants.keys import Key
from constants.models import DEMO_AUTHOR, Revision
from constants.revising import revise

AUTHOR = DEMO_AUTHOR


def is_free(key: Key) -> bool:
    """Whether it has its default, or was last changed by the demo."""
    value = Revision.objects.latest().constants.stored[key]
    if value == key.constant.default:
        return True
    newest_first = Revision.objects.order_by("-number").iterator()
    *_later, setter = takewhile(lambda each: each.constants.stored[key] == value, newest_first)
    return setter.author == AUTHOR


def set_free(values: Mapping[Key, object], why: str) -> None:
    revise({key: value for key, value in values.items() if is_free(key)}, author=AUTHOR, why=why)
