import pytest
from django.http import HttpResponse
from django.urls import URLResolver, get_resolver, path
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from constants.accounts.models import User
from constants.accounts.roles import Role, allow

pytestmark = pytest.mark.django_db


def routes(patterns):
    for pattern in patterns:
        yield from routes(pattern.url_patterns) if isinstance(pattern, URLResolver) else [pattern]


@pytest.fixture
def trial_routes(settings):
    class Table:
        urlpatterns = (
            path("undeclared", lambda request: HttpResponse()),
            *(path(role.value, allow(role)(lambda request: HttpResponse())) for role in Role),
        )

    settings.ROOT_URLCONF = Table


def test_every_route_declares_a_role():
    found = list(routes(get_resolver().url_patterns))
    assert found
    assert [route for route in found if not isinstance(getattr(route.callback, "least_role", 0), Role)] == []


@pytest.mark.usefixtures("trial_routes")
@pytest.mark.parametrize(
    ("role", "statuses"),
    [
        (None, [200, 403, 403, 403, 403]),
        ("map", [200, 200, 403, 403, 403]),
        ("viewer", [200, 200, 200, 403, 403]),
        ("admin", [200, 200, 200, 200, 403]),
    ],
)
def test_a_role_opens_the_routes_up_to_its_own_and_never_an_undeclared_one(client, role, statuses):
    if role:
        client.force_login(User.objects.create(username="someone", role=role))
    names = ["anyone", "map", "viewer", "admin", "undeclared"]
    assert [client.get(f"/{name}").status_code for name in names] == statuses


def test_the_schema_is_valid_and_describes_the_api(client):
    schema = client.get("/api/v1/schema/?format=json").json()
    validate_schema(schema)
    assert not GENERATOR_STATS
    assert {"/api/v1/frames/", "/api/v1/rain/"} <= set(schema["paths"])


def test_the_api_fails_in_json(client, monkeypatch):
    monkeypatch.setattr("publishing.access.visible", lambda audience: 1 / 0)
    client.raise_request_exception = False
    for url, status in (("/api/v1/nothing/", 404), ("/api/v1/frames/", 500)):
        response = client.get(url)
        assert (response.status_code, list(response.json())) == (status, ["detail"])
