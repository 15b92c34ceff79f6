"""`--with velocity`: measured and repaired radial velocity, in the polar files and as pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

from processing.batch import Polar
from processing.formats import atomic
from processing.formats.polar_netcdf import Field
from processing.primary.position import placed
from processing.volume.doppler.velocity import velocity_of
from publishing.pictures.velocity import render
from publishing.products.velocity import fields_of
from station.commands.extras.extra import Extra
from station.commands.picture_language import drawing_in


@dataclass
class Maker(Extra):
    pictures: int = 0

    def fields(self, polar: Polar) -> Sequence[Field]:
        velocity = polar.source and velocity_of(placed(polar.source, polar.values))
        if not velocity:
            self.say(f"{polar.site}: no VRADH or VRADDH for the sweeps whose files hold no velocity")
            return ()
        name = f"{polar.site}-{velocity.header.start:%Y%m%dT%H%M%S}Z-el{velocity.header.angle_deg:.2f}.png"
        with drawing_in(self.args.lang):
            atomic.write_bytes(self.root / "velocity" / name, render(velocity, polar.site))
        self.pictures += 1
        if velocity.repaired_m_s is None:
            self.say(f"{polar.site}: VRADH but no VRADDH, because {velocity.note}")
        return fields_of(velocity)

    def finish(self) -> int:
        return self.pictures
