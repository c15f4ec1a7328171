"""Each free parameter is searched over a range, which is chosen here."""

import math

import numpy as np

from diagramkit.fitting.cloud.model import free_path
from diagramkit.fitting.ranges import Range
from diagramkit.medium.requests import Request
from diagramkit.medium.transport import limits
from diagramkit.physics.equations import Array
from diagramkit.physics.species import Species

_FREE_PATHS = 0.01, limits.THICKEST["cloud"]
"""In weak light the thickness lies between so many free paths at the laser's frequency. Transport goes no further."""
_SHIFTED = 300
"""Far from resonance, photon paths stop at this thickness, since light that is shifted onto the line is trapped."""
_DOPPLER = 0.07, 1
"""The cone of a thick cloud starts to fall at the first of these Doppler widths, and little is left at the second."""
_SPANS = 0.3, 2000
"""A free radius lets the data span between so much and so much of q. A cone is about 4 wide."""
_NARROWEST = {"transport": limits.NARROWEST, "paths": 0.1}
"""The laser's waist over a free radius is at least this, for each method."""


def of_thickness(request: Request) -> Range:
    path, experiment = free_path(request), request.problem.experiment
    low, high = (path * paths for paths in _FREE_PATHS)
    if experiment.rabi:
        high = limits.saturated(experiment)["thickness"]
    elif request.method == "paths":
        high = min(high, max(_SHIFTED, 3 * path))
    return Range(low, high, min(path / 2, high / 5))


def of_temperature(species: Species) -> Range:
    knee, high = ((width / species.doppler(1)) ** 2 for width in _DOPPLER)
    return Range(0, high, knee)


def of_radius(angle: Array, q_per_unit_and_metre: float, waist: float | None, method: str) -> Range:
    """A `waist` in metres bounds the radius, and the cloud changes once the radius comes near that."""
    low, high = (q / (float(np.ptp(angle)) * q_per_unit_and_metre) for q in _SPANS)
    return Range(min(low, waist / 10), waist / _NARROWEST[method], waist / 4) if waist else Range(low, high, low)


def of_signal(angle: Array, measured: Array, error: Array | None) -> dict[str, Range]:
    """Return the ranges of the scale, the background and the centre.

    Their knees are the span of the angles and the spread of the values, which no offset changes.
    """
    weights = None if error is None else (error.min() / error) ** 2
    spread = float(np.average((measured - np.average(measured, weights=weights)) ** 2, weights=weights)) ** 0.5
    span = float(np.ptp(angle))
    return {
        "scale": Range(0, math.inf, 4 * spread),
        "background": Range(-math.inf, math.inf, 4 * spread),
        "centre": Range(angle[0] - span, angle[-1] + span, span),
    }
