import pytest

from constants.errors import BadInput
from constants.keys import Key, keys_for


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ("band/x/alpha", "band/X/radarproc_alpha"),
        ("ＳＩＴＥ／Kanto／ponitclutter1", "site/kanto/radarproc_pointclutter1"),
        ("station/station_name", "station/station_name"),
    ],
)
def test_a_key_is_read_as_typed_and_written_in_one_form(typed, key):
    assert str(Key.parse(typed)) == key


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("alpha", "is not a key"),
        ("band/K/alpha", "X or C or S"),
        ("site/alpha", "belongs to a site"),
        ("station/alpha", "belongs to a band or a site"),
        ("band/X/site_cadence", "belongs to a site"),
        ("site/kanto/station_deadline", "whole station"),
        ("region/kanto/alpha", "'region' is not allowed"),
    ],
)
def test_a_constant_at_the_wrong_place_is_refused(typed, cause):
    with pytest.raises(BadInput, match=cause):
        Key.parse(typed)


def test_a_name_alone_means_every_band_or_the_station():
    assert [key.place for key in keys_for("alpha")] == ["X", "C", "S"]
    assert keys_for("station_deadline") == [Key.parse("station/station_deadline")]
