"""The process log's text in the reader's language. It is stored, searched and exported in English."""

from django.utils.translation import gettext_noop

from monitoring import causes
from publishing import notes
from publishing.phrases import Phrases

_KNOWN = Phrases(
    gettext_noop("not a delivery sweep"),
    gettext_noop("waiting for a file with the reflectivity"),
    gettext_noop("waiting for the radar's band"),
    gettext_noop("the site has no delivery elevation"),
    gettext_noop("live version {number}"),
    gettext_noop("sites: {count}"),
    gettext_noop("left out: {sites}"),
    gettext_noop("broad maps of version {number}: {maps}"),
    gettext_noop("version {number} to {receiver}"),
    gettext_noop("it had the minute already"),
)


def translated(text: str) -> str:
    """A line is one cause, or else notes with semicolons between."""
    if (cause := causes.translated(text)) != text:
        return cause
    return "; ".join(_KNOWN.translated(notes.translated(part)) for part in text.split("; "))
