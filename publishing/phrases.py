"""Sentences that were stored in English, figures and names filled in, shown in the reader's language."""

import re

from django.utils.translation import gettext

_BLANK = re.compile(r"\\\{(\w+)\\\}")  # {name}, once escaped
_LONGEST = 1000  # characters; a longer text is none of ours, and could take long to match


class Phrases:
    """Each phrase is a message of the catalogue, with `{name}` where its writer fills something in."""

    def __init__(self, *phrases: str) -> None:
        self._patterns = {
            phrase: re.compile(_BLANK.sub(r"(?P<\1>.+?)", re.escape(phrase))) for phrase in phrases
        }

    def translated(self, text: str) -> str:
        """A phrase may follow what it is about, as in `NAME: phrase`. Other text stays as it is."""
        about, _, rest = text.partition(": ")
        if said := self._said(rest):
            return f"{self._said(about) or about}: {said}"
        return self._said(text) or text

    def _said(self, text: str) -> str | None:
        """The first phrase that fits decides."""
        if len(text) > _LONGEST:
            return None
        for phrase, pattern in self._patterns.items():
            if found := pattern.fullmatch(text):
                return gettext(phrase).format_map(found.groupdict())
        return None
