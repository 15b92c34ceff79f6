"""Translation for the plain-Python parts. Messages stay in English until Django lends its catalogue."""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def use(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate


def gettext(message: str) -> str:
    return _translate(message)


def gettext_noop(message: str) -> str:
    """Mark text that is translated where it is shown."""
    return message
