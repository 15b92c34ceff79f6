"""The echo top against the truth, in beam widths.

python -m benchmarks.volumes
"""

import numpy as np

from publishing.products import echo_top
from tests.processing.volume.storm_tops import BEAM_DEG, errors_in_beam_widths
from tests.processing.volume.volumes import scanned

TOP_M = 9000


def report(name: str, widths: np.ndarray, is_open: np.ndarray) -> None:
    closed = widths[~is_open & np.isfinite(widths)]
    print(
        f"{name}: {closed.size} columns, {np.mean(np.abs(closed) <= 1):.1%} within 1, "
        f"mean {closed.mean():+.2f}, RMS {np.sqrt(np.mean(closed**2)):.2f}, "
        f"worst {np.abs(closed).max():.2f}; "
        f"{is_open.mean():.0%} are lower bounds, {np.isnan(widths).mean():.0%} missing"
    )


def steady_fall(db_km: float) -> None:
    """A profile unlike the simulator's, with no attenuation, for a radar that sees down to 15 dBZ."""

    def dbz(_east_m: np.ndarray, _north_m: np.ndarray, up_m: np.ndarray) -> np.ndarray:
        true_dbz = np.minimum(18 + (TOP_M - up_m) * db_km / 1000, 50)
        return np.where(true_dbz >= 15, true_dbz, -np.inf)

    volume = scanned(dbz)
    made, ground_m = echo_top.make([volume], {}).variables, volume.plane.columns.ground_m
    seen = (ground_m > 25_000) & (ground_m < 75_000)
    widths = (made["echo_top"].values - TOP_M) / (np.radians(BEAM_DEG) * np.hypot(ground_m, TOP_M))
    report(f"falling by {db_km:g} dB/km", widths[seen], made["at_least"].values[seen] == 1)


if __name__ == "__main__":
    for north_deg, peak_mm_h in (0.4, 25), (0.55, 25), (0.35, 80):
        name = f"storm of {peak_mm_h} mm/h at {111 * north_deg:.0f} km"
        report(name, *errors_in_beam_widths(north_deg, peak_mm_h)[:2])
    for db_km in 2, 5, 10:
        steady_fall(db_km)
