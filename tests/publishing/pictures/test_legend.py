import numpy as np
import pytest

from publishing.pictures import legend


def painted(rate_mm_h):
    return (
        legend.paint(legend.shades_of(np.array([[rate_mm_h]], np.float32))).convert("RGBA").getpixel((0, 0))
    )


@pytest.mark.parametrize(
    ("lowest", "highest", "colour"),
    [
        (0.1, 0.99, "99FFFF"),
        (1, 4.99, "66CCFF"),
        (5, 9.99, "2198FF"),
        (10, 19.99, "0038FF"),
        (20, 29.99, "FAF500"),
        (30, 49.99, "FF9900"),
        (50, 79.99, "E72800"),
        (80, 655, "9A0079"),
        (np.nan, np.nan, "C8C8CB"),
    ],
)
def test_the_colours_are_those_that_the_public_knows(lowest, highest, colour):
    assert painted(lowest) == painted(highest) == (*bytes.fromhex(colour), 255)


def test_only_dry_is_transparent():
    assert painted(0)[3] == 0
    assert painted(1e-6)[3] == 255


def test_the_lightest_rain_has_a_colour_of_its_own():
    assert painted(0.01) == painted(0.09)
    assert painted(0.01) not in (painted(0.1), painted(np.nan))
