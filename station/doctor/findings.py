from enum import StrEnum
from typing import NamedTuple


class Verdict(StrEnum):
    OK = "ok"
    WARNING = "warning"  # the station can work
    FAULT = "FAULT"
    SKIPPED = "skipped"  # nothing is known


class Finding(NamedTuple):
    verdict: Verdict
    text: str
    fix: str = ""


def ok(text: str) -> Finding:
    return Finding(Verdict.OK, text)


def warning(text: str, fix: str) -> Finding:
    return Finding(Verdict.WARNING, text, fix)


def fault(text: str, fix: str) -> Finding:
    return Finding(Verdict.FAULT, text, fix)


def skipped(why: str) -> Finding:
    return Finding(Verdict.SKIPPED, why)
