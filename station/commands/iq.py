"""`amagumo iq`: I/Q files to MLIT RAW files."""

import argparse
import logging
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from constants.errors import BadFile, BadInput
from processing.formats import iq_file
from processing.formats.mlit import polar
from processing.formats.mlit.elements import RAW
from processing.records.sweep import Header
from processing.signal import settings
from station.commands.paths import files_under
from station.log_lines import printable

if TYPE_CHECKING:
    from processing.signal.chain import Tally

_LEAST_NOISE_DB = -2.0  # from its stated level


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="I/Q files, or folders of them")
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="the folder for the RAW files; it may be an inbox",
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"a setting of the signal processing: {', '.join(settings.DOMAINS)}",
    )
    add(
        "--form",
        choices=[form.value for form in polar.Form],
        default="tar",
        help="one .tgz a sweep (the default), or a gzipped or bare file for each element",
    )


def run(args: argparse.Namespace) -> int:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("processing").setLevel(logging.INFO)
    chosen, paths = settings.parse(args.set), files_under(args.paths)
    args.out.mkdir(parents=True, exist_ok=True)
    sources: dict[str, Path] = {}  # by the name of the sweep that each made
    for path in paths:
        try:
            _convert(path, args, chosen, sources)
        except BadInput as error:
            _complain(path, error.cause if isinstance(error, BadFile) else str(error))
        except PermissionError as error:
            _complain(error.filename, str(error.strerror))
    print(f"{printable(str(args.out))}: RAW data from {len(sources):,} of {len(paths):,} files")
    return int(len(sources) < len(paths))


def _convert(
    path: Path, args: argparse.Namespace, chosen: settings.Settings, sources: dict[str, Path]
) -> None:
    with iq_file.opened(path) as sweep:
        # This loads numba, which is slow, and a bad file need not wait.
        from processing.signal.chain import process_iq

        name = polar.file_name(sweep.header, RAW.name)
        if name in sources:
            raise BadInput(
                f"it has the site, minute and step of {sources[name]}, and would replace its sweep"
            )
        rays = tqdm(
            sweep.rays, printable(path.name), sweep.header.rays, leave=False, unit="ray", disable=None
        )
        raw, tally = process_iq(replace(sweep, rays=rays), chosen)
    if tally.deaf == raw.header.rays * raw.header.gates:
        raise BadInput(
            "a channel is far below its noise level at every gate; check the receiver and the unit"
        )
    polar.write(raw, args.out, args.form)
    sources[name] = path
    print(f"{name}: {_summary(raw.header, tally)}", flush=True)
    if tally.is_dead:
        _complain(
            path,
            "nothing came back, not even from the ground, so its gates are missing; check the transmitter",
        )
    if tally.noise_db < _LEAST_NOISE_DB:
        _complain(
            path,
            f"the noise is {-tally.noise_db:.1f} dB below its stated level, so weak rain may read as dry; "
            "check the receiver's gain and receiver_h",
        )


def _summary(header: Header, tally: "Tally") -> str:
    shares = {
        "echo": tally.echo,
        "clutter": tally.clutter,
        "second trip": tally.second_trip,
        "rejected": tally.rejected,
        **({"receiver silent": tally.deaf} if tally.deaf else {}),
    }
    listed = ", ".join(f"{what} {count / (header.rays * header.gates):.1%}" for what, count in shares.items())
    return f"{'simulated; ' * header.simulated}{listed}; {tally.replaced_hits:,} samples replaced"


def _complain(path: object, cause: str) -> None:
    print(printable(f"amagumo: {path}: {cause}"), file=sys.stderr, flush=True)
