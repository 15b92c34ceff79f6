from dataclasses import asdict

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.urls import include, path
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from constants.accounts.roles import Role, allow
from monitoring.health import status


@require_safe
@never_cache
def healthz(_request: HttpRequest) -> JsonResponse:
    """200 while the map can be served. Stalled processing is no reason for a balancer to drop the map."""
    try:
        found = status.check(timezone.now())
    except Error:
        return JsonResponse({"status": "down", "problems": ["the database does not answer"]}, status=503)
    return JsonResponse({"status": "degraded" if found.problems else "ok", **asdict(found)})


urlpatterns = [
    path("healthz", allow(Role.ANYONE)(healthz), name="healthz"),
    *(
        path("", include(f"monitoring.{part}.urls"))
        for part in (
            "accounts",
            "alarms",
            "accounts.audit",
            "availability",
            "basins",
            "board",
            "commissioning",
            "devices.console",
            "devices",
            "links.receivers",
            "constants.pages",
            "constants.api",
            "events",
            "forecast",
            "gauges",
            "logs",
            "manual",
            "metrics",
            "overlays",
            "devices.maintenance",
            "links.page_watch",
            "constants.push_out",
            "links.senders",
            "links.sources",
            "setup",
            "sites",
            "storage",
            "watches",
            "constants.twin",
            "commissioning.verification",
        )
    ),
]
