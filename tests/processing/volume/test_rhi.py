import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

from constants.bands import Band
from processing.formats import reader
from processing.records.sweep import NO_ECHO, Moment, Scan
from processing.volume import rhi
from processing.volume.volume import Layer
from publishing.pictures import height_view, volume_scales
from publishing.products import rhi as product
from tests.processing.sweeps import constants, sweep_of
from tests.processing.volume.volumes import volume_of
from tests.samples import radar_files


def gates_m(sweep):
    """Distance and height, by the textbook's equations."""
    radius_m, range_m, elevation = (
        4 / 3 * 6_371_000,
        sweep.header.range_m,
        np.radians(sweep.elevation_deg)[:, None],
    )
    rise_m = np.sqrt(range_m**2 + radius_m**2 + 2 * range_m * radius_m * np.sin(elevation)) - radius_m
    distance_m = radius_m * np.arcsin(range_m * np.cos(elevation) / (radius_m + rise_m))
    return distance_m, rise_m + sweep.header.radar.altitude_m


@pytest.mark.parametrize("turns_round", [False, True])
def test_a_level_layer_is_level_on_both_sides_of_the_zenith(turns_round):
    elevation_deg = np.arange(179.9, 0, -0.2)
    blank = sweep_of({"zh": np.zeros((900, 400))}, azimuth_deg=[30] * 900, scan=Scan.RHI, angle_deg=30)
    sweep = replace(blank, elevation_deg=elevation_deg)
    distance_m, height_m = gates_m(sweep)
    zh_dbz = np.where(np.abs(height_m - 5000) < 1000, 30 + np.sign(distance_m), NO_ECHO)
    sweep = replace(sweep, moments={Moment.ZH: zh_dbz.astype(np.float32)})
    if turns_round:
        behind = elevation_deg > 90
        sweep = replace(
            sweep,
            azimuth_deg=30.0 + 180 * behind,
            elevation_deg=np.where(behind, 180 - elevation_deg, elevation_deg),
        )
    found = rhi.section(sweep, constants())
    near, off_m = (
        (np.abs(found.distance_m) > 500) & (np.abs(found.distance_m) < 55_000),
        np.abs(found.height_m - 5000),
    )
    assert (found.values[np.ix_(off_m < 850, near)] == 30 + np.sign(found.distance_m[near])).all()
    assert (found.values[np.ix_((off_m > 1150) & (off_m < 3000), near)] == NO_ECHO).all()
    assert np.isnan(found.values[-1, [0, -1]]).all()


@pytest.mark.parametrize("index", [0, 1])
def test_surgavere_is_drawn_at_its_true_heights(tmp_path, index):
    (path,) = radar_files("surgavere")
    sweep = reader.load(path, path.name, tmp_path, index)
    # Zh alone, so that no correction for attenuation stands between the file's gates and the picture.
    sweep = replace(sweep, moments={Moment.ZH: sweep.moments[Moment.ZH]})
    volume = replace(volume_of([Layer(sweep.header, lambda: sweep, None)]), values=constants(Band.C))
    picture = Image.open(io.BytesIO(product.make([volume], {"azimuth_deg": None}).draw()))
    plot = np.asarray(
        picture.crop((height_view.LEFT, height_view.TOP, height_view.RIGHT, height_view.BOTTOM))
    )
    scale = volume_scales.REFLECTIVITY
    drawn = np.full(plot.shape[:2], -1)
    for shade, colour in enumerate(scale.classes):
        drawn[(plot == ImageColor.getrgb(colour)).all(axis=2)] = shade

    distance_m, height_m = gates_m(sweep)
    zh_dbz = sweep.moments[Moment.ZH]
    chosen = (zh_dbz > 0) & (distance_m > 20_000) & (distance_m < 119_000) & (np.abs(height_m - 7000) < 6000)

    def agreement(error_m):
        row, column = (16_000 - height_m[chosen] - error_m) / 50, distance_m[chosen] / 120_000 * 560
        shades = drawn[row.astype(int), column.astype(int)]
        return np.mean((shades == np.searchsorted(scale.steps, zh_dbz[chosen], "right"))[shades >= 0])

    assert chosen.sum() > 3000
    assert agreement(0) > 0.9
    assert max(range(-500, 501, 50), key=agreement) == 0
