"""This module finds the minima of χ² on the surrogate.

There may be several, so least squares starts from all over the range.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Values, nodes
from diagramkit.fitting.surrogate import Surrogate

AS_GOOD = 6.0
"""A minimum whose χ² is higher by less than this is not ruled out. Its likelihood is 1/20 of the best."""

_BETWEEN_STARTS, _BETWEEN_RADII = 1.2, 0.5
"""The starts, and the radii that are tried for each start, are so far apart in the coordinates of their ranges."""
_SMALLEST_STEP = 1e-14
"""The search ends when χ² stops falling. Very good data need steps far below those at which scipy would end it."""


class Minimum(NamedTuple):
    """A minimum has the values of all parameters, and the sum of the squared residuals there."""

    values: Values
    squares: float


def minima(problem: Problem, surrogate: Surrogate) -> list[Minimum]:
    """Return the minima, with the lowest first unless the one that the user's start leads to is as good."""
    grids = {name: axis.spread(_BETWEEN_STARTS) for name, axis in surrogate.axes.items() if name != "radius"}
    found = [descend(problem, surrogate, _start(problem, surrogate, cloud)) for cloud in nodes(grids)]
    found.sort(key=lambda minimum: minimum.squares)
    asked = {name: problem.given[name] for name in problem.free if name in problem.given}
    if asked:
        cloud = {name: found[0].values[name] for name in grids}
        nearest = descend(problem, surrogate, _start(problem, surrogate, cloud | asked))
        is_as_good = nearest.squares - found[0].squares < AS_GOOD * variance(problem, found[0])
        found.insert(0 if is_as_good else len(found), nearest)
    return found


def descend(problem: Problem, surrogate: Surrogate, start: Values) -> Minimum:
    """Return the minimum that least squares reaches from a start. A value next to a bound is put on that bound."""
    low, high = np.transpose([span.ends for span in problem.free.values()])
    result = least_squares(
        lambda coordinates: problem.residuals(surrogate, problem.values(coordinates)),
        problem.coordinates(start).clip(low, high),
        lambda coordinates: problem.jacobian(surrogate, problem.values(coordinates)),
        bounds=(low, high),
        xtol=_SMALLEST_STEP,
        max_nfev=100,
    )
    values = problem.values(result.x)
    bounds = {name: span.bound_at(values[name]) for name, span in problem.free.items()}
    values |= {name: bound for name, bound in bounds.items() if bound is not None}
    return Minimum(values, _squares(problem, surrogate, values))


def held(problem: Problem, surrogate: Surrogate, start: Values, name: str, value: float) -> Minimum:
    """Return the minimum with one parameter held at a value."""
    others = {key: span for key, span in problem.free.items() if key != name}
    values = start | {name: value}
    if not others:
        return Minimum(values, _squares(problem, surrogate, values))
    return descend(replace(problem, free=others, given=values), surrogate, values)


def variance(problem: Problem, minimum: Minimum) -> float:
    """Return the variance of a residual: 1 if the data have errors, and otherwise what their scatter shows."""
    return 1.0 if problem.error is not None else max(minimum.squares / problem.degrees_of_freedom, 1e-20)


def _start(problem: Problem, surrogate: Surrogate, chosen: Values) -> Values:
    """Return the best of some radii and centres, each with its best scale and background. What is `chosen` stays."""
    grids = {}
    if "radius" in problem.free:
        grids["radius"] = problem.free["radius"].spread(_BETWEEN_RADII)
    if "centre" in problem.free:
        smoothed = uniform_filter1d(problem.measured, 1 + 2 * (len(problem.angle) // 30), mode="nearest")
        first, last = problem.angle[[0, -1]].tolist()
        grids["centre"] = [float(problem.angle[smoothed.argmax()]), first, (first + last) / 2, last]
    grids |= {name: [value] for name, value in chosen.items()}
    levelled = (_levelled(problem, surrogate, problem.given | node) for node in nodes(grids))
    return min(levelled, key=lambda values: _squares(problem, surrogate, values))


def _levelled(problem: Problem, surrogate: Surrogate, values: Values) -> Values:
    """Return the values with the best scale and background, where these are free. The signal is linear in them."""
    terms = {"scale": problem.enhancement(surrogate, values, problem.angle), "background": np.ones(len(problem.angle))}
    free = [name for name in terms if name in problem.free]
    if not free:
        return values
    rest = problem.measured - sum(values[name] * term for name, term in terms.items() if name not in free)
    best = np.linalg.lstsq(np.transpose([terms[name] / problem.sigma for name in free]), rest / problem.sigma)[0]
    return values | {name: problem.free[name].clipped(value) for name, value in zip(free, best, strict=True)}


def _squares(problem: Problem, surrogate: Surrogate, values: Values) -> float:
    return float((problem.residuals(surrogate, values) ** 2).sum())
