"""The further products of `amagumo process --with NAME`."""

# By name: the module whose `Maker` makes it, loaded only when asked for, and what it is.
EXTRAS: dict[str, tuple[str, str]] = {
    "melting": ("station.commands.extras.melting", "a table of the melting layer and the 0 C height"),
    "classes": ("station.commands.extras.classes", "rain, snow, graupel or hail at each gate"),
    "velocity": ("station.commands.extras.velocity", "radial velocity, measured and repaired"),
}
