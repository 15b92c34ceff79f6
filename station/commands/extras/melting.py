"""`--with melting`: each volume's profiles, and a table of each sweep's melting layer and 0 C height."""

import csv
import io
from dataclasses import dataclass, field

from processing.batch import Composite, Polar
from processing.formats import atomic
from processing.freezing import melting
from station.commands.extras import volumes

COLUMNS = (
    *("site", "start", "elevation_deg", "simulated"),
    *("bottom_m", "top_m", "least_rhohv", "zero_height_m", "zero_height_from"),
)


@dataclass
class Maker(volumes.Maker):
    rows: list[tuple[object, ...]] = field(default_factory=list)
    layers: int = 0

    def add(self, product: Polar | Composite) -> None:
        super().add(product)
        if not isinstance(product, Polar) or not (level := product.product.freezing):
            return
        header, source, layer = product.product.header, product.source, None
        if source and melting.may_show_layer(source.header):
            layer = melting.find_layer(source, product.values)
        self.layers += layer is not None
        sweep = product.site, f"{header.start:%Y-%m-%dT%H:%M:%S}Z", f"{header.angle_deg:.2f}"
        seen = (round(layer.bottom_m), round(layer.top_m), f"{layer.least_rhohv:.3f}") if layer else ("",) * 3
        self.rows.append((*sweep, str(header.simulated).lower(), *seen, round(level.height_m), level.source))

    def finish(self) -> int:
        if self.rows:
            csv.writer(text := io.StringIO()).writerows([COLUMNS, *self.rows])
            atomic.write_bytes(self.root / "melting" / "layers.csv", text.getvalue().encode())
        if not self.layers:
            self.say(f"No melting layer was seen at {melting.LOWEST_DEG:g} to {melting.HIGHEST_DEG:g} deg")
        return super().finish() + bool(self.rows)
