"""`--with velocity`: measured and repaired radial velocity, in the polar files and as pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

from processing.batch import Polar
from processing.doppler.velocity import velocity_of
from processing.formats import atomic
from processing.formats.polar_netcdf import Field
from processing.primary.position import placed
from publishing.pictures.velocity import render
from station.commands.extras.extra import Extra

_AWAY = "radial_velocity_of_scatterers_away_from_instrument"


@dataclass
class Maker(Extra):
    pictures: int = 0

    def fields(self, polar: Polar) -> Sequence[Field]:
        velocity = polar.source and velocity_of(placed(polar.source, polar.values))
        if not velocity:
            self.say(f"{polar.site}: no VRADH or VRADDH for the sweeps whose files hold no velocity")
            return ()
        name = f"{polar.site}-{velocity.header.start:%Y%m%dT%H%M%S}Z-el{velocity.header.angle_deg:.2f}.png"
        atomic.write_bytes(self.root / "velocity" / name, render(velocity, polar.site))
        self.pictures += 1
        limit_m_s = velocity.folding.nyquist_m_s
        shared = {"units": "m s-1"} | ({"nyquist_velocity": round(limit_m_s, 3)} if limit_m_s else {})
        measured = {**shared, "standard_name": _AWAY, "long_name": "radial velocity, as measured"}
        if velocity.repaired_m_s is None:
            self.say(f"{polar.site}: VRADH but no VRADDH, because {velocity.note}")
            return [Field("VRADH", velocity.measured_m_s, measured | {"comment": velocity.note})]
        repaired = {"standard_name": f"corrected_{_AWAY}", "long_name": "radial velocity, repaired"}
        return [
            Field("VRADH", velocity.measured_m_s, measured),
            Field("VRADDH", velocity.repaired_m_s, {**shared, **repaired, "comment": velocity.note}),
        ]

    def finish(self) -> int:
        return self.pictures
