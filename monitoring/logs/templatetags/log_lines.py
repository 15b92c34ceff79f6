"""`{% latest_log device=slug log="error" %}` or `{% latest_log site=slug %}`, for other pages."""

from typing import Any

from django import template
from django.utils.http import urlencode

from constants import clock
from monitoring.logs.models import Log
from monitoring.logs.search import Search

register = template.Library()


@register.inclusion_tag("station/logs/latest.html")
def latest_log(*, device: str = "", site: str = "", log: str = "", count: int = 10) -> dict[str, Any]:
    """A query for each log. `log` is "process", "error", or blank for both."""
    asked = {name: value for name, value in {"device": device, "site": site, "log": log}.items() if value}
    lines = Search(log=log, device=device, site=site).page(None, count).rows
    return {
        "lines": lines,
        "query": urlencode(asked),
        "asked": asked,
        "columns": log == Log.PROCESS,
        "zone": clock.zone_label(),
    }
