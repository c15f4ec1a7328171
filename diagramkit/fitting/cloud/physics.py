"""A fit must be told its atoms, and the cut through their cone.

A wrong choice of either can fit well and give a wrong cloud. So neither has a default where the result depends on it.
"""

import math
from dataclasses import replace
from typing import Any

from diagramkit.errors import InputError
from diagramkit.medium.requests import Grids
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.options.commands import FitOptions
from diagramkit.physics.setup import Setup


def as_a_cloud(options: FitOptions, *, has_length: bool) -> FitOptions:
    """Return the options without the two words that only a fit knows, and with weak light as the default.

    A fit that `has_length` is one to a real cloud, and so has to name its atoms.
    """
    if has_length and options.atom is None and options.transition is None:
        raise InputError(
            "atom: the cone of a real cloud depends on its atoms, and a wrong choice can still fit well. Give the "
            "`atom`, such as Sr88, or its `transition`, such as 0-1, with the `channel`. For two-level atoms and "
            "scalar light, give `transition='scalar'`."
        )
    if _is_word(options.transition, "scalar"):
        if options.atom is not None:
            raise InputError("transition: the `atom` has its own levels, and is not scalar. Leave out one of the two.")
        options = replace(options, transition=None)
    if _is_word(options.azimuth, "mean"):
        options = replace(options, azimuth=None)
    if options.rabi is None and options.saturation is None:
        options = replace(options, saturation=0)
    return options


def with_its_cut(known: Grids, setup: Setup, options: FitOptions) -> Grids:
    """Return the known parameters of the clouds that a fit computes.

    The fit blurs a round cone, or the mean over all cuts, itself. A cut is blurred across too, and only the cloud can
    do that.
    """
    if not _is_round(setup, known):
        if options.azimuth is None:
            raise _missing_cut(setup)
        if is_cut(known):
            return known
    return {**known, "azimuth": (None,), "resolution": (0.0,)}


def is_cut(known: Grids) -> bool:
    return known["azimuth"][0] is not None


def cut_in_words(known: Grids, setup: Setup) -> str:
    if _is_round(setup, known):
        return "a round cone"
    if is_cut(known):
        return f"a cut at the azimuth {math.degrees(known['azimuth'][0]):.4g} deg"
    return "the mean over the azimuth"


def refuse_a_blurred_cut(known: Grids) -> None:
    """Raise an InputError for a cut, whose blur would change with a free radius."""
    if is_cut(known):
        raise InputError(
            "radius: it cannot be fitted to a cut that a detector has blurred. Give the radius, or fit the mean over "
            "rings around the peak with `azimuth='mean'`."
        )


def _is_round(setup: Setup, known: Grids) -> bool:
    """Tell whether the laser, the detector and the atoms are symmetric about the laser's axis, as the cloud is."""
    is_oriented = bool(known["field"][0] or any(setup.larmor or ()) or setup.populations)
    is_tilted = setup.field_direction is not None and any(setup.field_direction[:2])
    return Polarisation.of(setup, saturating=False).is_circular and not (is_oriented and is_tilted)


def _missing_cut(setup: Setup) -> InputError:
    if Polarisation.of(setup, saturating=False).is_circular:
        cause = "with a `field_direction` that is not along the laser"
    else:
        cause = "unless the laser and the detector are both circular"
    return InputError(
        f"azimuth: the cone is not round {cause}, and a wrong cut through it can still fit well. Give `azimuth='0'` "
        "for data along x, which is the polarisation of a linear laser, `azimuth='90deg'` for data along y, or "
        "`azimuth='mean'` for the mean over rings around the peak."
    )


def _is_word(given: Any, word: str) -> bool:
    return isinstance(given, str) and given.strip().lower() == word
