"""What an alarm's subject is called, and the page that tells more."""

from functools import cached_property

from django.utils.translation import get_language, gettext, pgettext

from constants.models import Device, Site
from monitoring.alarms.models import Alarm, Window
from monitoring.alarms.readings import Kind, Subject

# By a condition's name, or by its first word.
_PAGES = {
    "revision_lagging": "/station/push-out/",
    "announcing_fails": "/station/alarms/outbox/",
    "poller_stopped": "/station/devices/",
    "no_sweeps": "/station/sites/",
    "twin": "/station/twin/",
    "page": "/station/page-watch/",
    "public": "/station/page-watch/",
    "maintenance": "/station/maintenance/",
}


class Names:
    """Make one for a page or a letter: it asks for all the names at once."""

    @cached_property
    def all(self) -> dict[Subject, str]:
        japanese = get_language() == "ja"
        sites = Site.objects.order_by("slug").values_list("slug", "name", "name_ja")
        devices = Device.objects.order_by("slug").values_list("slug", "equipment__name")
        return {
            Subject(Kind.STATION): pgettext("subject", "This station"),
            **{Subject(Kind.DEVICE, slug): name or slug for slug, name in devices},
            **{Subject(Kind.SITE, slug): (japanese and ja) or name for slug, name, ja in sites},
        }

    def of(self, subject: Subject) -> str:
        return self.all.get(subject) or subject.slug

    def of_window(self, window: Window) -> str:
        if window.kind:
            return self.of(Subject(Kind(window.kind), window.slug))
        return pgettext("alarms", "Everything")

    @property
    def choices(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """For a `<select>` with groups."""
        groups = {
            Kind.STATION: gettext("Station"),
            Kind.DEVICE: gettext("Devices"),
            Kind.SITE: gettext("Sites"),
        }
        return [
            (title, [(subject.path, name) for subject, name in self.all.items() if subject.kind is kind])
            for kind, title in groups.items()
        ]


def page_of(alarm: Alarm) -> str:
    if page := _PAGES.get(alarm.name):
        return page
    if alarm.kind == Kind.STATION:
        return _PAGES.get(alarm.name.partition("_")[0], "/station/logs/")
    return f"/station/{alarm.kind}s/{alarm.slug}/"
