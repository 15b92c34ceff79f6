"""What a kind's module is given to choose from and hands back, and the files that this becomes."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from constants.values import digest_of
from processing.formats import atomic, cf, field_netcdf
from processing.formats.field_netcdf import Variable
from processing.records.sweep import Header
from processing.volume.volume import Volume
from publishing.products.kinds import KINDS
from publishing.products.options import Options

VERSION = 1


class Candidate(NamedTuple):
    """A site that has a volume at the time."""

    slug: str
    header: Header  # of one of its sweeps
    elevations: int


@dataclass(frozen=True)
class Made:
    variables: Mapping[str, Variable]
    draw: Callable[[], bytes]  # a PNG, in the language of the moment
    notes: Sequence[str] = ()
    data: Any = None  # JSON, for a page that draws it by itself


def produce(
    kind: str,
    volumes: Sequence[Volume],
    options: Options,
    stem: Path,
    languages: Mapping[str, AbstractContextManager[Any]] = {},
) -> dict[str, Any]:
    """Write STEM.nc and STEM.png, and say what went into them.

    `languages` gives a picture's suffix, `png` or a further one, and what puts its language in force.
    """
    made: Made = KINDS[kind].maker.make(volumes, options)
    used = [(volume.site, header) for volume in volumes for header in volume.used()]
    simulated = any(header.simulated for _, header in used)
    processed = [layer.rain for volume in volumes for layer in volume.layers if layer.is_processed]
    notes = list(dict.fromkeys([*made.notes, *(note for rain in processed for note in rain.notes)]))
    time = Variable((), np.array(float(int(volumes[0].time.timestamp()))), cf.TIME)
    attributes = {
        "amagumo_format": f"{kind} {VERSION}",
        "title": "SIMULATED " * simulated + KINDS[kind].title,
        "source": f"Amagumo {version('amagumo')}",
        "simulated": json.dumps(simulated),
        "sweeps": "; ".join(f"{site} {each.angle_deg:.2f} deg {each.end:%H:%M:%S}Z" for site, each in used),
        "options": json.dumps(options),
        # Only their hash, since map users get this file and may not see the constants.
        "constants": json.dumps({volume.site: digest_of(dict(volume.values)) for volume in volumes}),
        "comment": "; ".join(notes),
    }
    field_netcdf.write(Path(f"{stem}.nc"), {**made.variables, "time": time}, attributes)
    pictures: dict[str, AbstractContextManager[Any]] = {"png": nullcontext(), **languages}
    for suffix, language in pictures.items():
        with language:
            atomic.write_bytes(Path(f"{stem}.{suffix}"), made.draw())
    sweeps = [{"site": site, "angle_deg": each.angle_deg, "end": f"{each.end:%FT%TZ}"} for site, each in used]
    return {"simulated": simulated, "sweeps": sweeps, "notes": notes, "data": made.data}
