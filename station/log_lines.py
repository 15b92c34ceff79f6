"""How messages reach a terminal."""

import logging
import time


def printable(text: str) -> str:
    """Text from a file or its name, with control characters spelt out so that it stays text on one line."""
    return "".join(each if each.isprintable() or each == "\u3000" else ascii(each)[1:-1] for each in text)


class LineFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        level = "" if record.levelno <= logging.INFO else f"{record.levelname.lower()}: "
        return f"{time.strftime('%H:%M:%SZ', time.gmtime(record.created))} {level}{printable(record.message)}"


class WithoutTraceback(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.exc_info = None
        return True
