"""The melting layer that a volume's steep sweeps show, beside the 0 C height that its rain was made with."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from constants.language import gettext as _
from processing.formats.field_netcdf import Variable
from processing.freezing import melting
from processing.records.freezing_level import level_in_force
from processing.volume.volume import Volume
from publishing.pictures import profile_view
from publishing.products import variables
from publishing.products.made import Made
from publishing.products.options import Options


def make(volumes: Sequence[Volume], _options: Options) -> Made:
    (volume,) = volumes
    lowest = volume.layers[0].rain
    level = lowest.freezing or level_in_force(None, volume.values, lowest.header)
    profiles = {
        each.header.angle_deg: melting.profile_of(each.source(), volume.values)
        for each in volume.layers
        if melting.may_show_layer(each.header)
    }
    seen = sorted(filter(None, map(melting.layer_in, profiles.values())), key=lambda each: each.top_m)
    layer = seen[(len(seen) - 1) // 2] if seen else None
    if layer:
        note = _("the melting layer's top is at %(km)g km", km=layer.top_m / 1000)
    elif profiles:
        note = _("no melting layer is seen, which does not mean that there is none")
    else:
        note = _("no sweep of 5 to 10 degrees has rhohv, so no melting layer can be seen")
    bottom_m, top_m = (layer.bottom_m, layer.top_m) if layer else (None, None)
    heights = {
        "layer_bottom": _height(bottom_m, "bottom of the melting layer"),
        "layer_top": _height(top_m, "top of the melting layer"),
        "zero_height": _height(level.height_m, "0 C height in use at the radar", source=level.source.value),
    }
    return Made(
        _as_variables(profiles) | heights,
        partial(profile_view.render, volume, profiles, layer, level),
        [note, level.note],
        {"bottom_m": bottom_m, "top_m": top_m, "zero_height_m": level.height_m, "source": level.source.value},
    )


def _height(height_m: float | None, name: str, **attributes: str) -> Variable:
    attributes |= {"long_name": f"{name}, above the sea", "units": "m"}
    return Variable((), np.array(np.nan if height_m is None else height_m, np.float32), attributes)


def _as_variables(profiles: dict[float, melting.Profile]) -> variables.Variables:
    if not profiles:
        return {}
    zh_dbz, rhohv = np.array(list(profiles.values()), np.float32).swapaxes(0, 1)
    dims, how = (
        ("elevation", "height"),
        {"comment": "median around the circle; NaN with too little clear echo"},
    )
    return {
        "elevation": Variable(("elevation",), np.array(list(profiles)), {"units": "degrees"}),
        "height": Variable(("height",), melting.HEIGHT_M, variables.HEIGHT),
        "DBZH": Variable(dims, zh_dbz, variables.ZH | how),
        "RHOHV": Variable(dims, rhohv, {"long_name": "correlation of H and V", "units": "1"} | how),
    }
