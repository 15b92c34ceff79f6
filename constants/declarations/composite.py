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
        gettext_noop("H: gates this high above the sea or higher are left out."),
    ),
    Constant(
        "compradar_weight_hor",
        0.5,
        "",
        Number(0, 1000),
        Origin.SOURCE,
        gettext_noop("Ch: how fast a gate's weight falls with distance from the cell."),
    ),
    Constant(
        "compradar_weight_alt",
        20,
        "",
        Number(0, 1000),
        Origin.SOURCE,
        gettext_noop("Cv: how fast a gate's weight falls with its height."),
    ),
    Constant(
        "compradar_sample_radius_coeff_hor",
        0.013,
        "",
        Number(0, 0.05),
        Origin.SOURCE,
        gettext_noop("a: a gate at range r reaches cells within a r + b."),
    ),
    Constant(
        "compradar_sample_radius_offset_hor",
        150,
        "m",
        Number(0, 3000),
        Origin.SOURCE,
        gettext_noop("b: a gate's reach at the radar."),
    ),
    Constant(
        "compradar_weight_band",
        ByBand(1, 0.001, 0.001),
        "",
        Number(0.00001, 100),
        Origin.PROJECT,
        gettext_noop("Scales every weight, so that a high, dry beam does not dilute rain seen low."),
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
    ),
    Constant(
        "compradar_zr_full_range",
        ByBand(30, 60, 60),
        "km",
        Number(0, 1000),
        ByBand(Origin.SOURCE, Origin.PROJECT, Origin.PROJECT),
        gettext_noop("Z-R and dry gates have full weight to this range."),
    ),
    Constant(
        "compradar_kdp_full_range",
        ByBand(45, 90, 90),
        "km",
        Number(0, 1000),
        ByBand(Origin.SOURCE, Origin.PROJECT, Origin.PROJECT),
        gettext_noop("Kdp-R gates have full weight to this range."),
    ),
    Constant(
        "compradar_far_range",
        ByBand(60, 120, 120),
        "km",
        Number(1, 1000),
        ByBand(Origin.SOURCE, Origin.PROJECT, Origin.PROJECT),
        gettext_noop("Weights fall linearly until this range."),
    ),
    Constant(
        "compradar_zr_far_weight",
        0.01,
        "",
        Number(0.0001, 1),
        Origin.SOURCE,
        gettext_noop("The weight of Z-R and dry gates beyond that."),
        kind=Kind.INTERNAL,
    ),
    Constant(
        "compradar_kdp_far_weight",
        0.02,
        "",
        Number(0.0001, 1),
        Origin.SOURCE,
        gettext_noop("The weight of Kdp-R gates beyond that."),
        kind=Kind.INTERNAL,
    ),
)
