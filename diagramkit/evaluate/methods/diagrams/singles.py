"""This module evaluates single diagrams in double precision, each with an estimate of its error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.diagrams.blocks import Ends
from diagramkit.evaluate.methods.diagrams.cost import (
    FLOATS,
    SPOTS,
    Prices,
    check_seconds,
    plans_of,
    quickest_floats,
    seconds_in_floats,
)
from diagramkit.evaluate.methods.diagrams.floats import in_floats
from diagramkit.evaluate.methods.diagrams.plans import Plan
from diagramkit.evaluate.methods.diagrams.wiring import Wiring
from diagramkit.evaluate.methods.problem import CHANCE, ROUNDING, SAFETY, Problem, relative
from diagramkit.physics.equations import Array

_LOST_DIGITS = 1e-10
_ENOUGH_IN_MODES = 1e-7
_NARROW_LINES = 9
SMALLEST = 1e-290
"""A smaller value may have lost digits to underflow."""


class Estimate(NamedTuple):
    """An estimate is a diagram's total or spectrum, with an absolute `error` that holds for each of the `values`."""

    values: Array
    error: float

    @classmethod
    def rounded(cls, values: Array, error: float) -> "Estimate":
        """Return an estimate whose error also has the rounding of the `values`."""
        return cls(values, error + ROUNDING * float(abs(values).max(initial=0)))

    def checked(self, other: "Estimate", at: Array | slice, safety: float) -> "Estimate":
        """Raise the error to `safety` times the distance from an `other` estimate of the values at `at`."""
        gap = float(abs(self.values[at] - other.values).max(initial=0))
        return Estimate(self.values, max(self.error, Estimate.rounded(self.values, safety * gap).error))

    @property
    def size(self) -> float:
        return float(abs(self.values).max(initial=0))

    @property
    def relative_error(self) -> float:
        return relative(self.error, self.size)


class Single(NamedTuple):
    """A single diagram has a total and a spectrum, each with its error."""

    total: Estimate
    spectrum: Estimate

    def checked(self, other: "Single", at: Array, safety: float) -> "Single":
        total = self.total.checked(other.total, slice(None), safety)
        return Single(total, self.spectrum.checked(other.spectrum, at, safety))

    @property
    def error(self) -> float:
        return max(part.relative_error for part in self)


def spots(nu: Array, problem: Problem) -> Array:
    """Return the indices for a second evaluation: all over the grid, on the Mollow triplet, and on narrow lines."""
    if not len(nu):
        return np.zeros(0, int)
    spread = np.linspace(0, len(nu) - 1, min(len(nu), SPOTS)).astype(int)
    atom = problem.atoms[0]
    lines = atom.sideband * np.array([-1, 0, 1])
    if problem.multilevel:
        lines = np.append(lines, atom.eigenvalues[np.argsort(-atom.eigenvalues.real)[:_NARROW_LINES]].imag)
    return np.union1d(spread, abs(nu - lines[:, None]).argmin(axis=1))


def in_double_precision(
    wirings: Sequence[Wiring], problem: Problem, nu: Array, rtol: float, most_seconds: float = math.inf
) -> list[Single]:
    """Return the value of each of some diagrams of one topology in floats. Each may take `most_seconds` on average."""
    prices, singles = quickest_floats(problem), list[Single]()
    for plan in plans_of(wirings, problem, prices, len(nu)):
        seconds = seconds_in_floats(plan, prices, len(nu)) / len(plan.ends)
        check_seconds(wirings[len(singles)], "its value", seconds, most_seconds)
        singles += _in_quickest_floats(plan, problem, nu, rtol, prices)
    return singles


def _in_quickest_floats(plan: Plan, problem: Problem, nu: Array, rtol: float, prices: Prices) -> list[Single]:
    """Carry out a plan in the quickest floats. Diagrams that lose many digits in the modes are done again without."""
    singles = _checked(plan, problem, nu, rtol, prices)
    again = [k for k, single in enumerate(singles) if single.error > min(rtol, _ENOUGH_IN_MODES)]
    if again and prices is not FLOATS:
        for k, single in zip(again, _checked(plan.narrowed(again), problem, nu, rtol, FLOATS), strict=True):
            singles[k] = single
    return singles


def _checked(plan: Plan, problem: Problem, nu: Array, rtol: float, prices: Prices) -> list[Single]:
    """Carry out a plan in floats, with errors from another phase of the laser and from noise.

    The noise is needed since a number near 1/2 rounds alike at all phases. Where lost digits show, a third evaluation
    follows, since two can nearly agree by chance.
    """
    at = spots(nu, problem)
    singles = list(map(_unchecked, plan.ends, *in_floats(plan, problem, nu, prices)))
    chosen = list(range(len(singles)))
    for draw in (1, 2):
        again = plan.narrowed(chosen)
        others = map(_unchecked, again.ends, *in_floats(again, problem.turned(draw), nu[at], prices, draw=draw))
        for k, other in zip(chosen, others, strict=True):
            singles[k] = singles[k].checked(other, at, SAFETY * CHANCE)
        chosen = [k for k in chosen if any(_LOST_DIGITS < part.relative_error <= rtol for part in singles[k])]
        if not chosen:
            break
    return singles


def _unchecked(ends: Ends, total: complex, spectrum: Array) -> Single:
    """Return a diagram with only the errors of its last digit and of underflow. A part without terms has neither."""
    doubt = SMALLEST if abs(total) < SMALLEST else 0.0
    return Single(
        Estimate.rounded(np.array([total]), 0.0 if ends.total is None else doubt),
        Estimate.rounded(spectrum, 0.0 if ends.spectrum is None else doubt),
    )
