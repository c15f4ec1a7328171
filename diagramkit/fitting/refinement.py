"""Which clouds to compute: rough ones across the whole range, and then precise ones where the fit lands."""

from typing import Protocol

from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Range, Values, nodes
from diagramkit.fitting.solution import Solution
from diagramkit.fitting.surrogate import Computed, Surrogate

_SURVEY_STEP, _FLANK = 0.9, 0.45
"""The gaps between the first clouds, and from the fit to the two that give its slope, in a range's coordinate."""
_USUAL_RTOL = 1e-2
"""That of the first clouds along one axis. With more axes there are far more of them, and each is rougher."""
_OF_NOISE = 0.5
"""The share of the noise error that the model's error aims at. It then adds 12% to the whole."""
_SETTLED = 0.25
"""The share of the whole error that the surrogate may keep."""
_ROUNDS = 5


class Model(Protocol):
    """The costly model. Its `axes` are the free parameters that need a new cloud."""

    @property
    def axes(self) -> dict[str, Range]: ...

    @property
    def method(self) -> str | None: ...

    def clouds(self, places: list[Values], rtol: float) -> list[Computed]: ...

    def affordable(self, values: Values) -> float:
        """The least rtol that is worth its time."""


def solve(problem: Problem, model: Model, rtol: float | None) -> Solution:
    """`rtol` is that of the precise clouds. Without it, it follows from the noise of the data."""
    survey = nodes({name: axis.spread(_SURVEY_STEP) for name, axis in model.axes.items()})
    rough = _USUAL_RTOL * max(len(model.axes), 1)
    clouds = model.clouds(survey, max(rough, rtol or 0) if model.axes else rtol or rough)
    solution = Solution(problem, Surrogate(model.axes, tuple(clouds)))
    for _ in range(_ROUNDS):
        here = {name: solution.values[name] for name in model.axes}
        needed = rtol or max(_needed_rtol(solution), model.affordable(here))
        if _is_settled(solution, needed := float(f"{needed:.2g}")):
            break
        if model.method == "paths" and model.axes and solution.checked is None:
            # The sampling noise of the rough clouds would spoil the slopes, and with them the errors.
            clouds += model.clouds(_flanks(model.axes, here), max(2 * needed, _USUAL_RTOL / 2))
        clouds += model.clouds([here], needed)
        solution = Solution(problem, Surrogate(model.axes, tuple(clouds)), solution.values)
    return solution


def _needed_rtol(solution: Solution) -> float:
    """The model's errors go as the tolerance of the cloud that counts most."""
    excess = max(solution.cloud_errors / (_OF_NOISE * solution.noise_errors))
    return float(min(solution.surrogate.dominant(solution.values).reached / max(excess, 1e-12), _USUAL_RTOL))


def _is_settled(solution: Solution, needed: float) -> bool:
    """Whether the last cloud is near enough to the fit, and nearly as precise as is `needed`."""
    last = solution.surrogate.clouds[-1]
    if solution.surrogate.axes and solution.checked is None:
        return False
    is_near = all(solution.surrogate_errors <= _SETTLED * solution.errors)
    return is_near and min(last.rtol, last.reached) <= 1.5 * needed


def _flanks(axes: dict[str, Range], here: Values) -> list[Values]:
    """The places a step to either side, along each axis."""
    return [
        here | {name: axis.clipped(axis.value(axis.coordinate(here[name]) + step))}
        for name, axis in axes.items()
        for step in (-_FLANK, _FLANK)
    ]
