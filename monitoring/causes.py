"""The causes of alarms and of senders' trouble, in the reader's language. They are stored in English."""

from django.utils.translation import gettext_noop

from publishing.phrases import Phrases

_KNOWN = Phrases(
    gettext_noop("the token is not that of a sender of this station, or it was revoked"),
    gettext_noop("it did not begin with a hello; it may expect TLS or HTTP"),
    gettext_noop("TLS failed: {reason}"),
    gettext_noop("this station speaks protocol {ours}, not {theirs}"),
    gettext_noop("the station has its limit of {count} connections"),
    gettext_noop("this address has its limit of {count} connections without a token"),
    gettext_noop("{sender} has its limit of {count} connections"),
    gettext_noop("the records are of version {theirs}, and only {ours} is known here"),
    gettext_noop("a record claims {size} bytes; the limit is {limit}"),
    gettext_noop("a record's head is damaged"),
    gettext_noop("a record fails its checksum"),
    gettext_noop("a record's description is not a JSON object"),
    gettext_noop("a record was cut short"),
    gettext_noop("no record is of the kind {kind}"),
    gettext_noop("a file's id is a whole number"),
    gettext_noop("a file's name is 1 to {count} bytes of UTF-8, without a folder"),
    gettext_noop("a file's time is in ISO 8601, with its offset from UTC"),
    gettext_noop("the file is empty"),
    gettext_noop("it is dated {time}, in the future; check both clocks and time zones"),
    gettext_noop("it is simulated, and this production station is not set up as a drill (AMAGUMO_DRILL)"),
    gettext_noop(
        "it is from an unknown radar at {place}, and the token of sender {sender} is not for that site"
    ),
    gettext_noop("it is from {site}, and the token of sender {sender} is not for that site"),
    gettext_noop("the other end closed the connection"),
    # The system's own words.
    gettext_noop("timed out"),
    gettext_noop("Connection refused"),
    gettext_noop("Connection reset by peer"),
    gettext_noop("No space left on device"),
    gettext_noop("Permission denied"),
    gettext_noop("Read-only file system"),
)
translated = _KNOWN.translated
