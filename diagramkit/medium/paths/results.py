"""What the photons so far say of a medium: its results by their paths in the record, and their errors."""

import math
from typing import Any

import numpy as np

from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.paths.sampler import Sampler
from diagramkit.medium.paths.statistics import Moments
from diagramkit.results.intensities import FLOOR

_TABLES = 2e-5
"""The least relative error, which is that of the tabulated susceptibility and of the bins of the cone."""
_KINDS = ("ladder", "crossed")
_LIGHT = ("single", *(f"{kind}.{part}" for kind in _KINDS for part in ("elastic", "inelastic", "spectrum")))
_CURVES = ("cone.crossed", "orders.ladder", "orders.crossed")
_ESCAPES = {"slab": ("reflected", "transmitted"), "cloud": ("scattered",)}


def results_of(sampler: Sampler, moments: Moments) -> dict[str, Any]:
    problem, results = sampler.problem, _of_the_laser(sampler.light)
    ladder, unreversed = float(moments.mean("ladder")), float(moments.mean("unreversed"))

    def put(path: str, value: Any, error: Any, more: float = 0.0) -> None:
        results[path] = value if np.ndim(value) else float(value)
        results[f"{path}_error"] = float(np.max(np.maximum(error, _TABLES * abs(value)), initial=0)) + more

    for path in (*_LIGHT, *_CURVES, *_ESCAPES[problem.shape]):
        put(path, moments.mean(path), moments.error(path), unreversed * ("crossed" in path and "spectrum" not in path))
    factors = {"enhancement": "crossed", "cone.enhancement": "cone.crossed"}
    for path, crossed in (factors | {"blurred_enhancement": "tip"} if problem.resolution else factors).items():
        ratio, error = moments.ratio(crossed, "ladder") if ladder else (moments.mean(crossed), 0)
        put(path, 1 + ratio, error, unreversed and unreversed / ladder)
    results["cone.width"], results["cone.width_error"] = _width(sampler, moments)
    results["orders.order"] = np.arange(1, sampler.orders + 1)
    shares = _relative_errors(sampler, moments, results) if ladder else {"": 0.0}
    return results | {"error": max(shares.values()), "limited_by": max(shares, key=shares.__getitem__)}


def without_light(sampler: Sampler) -> dict[str, Any]:
    """The results if no atom takes light from the laser."""
    problem = sampler.problem
    sizes = {"cone.crossed": len(problem.angles)} | dict.fromkeys(_CURVES[1:], sampler.orders)
    sizes |= {f"{kind}.spectrum": len(problem.experiment.nu) for kind in _KINDS}
    paths = (*_LIGHT, *_CURVES, *_KINDS, *_ESCAPES[problem.shape], "tip", "unreversed")
    return results_of(
        sampler, Moments(2, 0, {path: np.zeros((4, sizes[path]) if path in sizes else 4) for path in paths})
    )


def _of_the_laser(light: Illumination) -> dict[str, Any]:
    """What is known without sampling. The light inside the medium is not tallied."""
    depth = float(light.optical_depth(light.problem.thickness))
    if light.problem.shape == "slab":
        exact, places = {"coherent": math.exp(-depth)}, ["depth"]
        facts = {"flattest": 0.0, "flattest_error": 0.0}
    else:
        exact = {"extinction": light.extinction, "transmission": math.exp(-depth), "optical_depth": depth}
        facts, places = {}, ["z", "rho"]
    empty = {f"profile.{part}": np.zeros([0] * len(places)) for part in ("laser", "elastic", "inelastic")}
    errors = {f"{path}_error": 1e-8 * float(np.sum(value)) for path, value in (exact | empty).items()}
    axes = {f"profile.{place}": np.zeros(0) for place in places} | {"cone.angle": light.problem.angles}
    return {**exact, **facts, **empty, **errors, **axes}


def _width(sampler: Sampler, moments: Moments) -> tuple[float, float] | tuple[None, None]:
    """The full width at half the height of the tip. A cone that is lost in its noise has none."""
    if abs(moments.mean("tip")) <= 3 * moments.error("tip"):
        return None, None
    width = error = 0.0
    for side, errors in zip(*moments.ratio("sides", "tip"), strict=True):
        if (found := sampler.cone.half_width(side)) is None:
            return None, None
        angle, slope, nearest = found
        width, error = width + angle, error + float(errors[nearest] + _TABLES) / slope
    return width, error


def _relative_errors(sampler: Sampler, moments: Moments, results: dict[str, Any]) -> dict[str, float]:
    """Those that are held against rtol, on the scales that the transport equations use too."""

    def total(kind: str, suffix: str = "") -> float:
        return float(results[f"{kind}.elastic{suffix}"] + results[f"{kind}.inelastic{suffix}"])

    ladder, escapes = total("ladder"), _ESCAPES[sampler.problem.shape]
    intensities = [total(kind, "_error") for kind in _KINDS] + [
        results[f"{path}_error"] for path in ("single", *_CURVES)
    ]
    power = max(ladder, sum(results[path] for path in escapes))
    factors = results["enhancement_error"], results["cone.enhancement_error"]
    peak = max(moments.mean(path).max(initial=0) for path in ("ladder.spectrum", "whole spectrum"))
    peak = max(peak, FLOOR * ladder / sampler.cells.width)
    return {
        "the number of photons": max(
            max(intensities) / ladder, *factors, *(results[f"{path}_error"] / power for path in escapes)
        ),
        "the number of photons in a cell of the spectrum": float(
            max(results[f"{kind}.spectrum_error"] for kind in _KINDS) / peak
        ),
    }
