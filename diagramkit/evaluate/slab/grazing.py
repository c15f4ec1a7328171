"""How far light gets along the slab, and so which directions are needed.

A flight with cosine mu has the optical depth tau(w)/mu, where tau = ∫dz kappa. Absorption and stimulated emission make

    kappa(w) = absorption(w) - π P(w)

and strongly driven atoms amplify at some frequencies. In an endless slab the flattest flights then grow without bound,
and the crossed light diverges already as tau goes to 0. Such a slab is solved with no flight flatter than `flattest`.
"""

from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.slab.background import Background

TRANSPARENT = 0.95
"""Stimulated emission over absorption, at any frequency, past which the slab cannot be taken as endless."""
FLATTEST = 0.02
"""The least cosine in such a slab: a flight runs for at most fifty thicknesses."""
GREATEST_GAIN = 2.0
"""The cosine is raised further if a flight would gain more than the exponential of this."""
STEEPEST = 0.1


class Grazing(NamedTuple):
    depth: float
    """The optical depth that is typical of the light which gets farthest."""
    flattest: float
    """0 for an endless slab."""


def grazing(background: Background) -> Grazing:
    weights = background.depths.weights
    kappa, emitted = background.medium.kappa, background.emission @ weights
    tau, stimulated = kappa @ weights, np.pi / 4 * emitted[:-1]
    power = background.frequencies.weights_with_tone * abs(emitted)
    depth = float(power.sum() / (power / np.maximum(tau, np.append(stimulated, 0) * (1 - TRANSPARENT))).sum())
    gain = float(np.max(np.maximum(-kappa, 0) @ weights))
    if not gain and np.all(stimulated < TRANSPARENT * (tau[:-1] + stimulated)):
        return Grazing(depth, 0.0)
    return Grazing(depth, round(float(np.clip(gain / GREATEST_GAIN, FLATTEST, STEEPEST)), 3))
