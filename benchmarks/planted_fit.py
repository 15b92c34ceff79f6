"""How well planted rain constants are found again through the whole of primary processing, over many storms.

uv run python -m benchmarks.planted_fit [STORMS]

Each storm is an hour of widespread rain or of cells, over 500 gauges with tips of 0.5 mm.
"""

import sys

from processing.simulator.weather import scene
from processing.verification import fitting
from tests import planted

TRUTHS = ((450, 1.46), (140, 1.5))


def main(storms: int = 4) -> None:
    points = planted.scattered("kanto", 500)
    print(
        "Errors of B and beta.  truth, rain:  "
        + "  ".join(f"{name:13}" for name in ("direct", "strata", "proposed"))
    )
    for seed in range(storms):
        name = ("widespread", "storms")[seed % 2]
        storm = planted.Storm(scene(name, seed))
        (track,) = planted.tracks(storm.sweeps("kanto"), points, planted.VALUES)
        for b, beta in TRUTHS:
            found = fitting.fit(storm.gauges(points, b, beta), track, planted.VALUES)
            for kind in fitting.PERIOD_MIN:
                errors = (
                    f"{fit['b']['value'] / b - 1:+5.0%} {fit['beta']['value'] - beta:+.3f} "
                    if fit
                    else f"{'too few':13}"
                    for fit in found[kind]["fits"].values()
                )
                print(f"{name:10} {seed}   {b} {beta:.2f}, {kind:6}       {'  '.join(errors)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
