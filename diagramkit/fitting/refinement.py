"""Which clouds to compute: rough ones across the whole range, and then precise ones where the fit lands."""

from typing import Protocol

from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Range, Values
from diagramkit.fitting.solution import Solution
from diagramkit.fitting.surrogate import Computed, Surrogate

_SURVEY_STEP, _FLANK = 0.9, 0.45
"""The gaps between the first clouds, and from the fit to the two that give its slope, in a range's coordinate."""
_SURVEY_RTOL, _USUAL_RTOL = 2e-2, 1e-2
_OF_NOISE = 0.5
"""The share of the noise error that the model's error aims at. It then adds 12% to the whole."""
_SETTLED = 0.25
"""The share of the whole error that the surrogate may keep."""
_ROUNDS = 5


class Model(Protocol):
    """The costly model. Its `axes` are the free parameters that need a new cloud."""

    @property
    def axes(self) -> dict[str, Range]: ...

    def clouds(self, grids: dict[str, list[float]], rtol: float) -> list[Computed]:
        """One for each combination of the values along the axes."""

    def affordable(self, values: Values, method: str) -> float:
        """The least rtol that is worth its time."""


def solve(problem: Problem, model: Model, rtol: float | None) -> Solution:
    """`rtol` is that of the precise clouds. Without it, it follows from the noise of the data."""
    survey = {name: axis.spread(_SURVEY_STEP) for name, axis in model.axes.items()}
    clouds = model.clouds(survey, max(_SURVEY_RTOL, rtol or 0) if model.axes else rtol or _USUAL_RTOL)
    solution = Solution(problem, Surrogate(model.axes, tuple(clouds)))
    for _ in range(_ROUNDS):
        needed = rtol or _needed_rtol(solution, model)
        if _is_settled(solution, needed):
            break
        here = {name: [axis.clipped(solution.values[name])] for name, axis in model.axes.items()}
        if solution.checked is None and clouds[-1].method == "paths":
            # Sampling noise in the rough clouds would spoil the slopes, and with them the errors.
            for name, axis in model.axes.items():
                clouds += model.clouds(
                    here | {name: _flanks(axis, *here[name])}, max(2 * needed, rtol or _USUAL_RTOL / 2)
                )
        clouds += model.clouds(here, needed)
        solution = Solution(problem, Surrogate(model.axes, tuple(clouds)), solution.values)
    return solution


def _needed_rtol(solution: Solution, model: Model) -> float:
    """The model's errors go as that of the cone, and that goes as the tolerance of its cloud."""
    surrogate, values = solution.surrogate, solution.values
    excess = max(solution.cloud_errors / (_OF_NOISE * solution.noise_errors))
    allowed, cloud = 3 * surrogate.deviation(values) / max(excess, 1e-12), surrogate.dominant(values)
    needed = allowed * cloud.reached / max(cloud.error, 1e-12)
    return float(f"{min(max(needed, model.affordable(values, cloud.method)), _USUAL_RTOL):.1e}")


def _is_settled(solution: Solution, needed: float) -> bool:
    """Whether the last cloud is near enough to the fit, and nearly as precise as is `needed`."""
    last = solution.surrogate.clouds[-1]
    if solution.surrogate.axes and solution.checked is None:
        return False
    is_near = all(solution.surrogate_errors <= _SETTLED * solution.errors)
    return is_near and min(last.rtol, last.reached) <= 1.5 * needed


def _flanks(axis: Range, value: float) -> list[float]:
    return [axis.clipped(axis.value(axis.coordinate(value) + step)) for step in (-_FLANK, _FLANK)]
