import pytest

from constants.errors import BadInput
from processing.simulator.sites import select


def test_kanto_is_the_bureaus_five_sites_and_within_a_list_the_one_radar():
    assert sorted(site.mlit_code for site in select("Kanto")) == ["8105", "8106", "8107", "8108", "8109"]
    assert [site.id for site in select("kanto, uki,kanto")] == ["kanto", "uki"]
    assert [site.id for site in select("kanto,")] == ["kanto"]


def test_all_sites_have_file_names_of_their_own():
    assert len({site.mlit_name for site in select("all")}) == 65


@pytest.mark.parametrize(
    ("text", "cause"), [("funabasi", "mean funabashi"), ("zzz", "ishikari"), (",", "no site")]
)
def test_unknown_site_gets_a_hint(text, cause):
    with pytest.raises(BadInput, match=cause):
        select(text)
