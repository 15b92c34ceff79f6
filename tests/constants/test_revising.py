import pytest

from constants.bands import Band
from constants.errors import BadInput
from constants.models import Revision, Site
from constants.revising import find_site, revise
from constants.seeding import seed
from constants.values import ConstantSet

pytestmark = pytest.mark.django_db
ALPHA = "radarproc_alpha"


def change(changes, band=None, site=None):
    return revise(changes, band=band, site=site and find_site(site), why="test")


def test_a_new_database_has_the_network_and_the_defaults_once():
    seed()
    assert Site.objects.count() == 65
    assert Revision.objects.get().constants == ConstantSet.defaults()


def test_a_site_overrides_its_band_and_the_old_revision_stays():
    change({ALPHA: 1.5}, site="kanto")
    constants = change({ALPHA: 1.1}, band=Band.X).constants
    assert constants.for_radar(Band.X, "kanto")[ALPHA] == 1.5
    assert constants.for_radar(Band.X, "funabashi")[ALPHA] == 1.1
    assert constants.for_radar(Band.C)[ALPHA] == 1.0
    assert Revision.objects.get(number=1).constants.for_radar(Band.X, "kanto")[ALPHA] == 1.2


def test_a_change_that_changes_nothing_makes_no_revision():
    assert change({ALPHA: 1.2}, band=Band.X).number == 1


@pytest.mark.parametrize(
    ("changes", "where", "cause"),
    [
        ({ALPHA: 1.1, "radarproc_nadp_ini": 20}, {}, "radarproc_nadp_ini is internal"),
        ({ALPHA: 1.1, "radarproc_kdp_maximum": 0.2}, {}, "must be below radarproc_kdp_maximum"),
        ({"radarproc_kdp_maximum": 0.2}, {"site": "kanto"}, "for kanto"),
        ({"site_cadence": 2}, {}, "belongs to a site"),
        ({"station_deadline": 5}, {"site": "kanto"}, "whole station"),
        ({ALPHA: 1.1}, {"site": "atlantis"}, "no site is named 'atlantis'"),
    ],
)
def test_one_fault_refuses_the_whole_change(changes, where, cause):
    with pytest.raises(BadInput, match=cause):
        change(changes, **where)
    assert Revision.objects.count() == 1


def test_a_bands_change_may_not_contradict_a_sites_override():
    change({"radarproc_kdp_minimum": 5}, site="kanto")
    with pytest.raises(BadInput, match="for kanto"):
        change({"radarproc_kdp_maximum": 4}, band=Band.X)


def test_a_constant_that_a_stored_revision_lacks_takes_its_default():
    document = ConstantSet.defaults().to_document()
    del document["bands"]["X"][ALPHA]
    assert ConstantSet.from_document(document).for_radar(Band.X)[ALPHA] == 1.2


def test_a_revision_of_a_later_format_is_refused():
    with pytest.raises(BadInput, match="newer Amagumo"):
        ConstantSet.from_document({**ConstantSet.defaults().to_document(), "format": 2})
