"""The words that the page's scripts use. They come with the page, so one catalogue serves all."""

from django.utils.translation import gettext as _


def wording() -> dict[str, object]:
    return {
        "play": _("Play"),
        "pause": _("Pause"),
        "zoomIn": _("Zoom in"),
        "zoomOut": _("Zoom out"),
        "close": _("Close"),
        "time": _("{time} JST"),
        "justNow": _("under a minute ago"),
        "noData": _("No data"),
        "notLoaded": _("Not loaded"),
        "old": _("This map is out of date: its newest data is from {age}."),
        "leftOut": _("Radars left out of this map: {sites}"),
        "unknown": _("The value could not be fetched. The rain here is unknown."),
        "simulated": _("SIMULATED"),
        "dry": _("Dry"),
        "missing": _("Missing"),
        "missingMeans": _("No radar measured here. It may be raining."),
        "filledIn": _("Filled in from the cells around"),
        "flags": {
            "valid": _("Measured by radar"),
            "extinction": _("Signal extinction: heavy rain hides this place from a radar"),
            "kdp": _("Estimated from phase (Kdp)"),
            "rain_layer": _("Seen in the rain layer"),
        },
    }
