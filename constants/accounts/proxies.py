"""The client's real address and scheme, believed only from a proxy in AMAGUMO_TRUSTED_PROXIES."""

from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin


class TrustedProxies(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        client = _parse(request.META.get("REMOTE_ADDR", ""))
        if client is None or not _trusted(client):
            return
        if request.headers.get("X-Forwarded-Proto", "").split(",")[-1].strip() == "https":
            request.META["wsgi.url_scheme"] = "https"
        # Each proxy appends its own peer. All to the left of the first stranger is the stranger's own word.
        hops = request.headers.get("X-Forwarded-For", "").split(",")
        while hops and _trusted(client) and (hop := _parse(hops.pop())):
            client = hop
        request.META["REMOTE_ADDR"] = str(client)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if request.is_secure():
            for cookie in response.cookies.values():
                cookie["secure"] = True
        return response


def _trusted(address: IPv4Address | IPv6Address) -> bool:
    return any(address in network for network in settings.TRUSTED_PROXIES)


def _parse(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text.strip().partition("%")[0])  # a database cannot store an IPv6 zone
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
