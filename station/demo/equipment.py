"""The demo's entries in the inventory, the maintenance register and the constants. None outlasts it."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from constants.keys import Key
from constants.language import gettext_noop
from monitoring.alarms.acknowledge import acknowledge
from monitoring.alarms.models import Alarm
from monitoring.alarms.readings import Kind, Subject
from monitoring.constants.checks import CONSTANTS_DIFFER, FRAMES_DIFFER
from monitoring.constants.twin.poller import URL_KEY
from monitoring.devices import inventory
from monitoring.devices.maintenance import register
from monitoring.devices.maintenance.models import Item, Record
from monitoring.devices.models import Equipment
from monitoring.devices.removal import remove
from monitoring.devices.snmp.agents import Agent, Community
from processing.pipeline.models import SweepRow
from processing.simulator.sites import KANTO_SITE_IDS
from station.demo.network import HOST, Network, kanto
from station.demo.own_constants import AUTHOR, set_free

_SETTINGS = {
    Key.parse("station/snmp_interval"): 30,  # what somebody breaks shows at once, and sounds in 45 s
    Key.parse("station/station_twin_interval"): 10,
    Key.parse("station/map_public_forecast"): True,
}
_PAGES = Key.parse("station/station_page_url"), Key.parse("station/station_page_own_url")
_MAINTAINED = (  # each with the days since it was done; none is overdue
    (Subject(Kind.SITE, "kanto"), "site_inspection", 70),
    (Subject(Kind.SITE, "kanto"), "klystron", 260),
    (Subject(Kind.SITE, "funabashi"), "slip_ring_brushes", 20),
    (Subject(Kind.SITE, "ujiie"), "radome_coating", 400),
    (Subject(Kind.DEVICE, "sim-composite"), "server_inspection", 45),
)


@transaction.atomic
def equip(network: Network, now: datetime) -> None:
    for slug, machine in network.machines.items():
        agent = Agent(HOST, network.port_of(slug), Community(network.communities.write))
        inventory.save(slug, machine.entry | inventory.fields_for(agent), author=AUTHOR)
    if not _items().exists():
        for subject, template, days in _MAINTAINED:
            done = timezone.localdate(now) - timedelta(days=days)
            register.add([subject], template, "(demo)", None, done, author=AUTHOR, now=now)
    # The addresses of an earlier start are no longer the demo's ports.
    set_free(_SETTINGS | dict.fromkeys((URL_KEY, *_PAGES), ""), gettext_noop("The demo starts"))


def watch_own_page(base_url: str) -> None:
    set_free(dict.fromkeys(_PAGES, base_url), gettext_noop("The demo watches its own page"))


@transaction.atomic
def unequip(now: datetime) -> None:
    listed = Equipment.objects.filter(device__slug__in=[machine.slug for machine in kanto()], host=HOST)
    if not (slugs := list(listed.values_list("device__slug", flat=True))):
        return
    for slug in slugs:
        remove(slug, author=AUTHOR)
    items = list(_items().values_list("pk", flat=True))
    Record.objects.filter(item__in=items).delete()
    Item.objects.filter(pk__in=items).delete()
    set_free(
        {key: key.constant.default for key in (*_SETTINGS, URL_KEY, *_PAGES)},
        gettext_noop("The demo is gone"),
    )
    SweepRow.objects.filter(simulated=True).update(is_live=False)  # so its radars are not silent
    simulated = Alarm.objects.open().filter(
        Q(kind=Kind.DEVICE, slug__in=slugs)
        | Q(kind=Kind.SITE, slug__in=KANTO_SITE_IDS)
        | Q(name__in=[CONSTANTS_DIFFER.name, FRAMES_DIFFER.name])
    )
    acknowledge(dict(simulated.values_list("pk", "turn")), who=AUTHOR, now=now)


def _items() -> QuerySet[Item]:
    return Item.objects.filter(records__author=AUTHOR)
