"""This module finds how far light gets along a slab, and so which directions are needed.

A flight with cosine mu has the optical depth tau(w)/mu, where tau = ∫dz kappa, and kappa is absorption less stimulated
emission. Strongly driven atoms amplify at some frequencies. In an endless slab the flattest flights then grow without
bound, and the crossed light diverges already as tau goes to 0. Such a slab is solved with no flight flatter than
`flattest`, which we call its cut.
"""

from typing import NamedTuple

import numpy as np

from diagramkit.medium.transport.shapes.shape import Absorption

TRANSPARENT = 0.949
"""A slab is cut once stimulated emission passes this share of absorption, at any frequency and depth."""
NEARLY_TRANSPARENT = 0.8
"""From this ratio on, the crossed light of an endless slab begins to diverge, and a cut would move it."""
FLATTEST = 0.02
"""This is the least cosine in a cut slab, so a flight runs for at most fifty thicknesses."""
STEEPEST = 0.1
"""That cosine is raised up to this one, if need be, so that no flight gains more than a factor e."""


class Grazing(NamedTuple):
    """This says how the flat flights of a saturated slab are treated.

    Attributes:
        depth: The optical depth that is typical of the light which gets farthest.
        flattest: The least cosine of a flight, or 0 for an endless slab.
        compared: The other cut from which the error of this one is found, or 0 if the atoms are far from amplifying.
    """

    depth: float
    flattest: float
    compared: float = 0.0


def grazing(light: Absorption) -> Grazing:
    """Decide from the absorption of a slab whether its flights are cut, and where."""
    weights, kappa, stimulated, power = light
    margin = (1 / TRANSPARENT - 1) * stimulated
    depth = float(power.sum() / (power / (weights @ np.maximum(kappa, margin))).sum())
    if np.all(kappa > margin):
        is_clear = np.all(kappa > (1 / NEARLY_TRANSPARENT - 1) * stimulated)
        return Grazing(depth, 0.0, 0.0 if is_clear else FLATTEST)
    gain = np.max(weights @ np.maximum(-kappa, 0))
    flattest = round(float(np.clip(gain, FLATTEST, STEEPEST)), 3)
    return Grazing(depth, flattest, 2 * flattest)
