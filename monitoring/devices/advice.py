"""What to do when a device or a radar is in trouble."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Devices and radars")

topic.condition(
    "unreachable",
    when="A device does not answer.",
    advice=_("Check its power and cable, then its network settings."),
    cleared=_("It answers again."),
)
topic.condition(
    "link_down",
    when="A device's link is down.",
    advice=_("Check the cable, and the port at each end."),
    cleared=_("The link %(item)s is up again."),
)
topic.condition(
    "process_down",
    when="A process that must run on a device is not running.",
    advice=_("Start the process, and read the device's log for why it stopped."),
    cleared=_("The process %(item)s is running again."),
)
topic.condition(
    "cpu_high",
    when="A device's CPU load has been over its threshold for 5 minutes.",
    advice=_("See on the device's page when it began, and find the process that is busy."),
    cleared=_("The CPU load is back to normal."),
)
topic.condition(
    "memory_high",
    when="A device's memory has been over its threshold for 5 minutes.",
    advice=_("See on the device's page when it began, and find the process that has grown."),
    cleared=_("Memory use is back to normal."),
)
topic.condition(
    "threshold",
    when="A value that you watch on a device has passed its threshold.",
    advice=_("See on the device's page when it began, and follow the device's manual."),
    cleared=_("%(item)s is back within its limits."),
)
topic.condition(
    "restarted",
    when="A device has restarted.",
    advice=_("If nobody meant to restart it, read its log and check its power."),
    cleared=_("It has run for five minutes since its restart."),
)
topic.condition(
    "unmeasured",
    when="A device answers, but has not given a value that you watch for 5 minutes.",
    advice=_("Correct the OID, or let the device's SNMP agent show it."),
    cleared=_("It gives every watched value again."),
)
topic.condition(
    "poller_stopped",
    when="No device is being polled.",
    advice=_("Read the error log, and restart the station."),
    cleared=_("The devices are being polled again."),
)
topic.condition(
    "radar_fault",
    when="A radar reports a fault on its [console](../duty/devices.md#the-radar-console).",
    advice=_("Open the radar's console, and call its maintainer if the fault stays."),
    cleared=_("The radar no longer reports the fault (%(item)s)."),
)
topic.condition(
    "not_transmitting",
    when="A radar is halted, on standby, or has been warming up for 5 minutes.",
    advice=_(
        "Make sure that nobody is working at the antenna, then start it from its console. If it is meant "
        "to be off, stop its site."
    ),
    cleared=_("The radar is transmitting again, or its site has been stopped."),
)
topic.condition(
    "maintenance_overdue",
    when="An item of the maintenance register is past its date.",
    advice=_("Do the work, and record it in the maintenance register."),
    cleared=_("No maintenance is overdue now."),
)
topic.condition(
    "service_down",
    when="A device's ping, TCP, TLS or HTTP check fails.",
    advice=_("Try the address by hand. If the machine is up, start the service and read its log."),
    cleared=_("The check of %(item)s passes again."),
)
topic.condition(
    "certificate_expiring",
    when="A certificate expires within 21 days. It is critical within 3.",
    advice=_("Renew the certificate, and reload the server that uses it."),
    cleared=_("The certificate of %(item)s has been renewed."),
)
