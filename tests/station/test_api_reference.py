"""docs/reference/api.md is current, and leaves no route out."""

import re
from pathlib import Path

from station.api_reference import routes
from station.api_reference.page import page

PUBLISHED = (Path(__file__).parents[2] / "docs/reference/api.md").read_text()


def test_the_page_is_current():
    assert page() + "\n" == PUBLISHED, "run python -m station.api_reference > docs/reference/api.md"


def test_every_route_for_programs_is_there():
    wanted = {path for path in routes.views() if path.startswith(("/api/", "/pictures/"))}
    assert wanted | routes.OUTSIDE_THE_SCHEMA.keys() <= set(re.findall(r"`(?:[A-Z]+ )?(/\S*)`", PUBLISHED))


def test_every_route_says_what_it_does():
    assert not re.findall(r"^### (`.*`)\n\s*- Role", PUBLISHED, re.MULTILINE)


def test_reading_and_writing_have_their_own_roles():
    roles = dict(re.findall(r"^### `(.*)`\n\n.*\n\n- Role: (.*)", PUBLISHED, re.MULTILINE))
    assert roles["GET /api/v1/constants/"] == "viewer"
    assert roles["PATCH /api/v1/constants/"] == "administrator"
    assert roles["GET /api/v1/twin/state/"] == "viewer, or a twin token"
