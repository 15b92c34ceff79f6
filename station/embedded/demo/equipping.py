"""The demo's entries in the station's inventory and constants. None outlasts it."""

from django.db import transaction

from constants.keys import INHERIT, Key
from constants.models import Revision
from constants.revising import revise
from monitoring.devices import inventory
from monitoring.devices.models import Equipment
from monitoring.push_out.removing import remove
from monitoring.snmp.agents import Agent, Community
from station.embedded.demo.network import HOST, Network, kanto
from station.embedded.demo.staff import AUTHOR

# So that nobody waits a minute to see what they broke.
_SETTINGS = {Key.parse("station/snmp_interval"): 5}


@transaction.atomic
def equip(network: Network) -> None:
    for slug, machine in network.machines.items():
        agent = Agent(HOST, network.port_of(slug), Community(network.communities.write))
        inventory.save(slug, machine.entry | inventory.fields_for(agent), author=AUTHOR)
    stored = Revision.objects.latest().constants.stored
    untouched = {key: value for key, value in _SETTINGS.items() if stored[key] == key.constant.default}
    revise(untouched, author=AUTHOR, why="For the demo")


@transaction.atomic
def unequip() -> None:
    slugs = [machine.slug for machine in kanto()]
    simulated = list(Equipment.objects.filter(device__slug__in=slugs, host=HOST).select_related("device"))
    if not simulated:
        return
    for each in simulated:
        remove(each.slug, author=AUTHOR)
    stored = Revision.objects.latest().constants.stored
    own = [key for key, value in _SETTINGS.items() if stored[key] == value]
    revise(dict.fromkeys(own, INHERIT), author=AUTHOR, why="The demo is gone")
