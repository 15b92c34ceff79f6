"""A state as the board shows it."""

from collections.abc import Iterable

from django.db import models
from django.utils.translation import pgettext_lazy


class Sign(models.TextChoices):
    """Gravest first. Each value is a class of `.state` in the style sheet."""

    CRITICAL = "critical", pgettext_lazy("level", "Critical")
    WARNING = "warning", pgettext_lazy("level", "Warning")
    UNKNOWN = "unknown", pgettext_lazy("level", "Unknown")
    OK = "ok", pgettext_lazy("level", "Well")
    OFF = "off", pgettext_lazy("level", "Not watched")

    @property
    def rank(self) -> int:
        return list(Sign).index(self)

    def unless(self, in_doubt: bool) -> "Sign":
        """While a part of the station is dead, nothing is vouched for."""
        return Sign.UNKNOWN if in_doubt and self is Sign.OK else self


def gravest(signs: Iterable[Sign]) -> Sign:
    return min(signs, key=lambda sign: sign.rank)
