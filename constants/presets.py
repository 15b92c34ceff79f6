"""Named Z-R relations. A preset is a way to type B and beta: only the numbers are stored."""

from collections.abc import Iterable, Iterator

from constants.declarations.domains import Choice, as_text, plain

# B and beta of Z = B R^beta.
ZR_PRESETS = {
    "marshall-palmer": (200.0, 1.6),
    "kodaira": (150.0, 1.5),
    "fujiwara-continuous": (205.0, 1.48),
    "fujiwara-shower": (300.0, 1.37),
    "fujiwara-thunderstorm": (450.0, 1.46),
    "sekhon-srivastava": (300.0, 1.35),
    "joss-waldvogel": (300.0, 1.5),
    "gunn-east": (310.0, 1.56),
    "laws-parsons": (400.0, 1.4),
}
# The pairs that each shorthand sets.
SHORTHANDS = {"zr": ("weak", "strong"), "zr_weak": ("weak",), "zr_strong": ("strong",)}


def preset_values(shorthand: str, preset: str) -> dict[str, str]:
    """As they would be typed, by the constants' full names."""
    b, beta = ZR_PRESETS[Choice(tuple(ZR_PRESETS)).clean(preset)]
    return {
        f"radarproc_{name}_{pair}": as_text(value)
        for pair in SHORTHANDS[shorthand]
        for name, value in (("b", b), ("beta", beta))
    }


def spelt_out(assignments: Iterable[str]) -> Iterator[str]:
    """Each `NAME=VALUE`, with one such as `site/kanto/zr=kodaira` replaced by those that it stands for."""
    for text in assignments:
        key, equals, preset = plain(text).partition("=")
        place, slash, name = key.rpartition("/")
        shorthand = name.strip().lower().removeprefix("radarproc_")
        if equals and shorthand in SHORTHANDS:
            yield from (
                f"{place}{slash}{each}={value}" for each, value in preset_values(shorthand, preset).items()
            )
        else:
            yield text
