"""The atoms of a fit, and the cut through their cone.

A wrong choice of either can fit well and give a wrong cloud. So neither has a default where the result depends on it.
"""

from typing import Any

from diagramkit.errors import InputError
from diagramkit.medium.requests import in_a_medium
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.options.settings import Settings
from diagramkit.physics.setup import Setup

_OF_ATOMS = ("rabi", "saturation", "detuning", "transition", "channel", "larmor", "linewidth", "atom", "wavelength")


def settings_of(options: dict[str, Any], *, has_length: bool) -> Settings:
    """The light is weak by default. A fit that `has_length` is one to a real cloud, and so has to name its atoms."""
    given = {name: options[name] for name in _OF_ATOMS if name in options}
    if has_length and not given.keys() & {"atom", "transition"}:
        raise InputError(
            "atom: the cone of a real cloud depends on its atoms, and a wrong choice can still fit well. Give the "
            "`atom`, such as Sr88, or its `transition`, such as 0-1, with the `channel`. For two-level atoms and "
            "scalar light, give `transition='scalar'`."
        )
    if _is_word(given.get("transition"), "scalar"):
        if "atom" in given:
            raise InputError("transition: the `atom` has its own levels, and is not scalar. Leave out one of the two.")
        del given["transition"]
    if "rabi" not in given:
        given.setdefault("saturation", 0)
    settings = Settings.parse(**given, closed_line=False)
    direction, populations = options.get("field_direction"), options.get("populations")
    return in_a_medium(settings, direction, populations, larmor=options.get("larmor"), field=options.get("field"))


def is_round(setup: Setup, field: float | None) -> bool:
    """Whether the laser, the detector and the atoms are all symmetric about the laser's axis. The cloud always is."""
    is_oriented = bool(field or any(setup.larmor or ()) or setup.populations)
    is_tilted = setup.field_direction is not None and any(setup.field_direction[:2])
    return Polarisation.of(setup, saturating=False).is_circular and not (is_oriented and is_tilted)


def cut_in(options: dict[str, Any]) -> Any:
    """The azimuth as it was given, or None for the mean over all."""
    return None if _is_word(options.get("azimuth"), "mean") else options.get("azimuth")


def check_azimuth(setup: Setup, field: float | None, options: dict[str, Any]) -> None:
    if "azimuth" in options or is_round(setup, field):
        return
    if Polarisation.of(setup, saturating=False).is_circular:
        cause = "with a `field_direction` that is not along the laser"
    else:
        cause = "unless the laser and the detector are both circular"
    raise InputError(
        f"azimuth: the cone is not round {cause}, and a wrong cut through it can still fit well. Give `azimuth='0'` "
        "for data along x, which is the polarisation of a linear laser, `azimuth='90deg'` for data along y, or "
        "`azimuth='mean'` for the mean over rings around the peak."
    )


def _is_word(given: Any, word: str) -> bool:
    return isinstance(given, str) and given.strip().lower() == word
