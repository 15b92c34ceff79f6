"""Prints docs/reference/constants.md, which is made from the declarations."""

from typing import Any

from constants.bands import Band
from constants.declarations import GROUPS, ORDERED_PAIRS
from constants.declarations.constant import Constant, Kind, Scope
from constants.declarations.domains import as_text

_INTRODUCTION = """\
# Constants

<!-- Made by `python -m constants.declarations.reference`. Edit the declarations, not this page. -->

```sh
amagumo process FILES --out DIR --set alpha=1.1         # for this run, and every radar
amagumo constants show --site kanto                     # what a station uses
amagumo constants set freezing_level=2.5 --why "autumn" # for every band; or add --band B or --site ID
```

`radarproc_` may be left off a name. A value is set for a band and may be overridden for a site, except that
`site_` constants belong to a site, `device_` ones to a device and `station_` ones to the station. An
*internal* constant changes only from a shell: with `constants set --internal`, or `process --set`.
[changing-constants.md](../admin/changing-constants.md) describes revisions, files and the API.

A value from *source* is printed in the published description of XRAIN, which covers X band alone. The others
are starting points, fitted to no radar: this *project's* own, or *Py-ART's* generic values for the band (in
`pyart.retrieve.qpe` and `pyart.correct.attenuation`).
"""


def page() -> str:
    lines = [_INTRODUCTION]
    for title, constants in GROUPS.items():
        lines += [f"## {title}\n", "| Name | Default | Unit | Allowed | From | Meaning |", "|---" * 6 + "|"]
        lines += [*map(_row, constants), ""]
    lines += ["## Rules across values\n", *(f"- `{low}` is below `{high}`." for low, high in ORDERED_PAIRS)]
    return "\n".join(lines)


def _row(constant: Constant) -> str:
    bands = list(Band) if constant.scope is Scope.BAND else [Band.X]
    cells = (
        f"`{constant.name}`" + " (internal)" * (constant.kind is Kind.INTERNAL),
        _by_band({band: as_text(constant.default_for(band)) for band in bands}),
        constant.unit,
        constant.domain.describe().replace("|", "or"),
        _by_band({band: constant.origin_for(band) for band in bands}),
        f"**{constant.label}.** {constant.help}" if constant.label else constant.help,
    )
    return f"| {' | '.join(cells)} |"


def _by_band(values: dict[Band, Any]) -> str:
    distinct = dict.fromkeys(values.values())
    if len(distinct) == 1:
        return str(values[Band.X])
    return "; ".join(
        f"{', '.join(band for band in values if values[band] == each)}: {each}" for each in distinct
    )


if __name__ == "__main__":
    print(page())
