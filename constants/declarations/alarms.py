"""When the station's own alarms sound, and who is told."""

from constants.declarations.addresses import Address, Mailbox, Mailboxes
from constants.declarations.constant import Constant, Origin, Scope
from constants.declarations.domains import Blank, Choice, Number, Whole
from constants.language import gettext_noop

CONSTANTS = (
    Constant(
        "station_silence_delay",
        60,
        "s",
        Whole(0, 3600),
        Origin.PROJECT,
        gettext_noop("How long a site may stay silent after a missed deadline before its alarm is raised."),
        label=gettext_noop("Delay before a silent site's alarm"),
        scope=Scope.STATION,
    ),
    Constant(
        "station_disk_warning",
        90,
        "%",
        Whole(10, 99),
        Origin.PROJECT,
        gettext_noop("How full the station's own disk may get. Halfway from there to full is critical."),
        label=gettext_noop("Station disk warning level"),
        scope=Scope.STATION,
    ),
    Constant(
        "station_drift_limit",
        2,
        "dB",
        Number(0.5, 20),
        Origin.PROJECT,
        gettext_noop(
            "An alarm is raised if a site's Zh differs by more than this from the gauges or its neighbours."
        ),
        label=gettext_noop("Calibration drift limit"),
        scope=Scope.STATION,
    ),
    Constant(
        "station_alarm_recipients",
        [],
        "",
        Mailboxes(),
        Origin.PROJECT,
        gettext_noop("Who is mailed when an alarm sounds or clears."),
        label=gettext_noop("Alarm mail recipients"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_alarm_repeat",
        15,
        "min",
        Whole(0, 1440),
        Origin.PROJECT,
        gettext_noop(
            "How often the alarm mail recipients are reminded of what nobody has acknowledged. 0: never."
        ),
        label=gettext_noop("Reminder interval"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_mail_server",
        "",
        "",
        Blank(Address(("smtp", "smtps", "smtp+plain"))),
        Origin.PROJECT,
        gettext_noop(
            "The mail server: smtp uses STARTTLS, smtps TLS, and smtp+plain neither. "
            "Changing it clears its password."
        ),
        label=gettext_noop("Mail server"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_mail_sender",
        "",
        "",
        Blank(Mailbox()),
        Origin.PROJECT,
        gettext_noop("The address that the station's mail comes from."),
        label=gettext_noop("Mail sender"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_mail_language",
        "ja",
        "",
        Choice(("ja", "en")),
        Origin.PROJECT,
        gettext_noop("The language of mail, of the webhook's text, and by default of the broad maps."),
        label=gettext_noop("Mail language"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_staff_url",
        "",
        "",
        Blank(Address(("https", "http"))),
        Origin.PROJECT,
        gettext_noop(
            "Where staff reach this station, for the links in notifications. Empty: where it listens."
        ),
        label=gettext_noop("Address for links in notifications"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_alarm_webhook",
        "",
        "",
        Blank(Address(("https", "http"), is_base=False)),
        Origin.PROJECT,
        gettext_noop("Where alarms are posted as signed JSON. Changing it clears the signing secret."),
        label=gettext_noop("Alarm webhook"),
        scope=Scope.STATION,
        local=True,
    ),
)
