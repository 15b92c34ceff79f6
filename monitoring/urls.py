from dataclasses import asdict

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.urls import include, path
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from constants.accounts.roles import Role, allow
from monitoring import health


@require_safe
@never_cache
def healthz(_request: HttpRequest) -> JsonResponse:
    """200 while the map can be served. Stalled processing is no reason for a balancer to drop the map."""
    try:
        found = health.check(timezone.now())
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
            "audit",
            "basins",
            "board",
            "commissioning",
            "console",
            "devices",
            "distribution",
            "editing",
            "constants_api",
            "logs",
            "metrics",
            "maintenance",
            "page_watch",
            "push_out",
            "senders",
            "sites",
            "storage",
            "twin",
            "verification",
        )
    ),
]
