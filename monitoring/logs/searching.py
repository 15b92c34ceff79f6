"""Which lines a reader wants, for the page, the API and the export alike."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime

from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from monitoring import paging
from monitoring.logs.models import Level, Line, Log


def folded(text: str) -> str:
    """Without the differences of case and width: ＥＲＲ is err, and ｴﾗｰ is エラー."""
    return unicodedata.normalize("NFKC", text).casefold()


@dataclass(frozen=True)
class Search:
    log: str = ""
    device: str = ""
    site: str = ""
    level: int = Level.INFO  # the least
    start: datetime | None = None
    end: datetime | None = None  # excluded
    text: str = ""  # every word of it, in any order

    def page(self, after: paging.Cursor | None, size: int) -> paging.Page:
        return paging.page(self.sources(), after, size)

    def sources(self) -> list[QuerySet[Line]]:
        lines, words = Line.objects.all(), folded(self.text).split()
        for column, slug in (("device", self.device), ("site", self.site)):
            if slug and words and connection.vendor == "sqlite":
                # The cast keeps SQLite off this column's index, and on the one that holds the text.
                lines = lines.alias(slug=Cast(column, TextField())).filter(slug=slug)
            elif slug:
                lines = lines.filter(**{column: slug})
        bounds = {
            "level__gte": self.level > Level.INFO and self.level,
            "at__gte": self.start,
            "at__lt": self.end,
        }
        lines = lines.filter(**{lookup: bound for lookup, bound in bounds.items() if bound})
        for word in words:
            lines = lines.filter(folded__contains=word)
        return [lines.filter(log=log) for log in Log.values if self.log in ("", log)]
