"""`amagumo process --with`, for the kinds in `publishing.products.kinds`."""

import pickle
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import count
from itertools import product as combinations
from pathlib import Path
from typing import Any

from tqdm import tqdm

from constants.bands import Band
from constants.errors import BadInput
from constants.values import Values
from processing.batch import Composite, Polar, Rhi
from processing.primary.position import placed_header
from processing.records.sweep import Scan
from processing.volume import selection
from processing.volume.volume import Layer, Volume
from publishing.products import options
from publishing.products.kinds import KINDS
from publishing.products.made import Candidate, produce
from publishing.products.options import Options
from station.commands.extras.extra import Extra
from station.commands.picture_language import drawing_in


@dataclass
class _Site:
    band: Band
    values: Values
    layers: dict[Path, Layer]  # by where each waits on disk: a network's volumes would not fit in memory


@dataclass
class Maker(Extra):
    def __post_init__(self) -> None:
        self._wishes = [
            (name, chosen, _mark(chosen, number))
            for name in self.names
            for number, chosen in enumerate(self._choices(name), 1)
        ]
        self.wants_rhis = any(KINDS[name].scan is Scan.RHI for name in self.names)
        self._wants_volumes = any(KINDS[name].scan is Scan.PPI for name in self.names)
        self._spool = tempfile.TemporaryDirectory(prefix=".volumes-", dir=self.root)
        self._numbers = count()
        self._sites: dict[str, _Site] = {}
        self._time: datetime | None = None
        self._made: dict[str, int] = defaultdict(int)
        self._failures: list[str] = []

    def add(self, product: Polar | Composite) -> None:
        if not (self._wants_volumes and isinstance(product, Polar) and product.band):
            return
        header = product.product.header
        if (time := selection.time_of(header.start, Scan.PPI)) != self._time:
            self._close_volumes()
            self._time = time
        path = Path(self._spool.name, str(next(self._numbers)))
        path.write_bytes(pickle.dumps((product.source, product.product)))
        site = self._sites.setdefault(product.site, _Site(product.band, product.values, {}))
        site.layers[path] = Layer(header, partial(_spooled, path, 0), partial(_spooled, path, 1))

    def add_rhi(self, rhi: Rhi) -> None:
        header = placed_header(rhi.sweep.header, rhi.values)
        layer = Layer(header, lambda: rhi.sweep, _no_rain)
        volume = Volume(rhi.site, selection.time_of(header.start, Scan.RHI), (layer,), rhi.band, rhi.values)
        for name, chosen, _ in self._wishes:
            if KINDS[name].scan is Scan.RHI:
                stem = f"{rhi.site}-{volume.time:%Y%m%dT%H%M%S}Z-az{header.angle_deg:.2f}"
                self._write(name, [volume], chosen, stem)

    def finish(self) -> int:
        with self._spool:
            self._close_volumes()
        lacking = [f"--with {name}: these files give none" for name in self.names if not self._made[name]]
        if causes := self._failures + lacking:
            raise BadInput("; ".join(dict.fromkeys(causes)))
        return 2 * sum(self._made.values())

    def _choices(self, name: str) -> list[Options]:
        """Each height or line that was given makes a product of its own."""
        kind = KINDS[name]
        given = {"height_km": self.args.height, "line": self.args.line}
        given = {option: texts for option, texts in given.items() if texts and option in kind.options}
        try:
            return [
                options.cleaned(kind, dict(zip(given, each, strict=True)))
                for each in combinations(*given.values())
            ]
        except BadInput as error:
            raise BadInput(f"--with {name}: --{error}".replace("height_km", "height")) from error

    def _close_volumes(self) -> None:
        if not (time := self._time):
            return
        for site in self._sites.values():
            first, _ = selection.period(time, Scan.PPI, site.values["volume_span"])
            for path in [path for path, layer in site.layers.items() if layer.header.start < first]:
                path.unlink()
                del site.layers[path]
        since, _ = selection.period(time, Scan.PPI)
        fresh = [
            slug
            for slug, site in sorted(self._sites.items())
            if any(layer.header.start >= since for layer in site.layers.values())
        ]
        for name, chosen, mark in self._wishes:
            if KINDS[name].scan is Scan.PPI:
                for slugs in self._groups(name, chosen, fresh, time):
                    stem = f"{slugs[0]}-" * (len(slugs) == 1) + f"{time:%Y%m%dT%H%M}Z{mark}"
                    self._write(name, [self._volume(slug, time) for slug in slugs], chosen, stem)

    def _groups(self, name: str, chosen: Options, slugs: list[str], time: datetime) -> list[list[str]]:
        """The sites of each product."""
        if not KINDS[name].chooses_sites:
            return [[slug] for slug in slugs]
        volumes = (self._volume(slug, time) for slug in slugs)
        best = KINDS[name].maker.sites([Candidate(v.site, v.header, len(v.layers)) for v in volumes], chosen)
        if not best:
            self.say(f"{time:%Y-%m-%d %H:%M}Z: no {name}, because {KINDS[name].without_sites}")
        return [best] if best else []

    def _volume(self, slug: str, time: datetime) -> Volume:
        site = self._sites[slug]
        return selection.assemble(slug, time, list(site.layers.values()), site.band, site.values)

    def _write(self, name: str, volumes: list[Volume], chosen: Options, stem: str) -> None:
        try:
            languages = {"png": drawing_in(self.args.lang)}
            result = produce(name, volumes, chosen, self.root / name / stem, languages)
        except BadInput as error:
            self._failures.append(f"{name}/{stem}: {error}")
        else:
            self._made[name] += 1
            tqdm.write(f"{self.root / name / stem}.png{'  (simulated)' * result['simulated']}")


def _mark(chosen: Options, number: int) -> str:
    """What tells a product's files from the others of its kind."""
    if "line" in chosen:
        return f"-line{number}"
    return "" if chosen.get("height_km") is None else f"-{chosen['height_km']:g}km"


def _spooled(path: Path, part: int) -> Any:
    return pickle.loads(path.read_bytes())[part]


def _no_rain() -> Any:
    raise BadInput("an RHI scan gives no rain map")
