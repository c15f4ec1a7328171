"""This module finds the reasons to distrust a fit, and puts them into words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtrc

from diagramkit.fitting.search import AS_GOOD, Minimum, held, variance
from diagramkit.fitting.solution import Solution
from diagramkit.fitting.trends import trend_in
from diagramkit.results.fits import Estimate

_UNLIKELY = 1e-3
"""Each test calls a right model poor with this chance."""
_INSEPARABLE, _ENTANGLED = 0.99, 0.9
"""A correlation above the first is always too strong, and one above the second if a parameter is undetermined."""
_OF_THE_MODEL = " The error of the computed cones is to blame, and a smaller `rtol` lowers that."
_ADVICE = "Check the known settings and the unit of the angles, or free more parameters."


def doubts(solution: Solution, estimates: dict[str, Estimate]) -> Iterator[str]:
    """Yield a warning for a poor fit, and for each parameter that is at a bound, undetermined or ambiguous."""
    yield from _poor_fit(solution)
    for name, estimate in estimates.items():
        if estimate.at_bound:
            side = "lower" if solution.values[name] == solution.problem.free[name].low else "upper"
            yield (
                f"{name}: the fit ends at its {side} bound, {_beside(estimate, estimate.value)}. "
                "So the value is only a limit, and the errors do not hold."
            )
    loose = [name for name, estimate in estimates.items() if estimate.error > _size(solution, name) / 2]
    for name in loose:
        found = estimates[name]
        if found.noise_error > _size(solution, name) / 2:
            yield f"{name}: the data do not determine it. The fit gives {found}."
        else:
            yield f"{name}: it is not determined, since the fit gives {found}.{_OF_THE_MODEL}"
    yield from _inseparable(solution, loose)
    yield from _other_minimum(solution, {name: estimates[name] for name in estimates if name not in loose})


def _inseparable(solution: Solution, loose: list[str]) -> Iterator[str]:
    """Yield a warning for each set of parameters that strong correlations tie together.

    `loose` names the parameters that are not determined.
    """
    names = np.array([*solution.problem.free])
    is_loose, correlations = np.isin(names, loose), np.triu(solution.correlations, 1)
    too_strong = np.where(is_loose[:, None] | is_loose, _ENTANGLED, _INSEPARABLE)
    count, groups = connected_components(abs(correlations) > too_strong, directed=False)
    for group in range(count):
        tied = groups == group
        *others, last = names[tied]
        if others:
            yield (
                f"{', '.join(others)} and {last}: the data cannot tell them apart, since their correlation reaches "
                f"{max(correlations[tied][:, tied].flat, key=abs):.4f}. Give one of them as known, if you can."
            )


def _size(solution: Solution, name: str) -> float:
    """Return the size that a parameter's error is held against. The centre and the background may well be 0."""
    if name == "centre":
        return float(np.ptp(solution.problem.angle))
    return solution.values["scale" if name == "background" else name]


def _beside(estimate: Estimate, value: float) -> str:
    """Write another value of a parameter, with its unit and with as many digits as its estimate has."""
    written, *_, unit = replace(estimate, value=value).written()
    return f"{float(written):.15g} {unit}".rstrip()


def _poor_fit(solution: Solution) -> Iterator[str]:
    """Yield a warning if χ² is too large, or if the residuals have a trend, which shows without errors too.

    Both tests allow for the model's error.
    """
    problem, best = solution.problem, solution.minima[0]
    misses = problem.residuals(solution.surrogate, best.values) * problem.sigma
    residuals = misses / np.hypot(solution.noise, solution.deviation)
    if problem.error is not None and chdtrc(problem.degrees_of_freedom, residuals @ residuals) < _UNLIKELY:
        yield (
            f"the fit is poor: chi squared is {best.squares:.1f} for {problem.degrees_of_freedom} degrees of freedom, "
            f"so the errors do not hold. {_ADVICE} The errors of the data may also be too small."
        )
        return
    trend = trend_in(problem.angle, misses, solution.noise, solution.jacobian)
    if trend.chance < _UNLIKELY and trend.size > 3 * solution.deviation:
        yield (
            f"the fit is poor: neighbouring residuals have a correlation of {trend.correlation:.2f}, so the errors do "
            f"not hold. {_ADVICE} Data that were smoothed do this too."
        )


def _other_minimum(solution: Solution, estimates: dict[str, Estimate]) -> Iterator[str]:
    """Yield a warning if values far outside the errors fit as well.

    They may be another minimum, or the upper end of a range in which the cone has stopped changing.
    """
    problem, surrogate, best = solution.problem, solution.surrogate, solution.minima[0]
    ends = [held(problem, surrogate, best.values, name, axis.high) for name, axis in surrogate.axes.items()]
    for other in sorted([*solution.minima[1:], *ends], key=lambda minimum: minimum.squares):
        values = problem.absolute(other.values)
        far = [name for name, found in estimates.items() if abs(values[name] - found.value) > 3 * found.error]
        excess = (other.squares - best.squares) / variance(problem, best)
        if far and excess < AS_GOOD + _leeway(solution, other):
            name, found = far[0], estimates[far[0]]
            doubt = (
                f"{name}: the fit cannot tell {found} from {_beside(found, values[name])}, where chi squared differs "
                f"by {excess:.1f}. The error holds near the first value only."
            )
            if excess > AS_GOOD:
                doubt += _OF_THE_MODEL
            yield doubt
            return


def _leeway(solution: Solution, other: Minimum) -> float:
    """Return how far the model's error can change the difference in χ² between the best minimum and another."""
    problem, surrogate = solution.problem, solution.surrogate
    here = problem.signal(surrogate, solution.values, problem.angle)
    there = problem.signal(surrogate, other.values, problem.angle)
    return float(2 * solution.deviation * (abs(there - here) / solution.noise**2).sum())
