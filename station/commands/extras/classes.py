"""`--with classes`: the hydrometeor class of each gate, in the polar files and as pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.batch import Polar
from processing.formats import atomic
from processing.formats.polar_netcdf import Field
from processing.records.sweep import NO_DATA, Moment
from processing.volume.hydrometeors.classes import Hydrometeor
from processing.volume.hydrometeors.fuzzy import classify
from publishing.pictures import hydrometeors
from station.commands.extras.extra import Extra
from station.commands.picture_language import drawing_in

_STORED = [each for each in Hydrometeor if each is not Hydrometeor.MISSING]
_ATTRIBUTES = {
    "long_name": "hydrometeor class",
    "standard_name": "radar_echo_classification",
    "flag_values": np.array(_STORED, np.float32),
    "flag_meanings": " ".join(each.name.lower() for each in _STORED),
    "comment": "the fill value is missing",
    "references": "Dolan et al. 2013, J. Appl. Meteor. Climatol. 52, 2162",
}


@dataclass
class Maker(Extra):
    pictures: int = 0

    def fields(self, polar: Polar) -> Sequence[Field]:
        source, header = polar.source, polar.product.header
        if not (source and polar.band and {Moment.ZDR, Moment.POWER_V, Moment.RHOHV} & source.moments.keys()):
            self.say(f"{polar.site}: no classes, because its files have neither Zdr nor rhohv")
            return ()
        classes = classify(source, polar.product, polar.values, polar.band)
        name = f"{polar.site}-{header.start:%Y%m%dT%H%M%S}Z-el{header.angle_deg:.2f}.png"
        with drawing_in(self.args.lang):
            png = hydrometeors.render(polar.product, classes, polar.site)
        atomic.write_bytes(self.root / "classes" / name, png)
        self.pictures += 1
        stored = np.where(classes == Hydrometeor.MISSING, NO_DATA, classes).astype(np.float32)
        return [Field("HCLASS", stored, _ATTRIBUTES)]

    def finish(self) -> int:
        return self.pictures
