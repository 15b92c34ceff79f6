"""What an alarm's subject is called, and the page that tells more."""

from functools import cached_property

from django.utils.translation import gettext, pgettext

from constants.models import Device, Site
from monitoring.alarms.models import Alarm, Window
from monitoring.alarms.readings import Kind, Subject
from monitoring.editing.naming import site_name

# For the checks whose subject's own page does not tell the most.
_PAGES = {
    "announcements": "/station/alarms/outbox/",
    "maintenance": "/station/maintenance/",
    "public_page": "/station/page-watch/",
    "push_out": "/station/push-out/",
    "twin": "/station/twin/",
}


class Names:
    """Make one for a page or a letter: it asks for all the names at once."""

    @cached_property
    def all(self) -> dict[Subject, str]:
        devices = Device.objects.order_by("slug").values_list("slug", "equipment__name")
        return {
            Subject(Kind.STATION): pgettext("subject", "This station"),
            **{Subject(Kind.DEVICE, slug): name or slug for slug, name in devices},
            **{Subject(Kind.SITE, site.slug): site_name(site) for site in Site.objects.order_by("slug")},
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
    own = "/station/logs/" if alarm.kind == Kind.STATION else f"/station/{alarm.kind}s/{alarm.slug}/"
    return _PAGES.get(alarm.source, own)
