"""One elevation's radial velocity."""

from collections.abc import Sequence
from functools import partial

from constants.errors import BadInput
from constants.language import gettext as _
from processing.formats.field_netcdf import Variable
from processing.formats.polar_netcdf import Field
from processing.primary.position import placed
from processing.records.sweep import Moment
from processing.volume.doppler.velocity import Velocity, velocity_of
from processing.volume.volume import Volume
from publishing.pictures.velocity import render_best
from publishing.products.made import Made
from publishing.products.options import Options

_AWAY = "radial_velocity_of_scatterers_away_from_instrument"


def make(volumes: Sequence[Volume], options: Options) -> Made:
    (volume,), wanted_deg = volumes, options["elevation_deg"]
    layers = [layer for layer in volume.layers if Moment.VELOCITY in layer.header.variables]
    if wanted_deg is not None:
        layers.sort(key=lambda each: abs(each.header.angle_deg - wanted_deg))
    if not (layers and (velocity := velocity_of(placed(layers[0].source(), volume.values)))):
        raise BadInput(_("its sweeps hold no velocity"))
    header = velocity.header
    found = {
        "azimuth": Variable(("azimuth",), velocity.azimuth_deg, {"units": "degree"}),
        "range": Variable(("range",), header.range_m, {"units": "m"}),
    }
    found |= {name: Variable(("azimuth", "range"), values, own) for name, values, own in fields_of(velocity)}
    return Made(found, partial(render_best, velocity, volume.site), [velocity.note])


def fields_of(velocity: Velocity) -> list[Field]:
    """`VRADH`, and `VRADDH` if it can be had."""
    limit_m_s = velocity.folding.nyquist_m_s
    shared = {"units": "m s-1"} | ({"nyquist_velocity": round(limit_m_s, 3)} if limit_m_s else {})
    measured = {**shared, "standard_name": _AWAY, "long_name": "radial velocity, as measured"}
    if velocity.repaired_m_s is None:
        return [Field("VRADH", velocity.measured_m_s, measured | {"comment": velocity.note})]
    repaired = {"standard_name": f"corrected_{_AWAY}", "long_name": "radial velocity, repaired"}
    return [
        Field("VRADH", velocity.measured_m_s, measured),
        Field("VRADDH", velocity.repaired_m_s, {**shared, **repaired, "comment": velocity.note}),
    ]
