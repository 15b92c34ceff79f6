"""`--with melting`: a table of the melting layer that each sweep shows, and the 0 C height that it took."""

import csv
import io
from dataclasses import dataclass, field

from processing.batch import Composite, Polar
from processing.formats import atomic
from processing.freezing import melting
from processing.sweep import Moment
from station.commands.extras.extra import Extra

COLUMNS = (
    *("site", "start", "elevation_deg", "simulated"),
    *("bottom_m", "top_m", "least_rhohv", "zero_height_m", "zero_height_from"),
)


@dataclass
class Maker(Extra):
    rows: list[tuple[object, ...]] = field(default_factory=list)
    layers: int = 0

    def add(self, product: Polar | Composite) -> None:
        if not isinstance(product, Polar) or not (level := product.product.freezing):
            return
        header, source, layer = product.product.header, product.source, None
        is_steep = header.angle_deg >= melting.LOWEST_DEG
        if source and is_steep and Moment.RHOHV in source.moments and Moment.RATE not in source.moments:
            layer = melting.find_layer(source, product.values)
        self.layers += layer is not None
        sweep = product.site, f"{header.start:%Y-%m-%dT%H:%M:%S}Z", f"{header.angle_deg:.2f}"
        seen = (round(layer.bottom_m), round(layer.top_m), f"{layer.least_rhohv:.3f}") if layer else ("",) * 3
        self.rows.append((*sweep, str(header.simulated).lower(), *seen, round(level.height_m), level.source))

    def finish(self) -> int:
        if not self.rows:
            return 0
        if not self.layers:
            self.say(f"No melting layer was seen in the sweeps of {melting.LOWEST_DEG:g} deg or more")
        csv.writer(text := io.StringIO()).writerows([COLUMNS, *self.rows])
        atomic.write_bytes(self.root / "melting" / "layers.csv", text.getvalue().encode())
        return 1
