"""This module decides which clouds a fit computes.

Rough ones cover the whole range first. Precise ones then follow where the fit lands, until it stays there.
"""

from typing import Protocol

from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Range, Values, nodes
from diagramkit.fitting.solution import Solution
from diagramkit.fitting.surrogate import Computed, Surrogate

_SURVEY_STEP, _FLANK = 0.9, 0.45
"""The first clouds are so far apart, and the two that give a slope so far from the fit, in a range's coordinate."""
_USUAL_RTOL = 1e-2
"""The first clouds along one axis have this rtol. With more axes there are far more of them, and each is rougher."""
_OF_NOISE = 0.5
"""The model's error aims at this share of the noise error. It then adds 12% to the whole."""
_SETTLED = 0.25
"""The surrogate may keep this share of the whole error."""
_ROUNDS = 5
"""At most so many precise clouds are computed at the best fit."""


class Model(Protocol):
    """A model computes the clouds, which is costly."""

    @property
    def axes(self) -> dict[str, Range]:
        """Return the ranges of the free parameters that need a new cloud."""

    @property
    def method(self) -> str | None:
        """Return the method by which the clouds are computed."""

    def clouds(self, places: list[Values], rtol: float) -> list[Computed]:
        """Compute a cloud for each of these values of the axes."""

    def affordable(self, values: Values) -> float:
        """Return the least rtol that is worth its time for this cloud."""


def solve(problem: Problem, model: Model, rtol: float | None) -> Solution:
    """Return the best fit.

    `rtol` is the tolerance of the precise clouds. By default it follows from the noise of the data.
    """
    survey = nodes({name: axis.spread(_SURVEY_STEP) for name, axis in model.axes.items()})
    if model.axes:
        clouds = model.clouds(survey, max(_USUAL_RTOL * len(model.axes), rtol or 0))
    else:  # Then one cloud can serve the whole fit.
        clouds = model.clouds(survey, rtol or _USUAL_RTOL)
    solution = Solution(problem, Surrogate(model.axes, tuple(clouds)))
    for _ in range(_ROUNDS):
        here = {name: solution.values[name] for name in model.axes}
        needed = rtol or max(_needed_rtol(solution), model.affordable(here))
        needed = float(f"{needed:.2g}")
        if _is_settled(solution, needed):
            break
        if model.method == "paths" and model.axes and solution.checked is None:
            # The sampling noise of the rough clouds would spoil the slopes, and with them the errors.
            clouds += model.clouds(_flanks(model.axes, here), max(2 * needed, _USUAL_RTOL / 2))
        clouds += model.clouds([here], needed)
        solution = Solution(problem, Surrogate(model.axes, tuple(clouds)), solution.values)
    return solution


def _needed_rtol(solution: Solution) -> float:
    """Return the rtol at which the model's errors are small enough. They go as that of the dominant cloud."""
    excess = max(solution.cloud_errors / (_OF_NOISE * solution.noise_errors))
    return float(min(solution.surrogate.dominant(solution.values).reached / max(excess, 1e-12), _USUAL_RTOL))


def _is_settled(solution: Solution, needed: float) -> bool:
    """Return whether the last cloud is near enough to the fit, and nearly as precise as is `needed`."""
    last = solution.surrogate.clouds[-1]
    if solution.surrogate.axes and solution.checked is None:
        return False
    is_near = all(solution.surrogate_errors <= _SETTLED * solution.errors)
    return is_near and min(last.rtol, last.reached) <= 1.5 * needed


def _flanks(axes: dict[str, Range], here: Values) -> list[Values]:
    """Return the places a step to either side of `here`, along each axis."""
    places = []
    for name, axis in axes.items():
        for step in (-_FLANK, _FLANK):
            value = axis.value(axis.coordinate(here[name]) + step)
            places.append(here | {name: axis.clipped(value)})
    return places
