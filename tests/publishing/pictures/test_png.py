import io

import numpy as np
import pytest
from PIL import Image

from publishing.pictures.png import as_png


@pytest.mark.parametrize("shape", [(1, 1, 3), (7, 301, 3), (300, 5, 3)])
def test_every_pixel_comes_back(shape):
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    png = as_png(Image.fromarray(pixels))
    Image.open(io.BytesIO(png)).verify()
    np.testing.assert_array_equal(Image.open(io.BytesIO(png)), pixels)
