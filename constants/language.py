"""Messages that can be said again in another language, in plain Python.

They stay in English until Django lends its catalogue. `pack` and `unpack` carry them through anything that
holds text: a column, a file, or a pipe to another process.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Integral, Real
from typing import Any, Self

_PACKED = "\x1e1"  # the record separator, and the version of what follows it

_translate: Callable[[str], str] = str


class Message(str):
    """Text in the language of the moment, which remembers its key and values.

    The key is the English, with `%(name)s` for each value. `str()`, an f-string or a template says it afresh
    in the reader's language. Slicing it, adding to it or putting it in an f-string leaves plain text.
    """

    key: str
    values: dict[str, str | float]

    def __new__(cls, key: str, values: Mapping[str, object]) -> Self:
        kept = {name: _value(value) for name, value in values.items()}
        text = _translate(key)
        with suppress(KeyError, TypeError, ValueError):  # a mistake in its wording must not hide an alarm
            text = text % kept if kept else text
        message = super().__new__(cls, text)
        message.key, message.values = key, kept
        return message

    def __str__(self) -> "Message":
        return Message(self.key, self.values)

    def __mod__(self, values: Mapping[str, object]) -> "Message":
        return Message(self.key, values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.key, self.values)


def use(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate


@contextmanager
def using(translate: Callable[[str], str]) -> Iterator[None]:
    """For a command with no Django. It holds for every thread."""
    usual = _translate
    use(translate)
    try:
        yield
    finally:
        use(usual)


def gettext(key: str, /, **values: object) -> str:
    """A value is a number, a text, another message, or an error that holds one."""
    return Message(key, values)


def gettext_noop(key: str) -> str:
    """Mark text that is translated where it is shown."""
    return key


def joined(separator: str, parts: Iterable[object]) -> str:
    """As `separator.join`, but each part stays a message."""
    values = {str(place): part for place, part in enumerate(parts)}
    return Message(separator.join(f"%({name})s" for name in values), values)


def about(subject: object, message: object) -> str:
    """`subject: message`."""
    return joined(": ", (subject, message))


def cleaned(text: str, clean: Callable[[str], str]) -> str:
    """Apply `clean` to what came from outside: a message's values, or all of a plain text."""
    if not isinstance(text, Message):
        return clean(text)
    texts = {name: cleaned(value, clean) for name, value in text.values.items() if isinstance(value, str)}
    return Message(text.key, text.values | texts)


def pack(data: Any) -> Any:
    """A text, or lists and dictionaries of texts, with each message as a plain string that keeps its key."""
    return _each_text(data, _packed)


def unpack(data: Any) -> Any:
    """The reverse of `pack`. Plain text stays as it is. Not for what strangers send."""
    return _each_text(data, _unpacked)


def _value(value: object) -> str | float:
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(str(value))  # float32's 0.1 stays 0.1
    return str(value)


def _each_text(data: Any, change: Callable[[str], str]) -> Any:
    if isinstance(data, dict):
        return {name: _each_text(each, change) for name, each in data.items()}
    if isinstance(data, list | tuple):
        return [_each_text(each, change) for each in data]
    return change(data) if isinstance(data, str) else data


def _packed(text: str) -> str:
    if isinstance(text, Message):
        return _PACKED + json.dumps(_tree(text), separators=(",", ":")) if text else ""
    return _packed(joined("", [text])) if text.startswith(_PACKED) else text


def _tree(value: str | float) -> Any:
    if isinstance(value, Message):
        return [value.key, {name: _tree(each) for name, each in value.values.items()}]
    return value


def _unpacked(text: str) -> str:
    if text.startswith(_PACKED):
        with suppress(ValueError, TypeError, AttributeError):
            return str(_message(json.loads(text.removeprefix(_PACKED))))
    return text


def _message(tree: Any) -> Any:
    if isinstance(tree, list):
        key, values = tree
        return Message(key, {name: _message(each) for name, each in values.items()})
    return tree
