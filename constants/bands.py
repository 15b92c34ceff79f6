"""The frequency bands that the processing has constants for."""

from enum import StrEnum

LIGHT_SPEED_M_S = 299_792_458.0


class Band(StrEnum):
    X = "X"
    C = "C"
    S = "S"


# IEEE 521 letter bands.
_LIMITS_GHZ = {Band.S: (2.0, 4.0), Band.C: (4.0, 8.0), Band.X: (8.0, 12.0)}


def band_of(wavelength_m: float) -> Band | None:
    """The band that holds a wavelength, or None if it is in none of the three."""
    frequency_ghz = LIGHT_SPEED_M_S / wavelength_m / 1e9
    return next((band for band, (low, high) in _LIMITS_GHZ.items() if low <= frequency_ghz < high), None)
