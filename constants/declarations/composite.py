"""Constants of the composite."""

from constants.declarations.constant import ByBand, Constant, Kind, Origin
from constants.declarations.domains import Number
from constants.language import gettext_noop

CONSTANTS = (
    Constant(
        "compradar1_maximum_height",
        5000,
        "m",
        Number(500, 20000),
        Origin.SOURCE,
        gettext_noop("Gates at or above this height over sea level are left out of the composite."),
        label=gettext_noop("Greatest height used"),
    ),
    Constant(
        "compradar_weight_hor",
        0.5,
        "",
        Number(0, 1000),
        Origin.SOURCE,
        gettext_noop(
            "The larger this is, the faster a gate's weight falls with its distance from the cell (Ch)."
        ),
        label=gettext_noop("Weight by distance"),
    ),
    Constant(
        "compradar_weight_alt",
        20,
        "",
        Number(0, 1000),
        Origin.SOURCE,
        gettext_noop("The larger this is, the faster a gate's weight falls with its height (Cv)."),
        label=gettext_noop("Weight by height"),
    ),
    Constant(
        "compradar_sample_radius_coeff_hor",
        0.013,
        "",
        Number(0, 0.05),
        Origin.SOURCE,
        gettext_noop("A gate at range r counts in the cells within a r + b of it. This is a."),
        label=gettext_noop("Growth of the sampling radius"),
    ),
    Constant(
        "compradar_sample_radius_offset_hor",
        150,
        "m",
        Number(0, 3000),
        Origin.SOURCE,
        gettext_noop("A gate at range r counts in the cells within a r + b of it. This is b."),
        label=gettext_noop("Sampling radius at the radar"),
    ),
    Constant(
        "compradar_weight_band",
        ByBand(1, 0.001, 0.001),
        "",
        Number(0.00001, 100),
        Origin.PROJECT,
        gettext_noop("Scales every weight, so that a high, dry beam does not dilute rain seen low."),
        label=gettext_noop("Weight of the band"),
    ),
    Constant(
        "compradar_edge_fade",
        ByBand(0.25, 0, 0),
        "",
        Number(0, 0.5),
        Origin.PROJECT,
        gettext_noop(
            "Over this outer share of a sweep's range, weights fall 10,000-fold, so its edge makes no ring."
        ),
        label=gettext_noop("Fade at the edge"),
    ),
    Constant(
        "compradar_zr_full_range",
        ByBand(30, 60, 60),
        "km",
        Number(0, 1000),
        ByBand(Origin.SOURCE, Origin.PROJECT, Origin.PROJECT),
        gettext_noop("Z-R and dry gates have full weight to this range."),
        label=gettext_noop("Range of full Z-R weight"),
    ),
    Constant(
        "compradar_kdp_full_range",
        ByBand(45, 90, 90),
        "km",
        Number(0, 1000),
        ByBand(Origin.SOURCE, Origin.PROJECT, Origin.PROJECT),
        gettext_noop("Kdp-R gates have full weight to this range."),
        label=gettext_noop("Range of full Kdp-R weight"),
    ),
    Constant(
        "compradar_far_range",
        ByBand(60, 120, 120),
        "km",
        Number(1, 1000),
        ByBand(Origin.SOURCE, Origin.PROJECT, Origin.PROJECT),
        gettext_noop(
            "Weights fall linearly from the range of full weight to this range, and then stay at "
            "their far values."
        ),
        label=gettext_noop("Start of the far range"),
    ),
    Constant(
        "compradar_zr_far_weight",
        0.01,
        "",
        Number(0.0001, 1),
        Origin.SOURCE,
        gettext_noop("The weight of Z-R gates and dry gates in the far range."),
        label=gettext_noop("Z-R weight at far range"),
        kind=Kind.INTERNAL,
    ),
    Constant(
        "compradar_kdp_far_weight",
        0.02,
        "",
        Number(0.0001, 1),
        Origin.SOURCE,
        gettext_noop("The weight of Kdp-R gates in the far range."),
        label=gettext_noop("Kdp-R weight at far range"),
        kind=Kind.INTERNAL,
    ),
)
