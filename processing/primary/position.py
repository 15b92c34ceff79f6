"""A site's surveyed position, in place of the one that its files give."""

from dataclasses import replace

from constants.values import Values
from processing.records.sweep import Header, Sweep


def placed(sweep: Sweep, values: Values) -> Sweep:
    return replace(sweep, header=placed_header(sweep.header, values))


def placed_header(header: Header, values: Values) -> Header:
    given = {
        "lat_deg": values["site_latitude"],
        "lon_deg": values["site_longitude"],
        "altitude_m": values["site_altitude"],
    }
    given = {name: value for name, value in given.items() if value is not None}
    return replace(header, radar=replace(header.radar, **given)) if given else header
