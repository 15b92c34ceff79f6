import pytest
from django.http import JsonResponse
from django.urls import include, path
from rest_framework.response import Response
from rest_framework.views import APIView

from constants.accounts import tokens
from constants.accounts.roles import Role, allow
from tests.callers import account, by_token, caller
from tests.publishing.frames import NOON, at, store


def who(request):
    machine = tokens.machine_of(request)
    return [request.user.get_username(), machine and f"{machine.kind} {machine.name}"]


def page():
    return lambda request: JsonResponse(who(request), safe=False)


class Api(APIView):
    def get(self, request):
        return Response(who(request))

    post = get


@pytest.fixture(autouse=True)
def trial_routes(db, settings):
    narrow = allow(Role.VIEWER, write=Role.ADMIN, machines=("twin", "device"))

    class Table:
        urlpatterns = (
            path("undeclared", page()),
            path("open", allow(Role.ANYONE)(page())),
            path("page", narrow(page())),
            path("api/x", narrow(Api.as_view())),
            path("", include("station.urls")),
        )

    settings.ROOT_URLCONF = Table


@pytest.mark.parametrize("name", ["anonymous", "admin session", "admin token", "device"])
def test_a_route_that_declares_no_role_is_open_to_nobody(name):
    assert caller(name).get("/undeclared").status_code == 403


@pytest.mark.parametrize("url", ["/page", "/api/x"])
@pytest.mark.parametrize(
    ("name", "seen"),
    [
        ("viewer session", ["viewer", None]),
        ("viewer token", ["viewer", None]),
        ("twin", ["", "twin sample"]),
        ("device", ["", "device sample"]),
    ],
)
def test_a_view_knows_its_caller(url, name, seen):
    assert caller(name).get(url).json() == seen


@pytest.mark.parametrize("url", ["/page", "/api/x"])
@pytest.mark.parametrize(("name", "status"), [("admin session", 403), ("admin token", 200), ("device", 200)])
def test_a_session_needs_a_csrf_token_to_write_and_a_token_does_not(url, name, status):
    assert caller(name, enforce_csrf_checks=True).post(url).status_code == status


def test_a_cookie_adds_nothing_to_a_token():
    client = caller("admin session")
    for name, seen in ("twin", ""), ("map token", "map"):
        client.defaults |= caller(name).defaults
        assert client.get("/open").json() == [seen, None]
        assert client.post("/api/x").status_code == 403


@pytest.mark.parametrize(
    "url", ["/", "/open", "/page", "/api/v1/frames/", "/pictures/private/a/b/v1/0/0/0.png"]
)
@pytest.mark.parametrize("header", ["Token wrong", "Token", "Token é \x00", "Basic {}", "{}", "Token {} x"])
def test_a_wrong_token_is_refused_even_with_a_good_cookie_or_where_none_is_needed(url, header):
    good = tokens.issue_for_user(account("admin"), "test", author="test")
    response = caller("admin session").get(url, headers={"Authorization": header.format(good)})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Token")
    assert "no valid token" in response.json()["detail"]


def test_a_public_picture_is_the_same_whatever_comes_with_the_request(client, home):
    store(NOON)
    url = "/pictures/public/live/20230801T1200Z/v1/0/0/0.png"
    plain, member = client.get(url), caller("admin session")
    member.get("/?lang=ja")
    assert plain.status_code == 200
    assert plain.get("Vary", "Accept") == "Accept"
    for other in member, caller("admin token"), by_token("wrong"):
        response = other.get(f"{url}?lang=ja")
        assert (response.content, response.headers, response.cookies) == (plain.content, plain.headers, {})


@pytest.mark.parametrize(("name", "status"), [("map token", 200), ("twin", 404), ("device", 404)])
def test_only_a_users_token_opens_the_pictures_of_the_past(home, name, status):
    store(NOON, {})
    store(at(120), {})
    assert caller(name).get("/pictures/private/live/20230801T1200Z/v1/0/0/0.png").status_code == status


def test_a_visitor_is_sent_to_sign_in_and_back_to_the_page_or_its_form(client):
    assert client.get("/page?a=1&b=2").url == "/login/?next=/page%3Fa%3D1%26b%3D2"
    assert client.post("/page", headers={"Referer": "/form"}).url == "/login/?next=/form"


def test_a_refusal_says_why():
    assert "Your role does not allow this" in caller("map session").get("/page").text
    assert "The form has expired" in caller("admin session", enforce_csrf_checks=True).post("/page").text
    assert caller("viewer token").post("/api/x").json() == {"detail": "This needs the role admin."}
    assert caller("twin").post("/api/x").json() == {"detail": "A twin token may not do this."}
