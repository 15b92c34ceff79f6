"""A site's surveyed position, in place of the one that its files give."""

from dataclasses import replace

from constants.values import Values
from processing.sweep import Sweep


def placed(sweep: Sweep, values: Values) -> Sweep:
    given = {
        "lat_deg": values["site_latitude"],
        "lon_deg": values["site_longitude"],
        "altitude_m": values["site_altitude"],
    }
    radar = replace(sweep.header.radar, **{name: value for name, value in given.items() if value is not None})
    return replace(sweep, header=replace(sweep.header, radar=radar))
