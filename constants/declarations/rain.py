"""Constants of the rain rate."""

from constants.declarations.constant import ByBand, Constant, Kind, Origin
from constants.declarations.domains import Choice, Flag, Number, Polynomial, Unset
from constants.language import gettext_noop

CONSTANTS = (
    Constant(
        "radarproc_method",
        "amagumo",
        "",
        Choice(("amagumo", "xrain")),
        Origin.PROJECT,
        gettext_noop(
            "Amagumo also removes false echo, tests Kdp against Zh and corrects for the vertical profile. "
            "Xrain is MLIT's chain, with guards against a false dry."
        ),
        label=gettext_noop("Processing method"),
        former="xrain",
    ),
    Constant(
        "radarproc_freezing_source",
        "auto",
        "",
        Choice(("auto", "model", "constant")),
        Origin.PROJECT,
        gettext_noop(
            "Where the 0 °C height comes from. Auto takes a fresh weather model, else the radar's melting "
            "layer, else the constant. Model leaves out the radar's."
        ),
        label=gettext_noop("Source of the freezing level"),
    ),
    Constant(
        "radarproc_freezing_level",
        None,
        "km",
        Unset(Number(-1, 20)),
        Origin.PROJECT,
        gettext_noop(
            "The height of 0 °C above the sea, when no better is known. Auto takes it from latitude and "
            "season, or 4.5 km with the method xrain."
        ),
        label=gettext_noop("Freezing level"),
        former=4.5,
    ),
    Constant(
        "radarproc_meltlayer_depth",
        1.0,
        "km",
        Number(0, 5),
        Origin.SOURCE,
        gettext_noop("The depth of the melting layer below 0 °C."),
        label=gettext_noop("Melting layer depth"),
    ),
    Constant(
        "radarproc_snr_minimum_rkdp",
        10,
        "dB",
        Number(-10, 60),
        Origin.PROJECT,
        gettext_noop("Rain is taken from Kdp only where the SNR is at least this."),
        label=gettext_noop("Kdp-R: least SNR"),
    ),
    Constant(
        "radarproc_kdp_minimum",
        0.3,
        "deg/km",
        Number(0.01, 20),
        Origin.PROJECT,
        gettext_noop("Rain is taken from Kdp only where Kdp is at least this."),
        label=gettext_noop("Kdp-R: least Kdp"),
    ),
    Constant(
        "radarproc_kdp_maximum",
        20,
        "deg/km",
        Number(0.1, 50),
        Origin.PROJECT,
        gettext_noop("Kdp-R is not used above this Kdp."),
        label=gettext_noop("Kdp-R: greatest Kdp"),
    ),
    Constant(
        "radarproc_kdp_useswich",
        35,
        "dBZ",
        Number(-30, 70),
        Origin.PROJECT,
        gettext_noop(
            "Rain is taken from Kdp only where Zh is at least this. In weaker echo, attenuation is "
            "worked out with the light-rain window."
        ),
        label=gettext_noop("Kdp-R: least Zh"),
    ),
    Constant(
        "radarproc_kdp_confirm",
        True,
        "",
        Flag(),
        Origin.PROJECT,
        gettext_noop(
            "Believe Kdp only if the light-rain window also reaches the minimum. Off is MLIT's method."
        ),
        label=gettext_noop("Kdp-R: confirm with the long window"),
    ),
    Constant(
        "radarproc_kdp_rhohv",
        0.85,
        "",
        Number(0, 1),
        Origin.PROJECT,
        gettext_noop(
            "Rain is taken from Kdp only where rhohv is at least this. The xrain method does not check it."
        ),
        label=gettext_noop("Kdp-R: least rhohv"),
    ),
    Constant(
        "radarproc_kdp_zh_margin",
        10,
        "dB",
        Number(0, 40),
        Origin.PROJECT,
        gettext_noop(
            "Kdp is capped at what rain would give if Zh were this much higher. The xrain method has no cap."
        ),
        label=gettext_noop("Kdp-R: margin over Zh"),
    ),
    Constant(
        "radarproc_alpha",
        ByBand(1.2, 1, 1),
        "",
        Number(0.2, 3),
        Origin.PROJECT,
        gettext_noop("Rain from Kdp is multiplied by this. Fit it to rain gauges."),
        label=gettext_noop("Kdp-R: correction factor"),
    ),
    Constant(
        "radarproc_kdp_rain_factor",
        ByBand([19.6, 2.71e-2, 1.68e-3, 1.11e-4], 29.7, 50.7),
        "mm/h",
        Polynomial(Number(1, 100)),
        ByBand(Origin.SOURCE, Origin.PYART, Origin.PYART),
        gettext_noop("a in R = alpha a Kdp^b, as a polynomial in the elevation."),
        label=gettext_noop("Kdp-R: factor"),
        kind=Kind.INTERNAL,
    ),
    Constant(
        "radarproc_kdp_rain_exponent",
        ByBand(0.815, 0.85, 0.85),
        "",
        Number(0.3, 1.5),
        ByBand(Origin.SOURCE, Origin.PYART, Origin.PYART),
        gettext_noop("b in R = alpha a Kdp^b."),
        label=gettext_noop("Kdp-R: exponent"),
        kind=Kind.INTERNAL,
    ),
    Constant(
        "radarproc_kdp_fade_km",
        3.75,
        "km",
        Number(0.1, 50),
        Origin.SOURCE,
        gettext_noop(
            "The last stretch of a ray, of this length, uses only Z-R. Kdp-R fades out over the "
            "same length before it."
        ),
        label=gettext_noop("Kdp-R: fade at the ray's end"),
        kind=Kind.INTERNAL,
    ),
    Constant(
        "radarproc_zh_maximum",
        55,
        "dBZ",
        Number(30, 80),
        Origin.PROJECT,
        gettext_noop("Z-R caps Zh at this value, so that hail is not taken for extreme rain."),
        label=gettext_noop("Z-R: hail cap"),
    ),
    Constant(
        "radarproc_zr_threshold",
        35,
        "dBZ",
        Number(0, 70),
        Origin.PROJECT,
        gettext_noop("From this Zh upward, Z-R uses the B and beta for strong rain."),
        label=gettext_noop("Z-R: start of strong rain"),
    ),
    Constant(
        "radarproc_b_weak",
        200,
        "",
        Number(10, 5000),
        Origin.PROJECT,
        gettext_noop("B in Z = B R^beta, for weak rain."),
        label=gettext_noop("Z-R: B for weak rain"),
    ),
    Constant(
        "radarproc_beta_weak",
        1.6,
        "",
        Number(0.8, 3),
        Origin.PROJECT,
        gettext_noop("beta for weak rain."),
        label=gettext_noop("Z-R: beta for weak rain"),
    ),
    Constant(
        "radarproc_b_strong",
        200,
        "",
        Number(10, 5000),
        Origin.PROJECT,
        gettext_noop("B for strong rain."),
        label=gettext_noop("Z-R: B for strong rain"),
    ),
    Constant(
        "radarproc_beta_strong",
        1.6,
        "",
        Number(0.8, 3),
        Origin.PROJECT,
        gettext_noop("beta for strong rain."),
        label=gettext_noop("Z-R: beta for strong rain"),
    ),
    Constant(
        "radarproc_b_snow",
        2000,
        "",
        Number(10, 5000),
        Origin.PROJECT,
        gettext_noop("B for snow."),
        label=gettext_noop("Z-R: B for snow"),
    ),
    Constant(
        "radarproc_beta_snow",
        2.0,
        "",
        Number(0.8, 3),
        Origin.PROJECT,
        gettext_noop("beta for snow."),
        label=gettext_noop("Z-R: beta for snow"),
    ),
)
