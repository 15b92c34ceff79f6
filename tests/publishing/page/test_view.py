import pytest

from constants.keys import Key
from constants.models import Site
from constants.revising import revise
from tests.publishing.frames import NOON, at, store

pytestmark = pytest.mark.usefixtures("home", "db")


@pytest.mark.parametrize(
    ("accepted", "query", "language", "word"),
    [
        ("ja-JP,en;q=0.5", "", "ja", "欠測"),
        ("en-GB", "", "en", "Missing"),
        ("nl-BE", "", "en", "Missing"),
        ("en", "?lang=ja", "ja", "無降水"),
        ("ja", "?lang=xx", "ja", "欠測"),
    ],
)
def test_the_language_follows_the_switch_and_then_the_browser(client, accepted, query, language, word):
    response = client.get(f"/{query}", headers={"Accept-Language": accepted})
    assert response["Content-Language"] == language
    assert f'<html lang="{language}">' in response.text
    assert word in response.text
    assert ">English</a>" in response.text
    assert ">日本語</a>" in response.text


@pytest.mark.shows_effect_of("station_name")
def test_names_stay_text(client, settings):
    revise({Key.parse("station/station_name"): "<b>Kanto</b>"}, author="test", why="")
    Site.objects.filter(slug="kanto").update(name="</script><b>")
    store(NOON)
    page = client.get("/").text
    assert "&lt;b&gt;Kanto" in page
    assert "<b>" not in page


def test_staff_get_the_publics_film_here(client_as):
    for minute in (0, 1, 2):
        store(at(minute), {})
    response = client_as("admin").get("/")
    tiles = [step["frame"]["tiles"] for step in response.context["programme"]["steps"] if step["frame"]]
    assert [template.split("/")[2:5:2] for template in tiles] == [
        ["public", "20230801T1200Z"],
        ["public", "20230801T1202Z"],
    ]
    assert "Cookie" not in response["Vary"]
