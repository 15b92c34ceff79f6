from ipaddress import ip_address, ip_network

import pytest
from django.http import HttpResponse
from django.test import RequestFactory, override_settings
from hypothesis import given
from hypothesis import strategies as st

from constants.accounts.proxies import TrustedProxies


@override_settings(TRUSTED_PROXIES=[ip_network("192.0.2.0/28"), ip_network("::1")])
def seen(peer, forwarded):
    """The address and scheme that a view sees, and whether its cookie is marked Secure."""
    headers = {"X-Forwarded-For": forwarded, "X-Forwarded-Proto": "https"}
    request, response = RequestFactory().get("/", REMOTE_ADDR=peer, headers=headers), HttpResponse()
    response.set_cookie("a", "b")
    TrustedProxies(lambda request: response)(request)
    return request.META["REMOTE_ADDR"], request.scheme, bool(response.cookies["a"]["secure"])


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        ("192.0.2.1", "203.0.113.9", "203.0.113.9"),
        ("192.0.2.1", "203.0.113.9, 192.0.2.2", "203.0.113.9"),
        ("::ffff:192.0.2.1", "::ffff:203.0.113.9", "203.0.113.9"),
        ("::1", "2001:DB8:0::1", "2001:db8::1"),
        ("192.0.2.1", "", "192.0.2.1"),
        ("192.0.2.1", "203.0.113.9, unknown", "192.0.2.1"),
    ],
)
def test_a_trusted_proxy_names_the_client_and_the_scheme(peer, forwarded, client):
    assert seen(peer, forwarded) == (client, "https", True)


@given(st.lists(st.text() | st.ip_addresses().map(str)).map(", ".join))
def test_nothing_that_a_client_writes_changes_its_address(claim):
    assert seen("203.0.113.9", claim) == ("203.0.113.9", "http", False)
    assert seen("192.0.2.1", f"{claim}, 203.0.113.9")[0] == "203.0.113.9"
    assert ip_address(seen("192.0.2.1", claim)[0])
