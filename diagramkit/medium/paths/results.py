"""This module turns the photons that have been sampled so far into the results of a medium, and their errors.

Each result stands under its dotted name, such as `ladder.elastic`, and its error under that name with `_error`.
"""

import math
from typing import Any

import numpy as np

from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.paths.sampler import Sampler
from diagramkit.medium.paths.statistics import Moments
from diagramkit.results.intensities import FLOOR

_TABLES = 2e-5
"""No relative error is below this one, which is that of the tabulated susceptibility and of the cone's bins."""
_KINDS = ("ladder", "crossed")
_LIGHT = ("single", *(f"{kind}.{part}" for kind in _KINDS for part in ("elastic", "inelastic", "spectrum")))
_CURVES = ("cone.crossed", "orders.ladder", "orders.crossed")
_ESCAPES = {"slab": ("reflected", "transmitted"), "cloud": ("scattered",)}


def results_of(sampler: Sampler, moments: Moments) -> dict[str, Any]:
    """Return all results with their errors, the greatest relative `error`, and what that is `limited_by`."""
    problem = sampler.problem
    results = _of_the_laser(sampler.light)
    ladder, unreversed = float(moments.mean("ladder")), float(moments.mean("unreversed"))

    def put(name: str, value: Any, error: Any, more: float = 0.0) -> None:
        """Store a result with one error for all its points, to which `more` is added."""
        results[name] = value if np.ndim(value) else float(value)
        results[f"{name}_error"] = float(np.max(np.maximum(error, _TABLES * abs(value)), initial=0)) + more

    for name in (*_LIGHT, *_CURVES, *_ESCAPES[problem.shape]):
        # The crossed light of paths that were too long to reverse is missing, and is at most their ladder.
        missing = unreversed if "crossed" in name and "spectrum" not in name else 0.0
        put(name, moments.mean(name), moments.error(name), missing)
    factors = {"enhancement": "crossed", "cone.enhancement": "cone.crossed"}
    if problem.resolution:
        factors["blurred_enhancement"] = "tip"
    for name, crossed in factors.items():
        ratio, error = moments.ratio(crossed, "ladder") if ladder else (moments.mean(crossed), 0)
        put(name, 1 + ratio, error, unreversed / ladder if unreversed else 0.0)
    results["cone.width"], results["cone.width_error"] = _width(sampler, moments)
    results["orders.order"] = np.arange(1, sampler.orders + 1)
    shares = _relative_errors(sampler, moments, results) if ladder else {"": 0.0}
    return results | {"error": max(shares.values()), "limited_by": max(shares, key=shares.__getitem__)}


def without_light(sampler: Sampler) -> dict[str, Any]:
    """Return the results of a medium in which no atom takes light from the laser."""
    problem = sampler.problem
    sizes = {"cone.crossed": len(problem.angles)} | dict.fromkeys(_CURVES[1:], sampler.orders)
    sizes |= {f"{kind}.spectrum": len(problem.experiment.nu) for kind in _KINDS}
    names = (*_LIGHT, *_CURVES, *_KINDS, *_ESCAPES[problem.shape], "tip", "unreversed")
    zeros = {name: np.zeros((4, sizes[name]) if name in sizes else 4) for name in names}  # `Moments` has four sums.
    return results_of(sampler, Moments(groups=2, scatterings=0, sums=zeros))


def _of_the_laser(light: Illumination) -> dict[str, Any]:
    """Return the results that need no sampling. The profile is empty, since the light inside is not tallied."""
    depth = float(light.optical_depth(light.problem.thickness))
    if light.problem.shape == "slab":
        exact, places = {"coherent": math.exp(-depth)}, ["depth"]
        facts = {"flattest": 0.0, "flattest_error": 0.0}
    else:
        exact = {"extinction": light.extinction, "transmission": math.exp(-depth), "optical_depth": depth}
        facts, places = {}, ["z", "rho"]
    empty = {f"profile.{part}": np.zeros([0] * len(places)) for part in ("laser", "elastic", "inelastic")}
    errors = {f"{name}_error": 1e-8 * float(np.sum(value)) for name, value in (exact | empty).items()}
    axes = {f"profile.{place}": np.zeros(0) for place in places} | {"cone.angle": light.problem.angles}
    return {**exact, **facts, **empty, **errors, **axes}


def _width(sampler: Sampler, moments: Moments) -> tuple[float, float] | tuple[None, None]:
    """Return the cone's full width at half the height of its tip, and its error. A cone lost in its noise has none."""
    if abs(moments.mean("tip")) <= 3 * moments.error("tip"):
        return None, None
    width = error = 0.0
    for side, errors in zip(*moments.ratio("sides", "tip"), strict=True):
        found = sampler.cone.half_width(side)
        if found is None:
            return None, None
        angle, slope, nearest = found
        width += angle
        error += float(errors[nearest] + _TABLES) / slope
    return width, error


def _relative_errors(sampler: Sampler, moments: Moments, results: dict[str, Any]) -> dict[str, float]:
    """Return the errors that are held against rtol, on the scales of transport, by the words for `limited_by`."""

    def total(kind: str, suffix: str = "") -> float:
        return float(results[f"{kind}.elastic{suffix}"] + results[f"{kind}.inelastic{suffix}"])

    ladder, escapes = total("ladder"), _ESCAPES[sampler.problem.shape]
    intensities = [total(kind, "_error") for kind in _KINDS]
    intensities += [results[f"{name}_error"] for name in ("single", *_CURVES)]
    power = max(ladder, sum(results[name] for name in escapes))
    factors = results["enhancement_error"], results["cone.enhancement_error"]
    peak = max(moments.mean(name).max(initial=0) for name in ("ladder.spectrum", "whole spectrum"))
    peak = max(peak, FLOOR * ladder / sampler.cells.width)
    return {
        "the number of photons": max(
            max(intensities) / ladder, *factors, *(results[f"{name}_error"] / power for name in escapes)
        ),
        "the number of photons in a cell of the spectrum": float(
            max(results[f"{kind}.spectrum_error"] for kind in _KINDS) / peak
        ),
    }
