"""Keeping one row's or one step's trouble from the rest of a round."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")


def for_each(items: Iterable[Item], step: Callable[[Item], object]) -> None:
    """Take the step for every item, and only then raise the first error."""
    errors = []
    for item in items:
        try:
            step(item)
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]
