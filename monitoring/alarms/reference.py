"""Prints docs/reference/alarm-conditions.md, the manual's table of conditions."""

from itertools import groupby

from monitoring.alarms.catalogue import conditions

_HEAD = """# Alarm conditions

Generated from the `advice.py` files in `monitoring/`. The board, notifications and the API give the same
advice, in English or Japanese. [alarms.md](../duty/alarms.md) tells how an alarm behaves."""


def page() -> str:
    lines = [_HEAD]
    entries = sorted(conditions().items(), key=lambda each: each[1].topic)
    for topic, named in groupby(entries, key=lambda each: each[1].topic):
        lines += [f"\n## {topic}\n", "| Condition | Raised when | What to do |", "|---|---|---|"]
        lines += [f"| `{name}` | {entry.when} | {entry.advice} |" for name, entry in named]
    return "\n".join(lines)


if __name__ == "__main__":
    print(page())
