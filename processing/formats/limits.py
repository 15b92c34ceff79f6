"""The largest input that is read. A claim past these is refused before memory is taken for it."""

from constants.errors import BadFile

FILE_BYTES = 1 << 30  # as stored, and again once unpacked
RAYS = 8192
GATES = 16384
GATES_PER_SWEEP = 16_000_000
SWEEPS_PER_FILE = 1024
RANGE_M = 1_000_000.0
VALUES_PER_FILE = 500_000_000  # gates times moments, over all sweeps
MODEL_POINTS = 4_000_000  # of a weather model's grid
MODEL_TIMES = 200  # in one file

# What the decoder of other makers' files may spend on one file.
DECODER_CPU_S = 60.0
DECODER_WAIT_S = 300.0
DECODER_MEMORY_BYTES = 2 << 30


def check_shape(name: str, rays: int, gates: int) -> None:
    if rays < 1 or gates < 2:
        raise BadFile(name, f"the sweep is empty: {rays} rays of {gates} gates")
    if rays > RAYS or gates > GATES or rays * gates > GATES_PER_SWEEP:
        raise BadFile(
            name,
            f"the header claims {rays:,} rays of {gates:,} gates; the limits are {RAYS:,} rays, "
            f"{GATES:,} gates and {GATES_PER_SWEEP:,} gates a sweep",
        )


def check_sweep_count(name: str, sweeps: int) -> None:
    if sweeps > SWEEPS_PER_FILE:
        raise BadFile(name, f"the header claims {sweeps:,} sweeps; the limit is {SWEEPS_PER_FILE:,}")
