"""This module computes diagrams again with more digits, where double precision has missed the tolerance.

At strong drive a diagram can be twenty orders of magnitude smaller than the terms that add up to it. At weak drive
the boxes of all but the paper's atom cancel likewise.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from diagramkit.errors import LimitError
from diagramkit.evaluate.methods.diagrams.cost import check_seconds, plans_of, prices_of_balls
from diagramkit.evaluate.methods.diagrams.residues import evaluated
from diagramkit.evaluate.methods.diagrams.singles import SMALLEST, Estimate, Single, spots
from diagramkit.evaluate.methods.diagrams.wiring import Wiring
from diagramkit.evaluate.methods.problem import CHANCE, ROUNDING, SAFETY, Problem
from diagramkit.physics.equations import Array

BITS = (128, 320, 1024)
"""These precisions are tried in turn."""
_VANISHING = 1e-70
"""A value that is certainly this far below the error of floats is zero, and needs no further precision."""

Terms = Sequence[tuple[Wiring, int]]
"""These diagrams are added up, each so many times."""


def with_more_digits(
    sums: Sequence[tuple[Terms, Single]], problem: Problem, nu: Array, rtol: float, most_seconds: float
) -> list[Single]:
    """Compute again the total or the spectrum of each sum, where its rough value has missed the tolerance.

    One that no precision can tell from zero is zero. Sums that are checked at the same frequencies share their work.
    """
    by_spots = defaultdict(list)
    for k, (_, rough) in enumerate(sums):
        is_doubtful = rough.spectrum.relative_error > rtol
        by_spots[tuple(_spots_with_peaks([rough], nu, problem).tolist()) if is_doubtful else ()].append(k)
    balls = _InBalls(problem, most_seconds)
    found: dict[int, Single] = {}
    for at, chosen in by_spots.items():
        found.update(zip(chosen, _refined([sums[k] for k in chosen], balls, nu, np.array(at, int), rtol), strict=True))
    return [found[k] for k in range(len(sums))]


def _refined(
    sums: Sequence[tuple[Terms, Single]], balls: "_InBalls", nu: Array, at: Array, rtol: float
) -> list[Single]:
    """Return the sums at the first precision that is enough. Their spectra are first checked at `nu[at]` alone."""
    best, pending = [rough for _, rough in sums], list(range(len(sums)))
    for bits in BITS:
        unsettled, whole = [], []
        for k, found in zip(pending, balls.singles([sums[k][0] for k in pending], nu[at], bits), strict=True):
            rough = sums[k][1]
            if bits != BITS[-1] and not all(_is_settled(*pair, rtol) for pair in zip(found, rough, strict=True)):
                unsettled.append(k)
                continue
            total = found.total if rough.total.relative_error > rtol else rough.total
            spectrum = _spectrum_from_spots(rough.spectrum, found.spectrum, at, rtol)
            best[k] = Single(_zero_if_vanishing(total, rough.total), spectrum or rough.spectrum)
            if spectrum is None:
                whole.append(k)
        for k, found in zip(whole, balls.singles([sums[k][0] for k in whole], nu, bits), strict=True):
            best[k] = Single(best[k].total, _zero_if_vanishing(found.spectrum, best[k].spectrum))
        pending = unsettled
    return best


def _is_settled(found: Estimate, rough: Estimate, rtol: float) -> bool:
    return found.relative_error <= max(rtol, 2 * ROUNDING) or found.error <= _VANISHING * rough.error


def _spectrum_from_spots(rough: Estimate, found: Estimate, at: Array, rtol: float) -> Estimate | None:
    """Return the spectrum that follows from a few frequencies with all their digits, or None if all are needed.

    Those few tell how good the others really are, which may be good enough.
    """
    if not len(at):
        return rough
    if _vanishes(found, rough):
        return Estimate(np.zeros_like(rough.values), 0.0)
    checked = Estimate(rough.values, found.error).checked(found, at, SAFETY * CHANCE)
    if checked.relative_error <= rtol:
        return checked
    return found if len(at) == len(rough.values) else None


def _vanishes(best: Estimate, rough: Estimate) -> bool:
    return (best.relative_error > 0.1 or not best.size) and best.error <= rough.error


def _zero_if_vanishing(best: Estimate, rough: Estimate) -> Estimate:
    return Estimate(np.zeros_like(best.values), 0.0) if _vanishes(best, rough) else best


def _spots_with_peaks(singles: Sequence[Single], nu: Array, problem: Problem) -> Array:
    peaks = [np.argsort(abs(single.spectrum.values))[-1:] for single in singles]
    return np.union1d(spots(nu, problem), np.concatenate(peaks))


class _InBalls:
    """This adds up diagrams of one problem in balls, and refuses once that would take more than `most_seconds`."""

    def __init__(self, problem: Problem, most_seconds: float) -> None:
        self._problem, self._most, self._spent = problem, most_seconds, 0.0

    def singles(self, sums: Sequence[Terms], nu: Array, bits: int) -> list[Single]:
        """Return each sum with so many bits, and with the error that the rounding of the atom's parameters leaves."""
        if not sums:
            return []
        found, are_exact = self._added(sums, nu, bits, nudged=False)
        if are_exact:
            return found
        at = _spots_with_peaks(found, nu, self._problem)
        others, _ = self._added(sums, nu[at], bits, nudged=True)
        return [single.checked(other, at, SAFETY) for single, other in zip(found, others, strict=True)]

    def _added(self, sums: Sequence[Terms], nu: Array, bits: int, *, nudged: bool) -> tuple[list[Single], bool]:
        """Return each sum, and whether the balls hold all of the error."""
        from diagramkit.evaluate.methods.diagrams.balls import as_floats, is_tiny
        from diagramkit.evaluate.methods.diagrams.modes import Balls, mode_nodes_of
        from diagramkit.exact import precision

        problem, prices = self._problem, prices_of_balls(bits)
        terms = [(number, *term) for number, one_sum in enumerate(sums) for term in one_sum]
        numbers = Balls([mode_nodes_of(atom, bits, nudged) for atom in problem.atoms])
        added: Array = np.zeros((len(sums), 1 + len(nu)), object)
        done, seconds = 0, 0.0
        for plan in plans_of([wiring for _, wiring, _ in terms], problem, prices, len(nu)):
            planned = terms[done : done + len(plan.ends)]
            done, seconds = done + len(planned), seconds + prices.seconds(plan, len(nu))
            self._check(prices.setting_up(plan) + seconds * len(terms) / done, planned[0][1], len(terms))
            with precision(bits):
                totals, spectra = evaluated(plan, numbers, nu, prices.frequencies_at_once(plan))
                for (number, _, times), row in zip(planned, np.column_stack([totals, spectra]), strict=True):
                    added[number] += times * row
        self._spent += seconds

        def estimate(balls: Any) -> Estimate:
            return Estimate.rounded(*as_floats([ball.real for ball in balls] if problem.real else balls))

        with precision(bits):
            if not numbers.was_split and any(is_tiny(total, SMALLEST) for total in added[:, 0]):
                raise LimitError(
                    f"rabi and detuning: a diagram of {problem.topology.order} atoms is below the limit of "
                    f"{SMALLEST:g}, where floats end. Without filters or rules, `spectrum()` sums its topology, and "
                    "keeps an exponent apart."
                )
            return [Single(estimate(row[:1]), estimate(row[1:])) for row in added], numbers.are_exact

    def _check(self, seconds: float, first: Wiring, count: int) -> None:
        others = f" for it and {count - 1:,} others" if count > 1 else ""
        what = f"floats have too few digits at these parameters, and more{others}"
        check_seconds(first, what, self._spent + seconds, self._most, "A larger `rtol` may spare them. ")
