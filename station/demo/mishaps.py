"""What an administrator can break in the demo. Each mishap is a flag of a simulated device."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from constants.accounts import audit
from constants.errors import BadInput
from monitoring.devices import inventory
from station.demo.machine import Machine, Switch
from station.demo.network import Network
from station.demo.radar import Radar
from station.demo.server import Server


class Mishap(NamedTuple):
    flag: str
    action: str
    expect: str


MISHAPS: dict[type[Machine], list[Mishap]] = {
    Radar: [
        Mishap(
            "silenced",
            gettext_noop("Silence it"),
            gettext_noop("It says that all is well, but no sweep arrives. The alarm takes a few minutes."),
        ),
        Mishap(
            "tripped",
            gettext_noop("Trip the transmitter"),
            gettext_noop("It reports the fault and sends no sweeps. A restart from its console mends it."),
        ),
        Mishap(
            "overheating", gettext_noop("Fail the cooling"), gettext_noop("It reports the fault and goes on.")
        ),
        Mishap(
            "local", gettext_noop("Take local control"), gettext_noop("It refuses the console's commands.")
        ),
    ],
    Switch: [
        Mishap(
            "cut",
            gettext_noop("Cut it off"),
            gettext_noop(
                "The radars behind it cannot be reached and their sweeps stop. Only the switch sounds."
            ),
        ),
        Mishap("backup_cut", gettext_noop("Cut the backup line"), gettext_noop("One link goes down.")),
    ],
    Server: [
        Mishap(
            "disk_full", gettext_noop("Fill the disk"), gettext_noop("Its /data becomes 99 percent full.")
        ),
        Mishap(
            "process_stopped",
            gettext_noop("Stop the process"),
            gettext_noop(
                "The process leaves its list. The map goes on, since these servers do no real work."
            ),
        ),
        Mishap("cut", gettext_noop("Switch it off"), gettext_noop("It stops answering.")),
    ],
}


def standing(network: Network) -> list[tuple[str, str]]:
    """Each as a device's slug and a flag."""
    return [
        (slug, mishap.flag)
        for slug, machine in network.machines.items()
        for mishap in MISHAPS[type(machine)]
        if getattr(machine, mishap.flag)
    ]


def put(network: Network, slug: str, flag: str, *, broken: bool, author: str) -> None:
    machine = network.machines.get(slug)
    if machine is None or flag not in (mishap.flag for mishap in MISHAPS[type(machine)]):
        raise BadInput(_("The demo has no such thing to break."))
    if getattr(machine, flag) != broken:
        audit.record(author, "demo.break" if broken else "demo.mend", f"{slug} {flag}")
        setattr(machine, flag, broken)
        inventory.prompt(network.machines)  # so that it shows at once
