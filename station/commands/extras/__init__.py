"""The further products of `amagumo process --with NAME`."""

_VOLUMES = "station.commands.extras.volumes"

# By name: the module whose `Maker` makes it, loaded only when asked for, and what it is.
EXTRAS: dict[str, tuple[str, str]] = {
    "melting": ("station.commands.extras.melting", "the melting layer, and the 0 C height in use"),
    "classes": ("station.commands.extras.classes", "rain, snow, graupel or hail at each gate"),
    "velocity": ("station.commands.extras.velocity", "radial velocity, measured and repaired"),
    "cappi": (_VOLUMES, "reflectivity at --height"),
    "simple-cappi": (_VOLUMES, "reflectivity near 2 km"),
    "echo-top": (_VOLUMES, "how high the echo reaches"),
    "jma": (_VOLUMES, "JMA's grids and levels"),
    "rhi": (_VOLUMES, "RHI scans by height"),
    "section": (_VOLUMES, "a volume cut along --line"),
}
