"""Finding the rays and gates near a place. Every search errs on the wide side."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.composite.tiles import Place
from processing.kernels import inlined, lanes
from processing.kernels.lanes import WIDTH, Lanes
from processing.records.sweep import Doubles, Floats

_BEARING_STEPS = 2048
_DISTANCE_STEPS = 2048
_BEARING_ERROR_RAD = 0.002  # of `_bearing_rad`
_SLACK_M = 2.0


class Rays(NamedTuple):
    """A sweep's rays, set out so that a search may run on past north."""

    before: NDArray[np.uint32]  # by steps of bearing, over three turns from one before north, counting on
    directions: Floats  # their sines and cosines, over two turns and then some


class Index(NamedTuple):
    """Tables by equal steps of distance along the ground."""

    gates_before: NDArray[np.uint32]
    widest_m: Floats  # the longest reach of a gate that comes this near the radar
    steps_per_m: np.float32
    furthest_m: np.float32  # that any gate reaches


def rays_of(azimuth_rad: Doubles) -> Rays:
    in_a_turn = azimuth_rad.searchsorted(np.arange(_BEARING_STEPS) * (math.tau / _BEARING_STEPS))
    directions = np.array([np.sin(azimuth_rad), np.cos(azimuth_rad)], np.float32)
    return Rays(
        np.concatenate([in_a_turn + turn * azimuth_rad.size for turn in range(3)]).astype(np.uint32),
        np.concatenate([directions, directions, np.zeros((2, WIDTH), np.float32)], axis=1),
    )


def index_of(ground_m: Doubles, reach_m: Doubles) -> Index:
    furthest_m = float(ground_m[-1] + reach_m[-1]) + _SLACK_M
    edges_m = np.arange(_DISTANCE_STEPS + 2) * (furthest_m / _DISTANCE_STEPS)
    # On a steep beam a gate's reach can grow faster than its distance.
    nearest_m = np.minimum.accumulate((ground_m - reach_m)[::-1])[::-1]
    outermost = np.minimum(np.searchsorted(nearest_m, edges_m), reach_m.size - 1)
    return Index(
        np.searchsorted(np.maximum(ground_m, 0), edges_m).astype(np.uint32),
        (reach_m[outermost] + _SLACK_M).astype(np.float32),
        np.float32(_DISTANCE_STEPS / furthest_m),
        np.float32(furthest_m),
    )


@inlined
def widest_within(index: Index, distance_m: np.float32) -> np.float32:
    return index.widest_m[_step_of(index, distance_m) + np.uint32(1)]


@inlined
def gates_between(index: Index, from_m: np.float32, to_m: np.float32) -> tuple[np.uint64, np.uint64]:
    nearest, end = _step_of(index, from_m), _step_of(index, to_m) + np.uint32(1)
    return np.uint64(index.gates_before[nearest]), np.uint64(index.gates_before[end])


@inlined
def _step_of(index: Index, distance_m: np.float32) -> np.uint32:
    return np.uint32(min(max(distance_m * index.steps_per_m, np.float32(0)), np.float32(_DISTANCE_STEPS)))


@inlined
def steps(index: Index, distances_m: Lanes) -> Lanes:
    """As `_step_of`, but not yet rounded down."""
    some, last = distances_m * index.steps_per_m, np.float32(_DISTANCE_STEPS)
    return lanes.where(some > np.float32(0), lanes.where(some < last, some, last), np.float32(0))


@inlined
def rays_near(table: Rays, rays: int, place: Place, sine: np.float32) -> tuple[int, int]:
    """The first ray within asin(`sine`) of a place's bearing, and how many. They may run on past north."""
    if not sine < 1:
        return 0, rays
    half_rad = sine * (1 + (math.pi / 2 - 1) * sine * sine) + _BEARING_ERROR_RAD
    middle_rad = _bearing_rad(float(place[0]), float(place[1])) + math.tau
    first = np.int64(table.before[np.uint32((middle_rad - half_rad) * (_BEARING_STEPS / math.tau))])
    end = np.int64(table.before[np.uint32((middle_rad + half_rad) * (_BEARING_STEPS / math.tau) + 1)])
    return int(first - rays * (first >= rays)), int(end - first)


@inlined
def ray_at(number: int, rays: int) -> np.uint64:
    return np.uint64(number - rays * (number >= rays))


@inlined
def _bearing_rad(east_m: float, north_m: float) -> float:
    """From -pi to pi. A tenth of the cost of `atan2`."""
    tangent = min(abs(east_m), abs(north_m)) / max(abs(east_m), abs(north_m))
    angle = tangent * (math.pi / 4 + (1 - tangent) * (0.2447 + 0.0663 * tangent))
    angle = math.pi / 2 - angle if abs(east_m) > abs(north_m) else angle
    return math.copysign(math.pi - angle if north_m < 0 else angle, east_m)
