"""Constants of calibration and quality control."""

from constants.declarations.constant import Constant, Kind, Origin
from constants.declarations.domains import Flag, Number, Whole
from constants.language import gettext_noop

CONSTANTS = (
    Constant(
        "radarproc_range_corrected",
        True,
        "",
        Flag(),
        Origin.PROJECT,
        gettext_noop("Whether the power in MLIT files is already corrected for range and gas."),
        label=gettext_noop("Power is corrected for range"),
    ),
    Constant(
        "radarproc_normalising_range",
        1,
        "m",
        Number(0.001, 1e6),
        Origin.PROJECT,
        gettext_noop("The range to which corrected power is normalised."),
        label=gettext_noop("Normalising range"),
    ),
    Constant(
        "radarproc_gas_loss",
        0.01,
        "dB/km",
        Number(0, 0.1),
        Origin.PROJECT,
        gettext_noop("One-way loss in the air, for files that hold power."),
        label=gettext_noop("Atmospheric loss"),
    ),
    Constant(
        "radarproc_zh_offset",
        0,
        "dB",
        Number(-20, 20),
        Origin.PROJECT,
        gettext_noop("Added to Zh: +3 for a radar that reads 3 dB low."),
        label=gettext_noop("Zh calibration offset"),
    ),
    Constant(
        "radarproc_zdr_offset",
        0,
        "dB",
        Number(-10, 10),
        Origin.PROJECT,
        gettext_noop("Added to Zdr."),
        label=gettext_noop("Zdr calibration offset"),
    ),
    Constant(
        "radarproc_noise_assumed",
        -30,
        gettext_noop("dBZ at 1 km"),
        Number(-70, 20),
        Origin.PROJECT,
        gettext_noop("The noise level when neither the file nor an earlier sweep gives one."),
        label=gettext_noop("Assumed noise level"),
    ),
    Constant(
        "radarproc_range_avail_from",
        1.0,
        "km",
        Number(0, 10),
        Origin.SOURCE,
        gettext_noop(
            "Gates nearer than this are unreliable, so they take the value of the first gate beyond it."
        ),
        label=gettext_noop("Nearest usable range"),
        kind=Kind.INTERNAL,
    ),
    Constant(
        "radarproc_snr_minimum",
        3,
        "dB",
        Number(-10, 30),
        Origin.PROJECT,
        gettext_noop("A gate with this SNR or less is dry."),
        label=gettext_noop("Least SNR of an echo"),
    ),
    Constant(
        "radarproc_echo_filter",
        True,
        "",
        Flag(),
        Origin.PROJECT,
        gettext_noop("Whether echo that is not rain or snow is removed. The xrain method never does so."),
        label=gettext_noop("Remove false echo"),
    ),
    Constant(
        "radarproc_echo_fringe",
        10,
        "km",
        Number(0, 50),
        Origin.PROJECT,
        gettext_noop("A doubtful echo is kept if it lies within this distance of echo that is clearly rain."),
        label=gettext_noop("False echo: margin around rain"),
    ),
    Constant(
        "radarproc_echo_insect_dbz",
        5,
        "dBZ",
        Number(-10, 25),
        Origin.PROJECT,
        gettext_noop(
            "Low echo in mild air that is weaker than this may be insects, unless rhohv shows rain."
        ),
        label=gettext_noop("False echo: strongest insects"),
    ),
    Constant(
        "radarproc_clutter_remove",
        5.0,
        "dB",
        Number(0.1, 100),
        Origin.SOURCE,
        gettext_noop("A gate is clutter if the clutter filter took this much from it."),
        label=gettext_noop("Clutter threshold"),
    ),
    Constant(
        "radarproc_clutter_range",
        15,
        "km",
        Number(0, 500),
        Origin.SOURCE,
        gettext_noop(
            "Within this range, a gate with clutter is missing. Beyond it, only the gate's phase is ignored."
        ),
        label=gettext_noop("Range in which clutter is missing"),
        kind=Kind.INTERNAL,
    ),
    Constant(
        "radarproc_sdpdp_maximum",
        10,
        "deg",
        Number(1, 180),
        Origin.SOURCE,
        gettext_noop("A gate's phase is ignored if it differs by this much from the mean of its neighbours."),
        label=gettext_noop("Greatest phase deviation"),
    ),
    Constant(
        "radarproc_rhv_minimum",
        0.6,
        "",
        Number(0, 1),
        Origin.SOURCE,
        gettext_noop("Phase is dropped where rhohv is this or less."),
        label=gettext_noop("Least rhohv for phase"),
    ),
    Constant(
        "radarproc_blockrate_cutoff",
        50,
        "%",
        Number(1, 99),
        Origin.SOURCE,
        gettext_noop("A gate with this share of its beam blocked is missing."),
        label=gettext_noop("Beam blockage limit"),
    ),
    Constant(
        "radarproc_pointclutter1",
        2,
        gettext_noop("gates of 150 m"),
        Whole(1, 50),
        Origin.SOURCE,
        gettext_noop(
            "To find a point echo, such as an aircraft, a gate is compared with this many gates on each side."
        ),
        label=gettext_noop("Point echo: gates compared"),
    ),
    Constant(
        "radarproc_pointclutter2",
        3,
        gettext_noop("gates of 150 m"),
        Whole(0, 50),
        Origin.SOURCE,
        gettext_noop(
            "How many gates are skipped between a possible point echo and those that it is compared with."
        ),
        label=gettext_noop("Point echo: gates skipped"),
    ),
    Constant(
        "radarproc_pointclutter_threshold",
        20,
        "dB",
        Number(1, 100),
        Origin.SOURCE,
        gettext_noop(
            "A gate that is this much stronger than those on both sides is a point echo, and becomes missing."
        ),
        label=gettext_noop("Point echo: threshold"),
    ),
)
