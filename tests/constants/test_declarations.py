from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from constants.bands import Band, band_of
from constants.declarations import DECLARED, GROUPS, find, reference
from constants.declarations.domains import as_text
from constants.errors import BadInput
from constants.network import network
from constants.values import parse_assignments

MASK = '[{"polygon": [[139, 35], [139.1, 35], [139, 35.1]], "elevation_deg": [0, 2]}]'


def test_no_name_is_declared_twice():
    assert sum(map(len, GROUPS.values())) == len(DECLARED)


@pytest.mark.parametrize("band", Band)
def test_every_default_is_allowed_and_reads_back_from_its_text(band):
    for constant in DECLARED.values():
        assert constant.clean(as_text(constant.default_for(band))) == constant.default_for(band)


def test_the_manual_is_what_the_declarations_make():
    assert (Path(__file__).parents[2] / "docs/reference/constants.md").read_text() == reference.page() + "\n"


@pytest.mark.parametrize(
    "typed",
    ["radarproc_pointclutter1", "pointclutter1", "radarproc_ponitclutter1", " ＰＯＩＮＴｃｌｕｔｔｅｒ１ "],
)
def test_a_name_is_found_as_operators_write_it(typed):
    assert find(typed).name == "radarproc_pointclutter1"


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(BadInput, match="'kdp_minimun'; did you mean radarproc_kdp_minimum"):
        find("kdp_minimun")


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("zh_offset=-3.5", -3.5),
        ("zh_offset＝－３．５", -3.5),
        ("zh_offset = ー3.5 ", -3.5),
        ("zh_offset=−35e-1", -3.5),
        ("pointclutter1=4.0", 4),
        ("range_corrected=FALSE", False),
        ("site_band=c", "C"),
        ("site_cadence=auto", None),
        ("ah_factor=0.3, 0.001", [0.3, 0.001]),
        (f"site_masks={MASK}", [{"polygon": [[139, 35], [139.1, 35], [139, 35.1]], "elevation_deg": [0, 2]}]),
    ],
)
def test_values_are_read_as_people_type_them(typed, value):
    assert list(parse_assignments([typed]).values()) == [value]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("alpha", "is not NAME=VALUE"),
        ("alpha=", "radarproc_alpha: '' is not allowed; give 0.2 to 3"),
        ("alpha=NaN", "not allowed"),
        ("alpha=1e999", "not allowed"),
        ("alpha=1,2", "not allowed"),
        ("b_weak=1_000", "not allowed"),
        ("b_weak=10²", "not allowed"),
        ("alpha=3.01", "0.2 to 3"),
        ("pointclutter1=2.5", "a whole number"),
        ("range_corrected=maybe", "true or false"),
        ("site_band=K", "X or C or S"),
        ("ah_factor=1,0,0,0,0", "1 to 4 coefficients"),
        ("site_masks=[1]", "polygon"),
        ("site_masks=" + "[" * 100_000, "polygon"),
        ('site_masks=[{"polygon": [[139, 35], [139, 36]]}]', "3 to 1000 corners"),
        ('site_masks=[{"polygon": [[35, 139], [36, 139], [36, 140]]}]', "-90 to 90"),
        (f"site_masks={MASK.replace('[0, 2]', '[2, 0]')}", "low to high"),
        ("site_masks={}", "polygon"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_value_is_refused_with_its_cause(typed, cause):
    with pytest.raises(BadInput, match=cause):
        parse_assignments([typed])


def test_two_values_for_one_name_are_refused():
    with pytest.raises(BadInput, match="given twice"):
        parse_assignments(["alpha=1", "radarproc_alpha=1.1"])


@given(st.sampled_from(list(DECLARED.values())), st.text() | st.floats().map(str) | st.integers().map(str))
def test_any_text_is_refused_or_gives_a_value_that_is_stable(constant, typed):
    try:
        value = constant.clean(typed)
    except BadInput as error:
        value = error
    assert constant.name in str(value) if isinstance(value, BadInput) else constant.clean(value) == value


def test_the_network_is_mlits():
    sites = network().values()
    assert [sum(site.band is band for site in sites) for band in Band] == [39, 26, 0]
    assert len({site.mlit_name for site in sites}) == 65


def test_a_wavelength_gives_its_band():
    assert [band_of(cm / 100) for cm in (3.2, 5.3, 10.7, 0.86)] == [Band.X, Band.C, Band.S, None]
