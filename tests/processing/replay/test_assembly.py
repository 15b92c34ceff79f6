"""A frame's bits depend on its sweeps and constants, and not on how, where or in what order it was made."""

import random
import weakref
from dataclasses import replace

import pytest

from constants.models import Revision, Site
from monitoring.constants.preview.maps import make_maps
from monitoring.constants.preview.selection import choose
from processing.pipeline.frames import assembly, blocks
from processing.stores import frame_file, product_file
from tests.processing.rough_weather import rough_product
from tests.processing.sweeps import RADAR, constants
from tests.storage import replayed

SITES = ["kanto", "funabashi", "ujiie", "yattajima"]


def live_checksum(station, sites):
    for minute in 0, 1:
        station.live(" ".join(sites), minute)
    station.settle()
    assert sorted(station.used(1)) == sorted(2 * SITES)
    return station.film()[1]


def test_any_threads_and_order_and_a_replay_preview_and_trial_give_the_same_bits(kept, monkeypatch, tmp_path):
    def checksum(grid):
        return frame_file.write(tmp_path / "frame", grid, {})

    monkeypatch.setattr(blocks, "THREADS", 1)
    expected = live_checksum(kept, SITES)
    monkeypatch.setattr(blocks, "THREADS", 5)
    assert replayed(kept, 1, 1).same == 1

    before = Revision.objects.latest().constants
    kept.set(radarproc_zh_offset=2)
    choice = choose(list(Site.objects.all()), before, Revision.objects.latest().constants)
    assert checksum(make_maps(choice.plans, choice.minute).old) == expected

    products = list(kept.frame(1).products.all())
    random.Random(0).shuffle(products)
    sources = [assembly.Source(each.site_slug, each.recipe, each.values, each.path) for each in products]
    assert frame_file.write_coded(tmp_path / "frame", blocks.made_of(sources), {}) == expected

    parts = [source.contribution() for source in sources]  # a trial asks only for its gauges' blocks
    alone = {key: assembly.grid_of(parts, only={key})[key] for key in assembly.grid_of(parts)}
    assert len(alone) > 4
    assert checksum(alone) == expected


@pytest.fixture
def far_apart(tmp_path):
    sources = []
    for number in range(16):
        radar = replace(RADAR, lat_deg=36.0, lon_deg=100.0 + 4 * number)  # each on the corner of four blocks
        product_file.write(path := tmp_path / f"{number}.zip", rough_product(number, radar=radar))
        sources.append(assembly.Source(f"site{number}", {}, constants(), path))
    return sources


def test_a_sweep_is_read_once_and_leaves_memory_with_its_last_block(far_apart, monkeypatch):
    make, made, held = assembly.contribution, [], []

    def watched(*arguments):
        made.append(weakref.ref(part := make(*arguments)))
        held.append(sum(each() is not None for each in made))
        return part

    monkeypatch.setattr(assembly, "contribution", watched)
    assert len(blocks.made_of(far_apart)) == 4 * len(far_apart)
    assert len(made) == len(far_apart)
    assert max(held) <= len(far_apart) / 2


def test_what_reading_a_sweep_raises_reaches_the_caller(far_apart, monkeypatch):
    monkeypatch.setattr(assembly, "contribution", lambda site, *_: {}[site] if site == "site9" else None)
    with pytest.raises(KeyError, match="site9"):
        blocks.made_of(far_apart)
