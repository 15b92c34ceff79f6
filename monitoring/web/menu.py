"""The staff's menu. A view marks its place in it by giving its template a `section`."""

from typing import NamedTuple

from django.http import HttpRequest
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from constants.accounts.roles import Role, role_of


class Link(NamedTuple):
    section: str
    href: str
    label: str | Promise
    role: Role = Role.VIEWER  # the least that sees it


TITLES = {
    "duty": pgettext_lazy("menu", "Duty"),
    "rain": pgettext_lazy("menu", "Rain"),
    "equipment": pgettext_lazy("menu", "Equipment"),
    "flow": pgettext_lazy("menu", "Data flow"),
    "settings": pgettext_lazy("menu", "Settings"),
    "help": pgettext_lazy("menu", "Help"),
}
_DUTY = Link("guide", "/help/guides/night-duty/", _("A night on duty"))
_STORM = Link("guide", "/help/guides/follow-a-storm/", _("Follow a storm in your basin"), Role.MAP)
_CHANGE = Link("guide", "/help/guides/change-a-constant/", _("Change a constant safely"))
_SET_UP = Link("guide", "/help/guides/set-up/", _("Set up your own station"), Role.ADMIN)
# The guide that a section's pages link to.
GUIDES = {
    **dict.fromkeys(("board", "alarms", "handover"), _DUTY),
    **dict.fromkeys(("basins", "watches"), _STORM),
    **dict.fromkeys(("constants", "revisions"), _CHANGE),
    "setup": _SET_UP,
}
GROUPS = {
    "duty": [
        Link("alarms", "/station/alarms/", _("Alarms")),
        Link("handover", "/station/handover/", _("Handover log")),
        Link("logs", "/station/logs/", _("Logs")),
        Link("availability", "/station/availability/", _("Availability")),
    ],
    "rain": [
        Link("map", "/members/", _("Rain map"), Role.ANYONE),
        Link("watches", "/members/watches/", _("My watches"), Role.MAP),
        Link("basins", "/members/basins/", _("Basins"), Role.MAP),
        Link("events", "/members/events/", _("Kept events"), Role.MAP),
        Link("forecast", "/station/forecast/", _("Forecast scores")),
        Link("gauges", "/station/gauges/", _("Gauges")),
    ],
    "equipment": [
        Link("sites", "/station/sites/", _("Sites")),
        Link("devices", "/station/devices/", _("Devices")),
        Link("maintenance", "/station/maintenance/", _("Maintenance")),
        Link("storage", "/station/storage/", _("Storage")),
    ],
    "flow": [
        Link("sources", "/station/sources/", pgettext_lazy("of files", "Sources")),
        Link("senders", "/station/senders/", pgettext_lazy("of sweeps", "Senders")),
        Link("distribution", "/station/distribution/", _("Distribution")),
        Link("page-watch", "/station/page-watch/", _("Public page")),
        Link("twin", "/station/twin/", _("Twin")),
    ],
    "settings": [
        Link("setup", "/station/setup/", _("Set-up"), Role.ADMIN),
        Link("constants", "/station/constants/", _("Constants")),
        Link("overlays", "/station/map/", _("Map overlays")),
        Link("revisions", "/station/revisions/", _("Revisions")),
        Link("push-out", "/station/push-out/", _("Push-out")),
        Link("routes", "/station/alarms/routes/", _("Notification routes")),
        Link("users", "/station/users/", _("Users"), Role.ADMIN),
        Link("audit", "/station/audit/", _("Audit trail")),
    ],
    "help": [_DUTY, _STORM, _CHANGE, _SET_UP, Link("manual", "/help/", _("Manual"), Role.ANYONE)],
}


def menu(request: HttpRequest) -> dict[str, object]:
    """A context processor. Only a page that shows the menu asks who its reader is."""

    def groups() -> list[tuple[object, list[Link]]]:
        role = role_of(request)
        added = [Link("", href, label, Role.ADMIN) for href, label in request.META.get("admin_links", ())]
        every = {**GROUPS, "settings": GROUPS["settings"] + added}
        shown = [
            (name, [link for link in links if role.includes(link.role)]) for name, links in every.items()
        ]
        return [(TITLES[name], links) for name, links in shown if links]

    return {"menu": groups, "guides": GUIDES}
