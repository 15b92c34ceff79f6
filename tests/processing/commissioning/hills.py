"""Made-up terrain, in each form that it comes in."""

import numpy as np
import tifffile

GEOGRAPHIC = {1024: 2, 1025: 1, 2048: 4326}


def ridge_m(lat_deg, lon_deg):
    """A plain at 20 m, with a ridge of 600 m that ends in the north, east of 35.5 N 139.5 E."""
    return 20 + 580 * np.exp(-(((lon_deg - 139.6) / 0.02) ** 2)) / (1 + np.exp((lat_deg - 35.55) / 0.01))


def srtm(heights=ridge_m, south=35, west=139):
    lat_deg, lon_deg = np.linspace(south + 1, south, 1201)[:, None], np.linspace(west, west + 1, 1201)
    return np.rint(heights(lat_deg, lon_deg)).astype(">i2").tobytes()


def geo_tags(west, north, step, keys=GEOGRAPHIC):
    directory = [1, 1, 0, len(keys), *(word for key in sorted(keys) for word in (key, 0, 1, keys[key]))]
    tags = [(33550, "d", 3, (step, step, 0)), (33922, "d", 6, (0, 0, 0, west, north, 0))]
    return tags + [(34735, "H", len(directory), directory)] * bool(keys)


def geotiff(path, pixels, west, north, step, keys=GEOGRAPHIC, no_data=None, **options):
    tags = geo_tags(west, north, step, keys) + [(42113, "s", 0, no_data)] * bool(no_data)
    tifffile.imwrite(path, pixels, extratags=tags, **options)
    return path
