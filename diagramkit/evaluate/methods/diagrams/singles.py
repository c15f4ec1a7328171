"""A single diagram is evaluated in double precision where that meets the tolerance, and else with more digits.

At strong drive a diagram can be twenty orders of magnitude smaller than the terms that add up to it. At weak drive
the boxes of all but the paper's atom cancel likewise.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from diagramkit.errors import LimitError
from diagramkit.evaluate.methods.diagrams.floats import in_floats, largest_state
from diagramkit.evaluate.methods.diagrams.schedules import Schedule
from diagramkit.evaluate.methods.problem import CHANCE, ROUNDING, SAFETY, Problem, Signal, relative
from diagramkit.physics.equations import Array

_BITS = (128, 320, 1024)
"""These precisions are tried in turn."""
_LOST_DIGITS = 1e-10
_NARROW_LINES = 9
SPOTS = 14
"""A second evaluation takes so many frequencies from all over the grid."""
_BATCH_ENTRIES = 1 << 14
SMALLEST = 1e-290
"""A smaller value may have lost digits to underflow."""


Terms = Sequence[tuple[Schedule, int]]
"""These diagrams are added up, each so many times."""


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


def singles_of(schedules: Sequence[Schedule], problem: Problem, nu: Array, rtol: float) -> list[Single]:
    """Return the value of each of some diagrams of one topology, within `rtol` if more digits can reach that."""
    singles = in_double_precision(schedules, problem, nu, rtol)
    for k, schedule in enumerate(schedules):
        if singles[k].error > rtol:
            singles[k] = with_more_digits([(schedule, 1)], problem, nu, rtol, singles[k])
    return singles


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


def _spots_with_the_peak(spectrum: Estimate, nu: Array, problem: Problem) -> Array:
    return np.union1d(spots(nu, problem), np.argsort(abs(spectrum.values))[-1:])


def in_double_precision(schedules: Sequence[Schedule], problem: Problem, nu: Array, rtol: float) -> list[Single]:
    """Evaluate the diagrams in floats, with errors from another phase of the laser and from noise.

    The noise is needed since a number near 1/2 rounds alike at all phases. Where lost digits show, a third evaluation
    follows, since two can nearly agree by chance.
    """
    at = spots(nu, problem)
    singles = [_unchecked(signal, problem) for signal in in_floats(schedules, problem, nu)]
    chosen = list(range(len(singles)))
    for draw in (1, 2):
        others = in_floats([schedules[k] for k in chosen], problem.turned(draw), nu[at], draw=draw)
        for k, other in zip(chosen, others, strict=True):
            singles[k] = singles[k].checked(_unchecked(other, problem), at, SAFETY * CHANCE)
        chosen = [k for k in chosen if any(_LOST_DIGITS < part.relative_error <= rtol for part in singles[k])]
        if not chosen:
            break
    return singles


def _unchecked(signal: Signal, problem: Problem) -> Single:
    """Return a signal as a single diagram, with only the errors of its last digit and of underflow."""
    total = signal.elastic + signal.inelastic
    # Atoms with more levels have only short diagrams, and those that are zero are so by a selection rule.
    may_underflow = abs(total) < SMALLEST and not problem.multilevel and all(atom.rabi for atom in problem.atoms)
    doubt = SMALLEST if may_underflow else 0.0
    return Single(Estimate.rounded(np.array([total]), doubt), Estimate.rounded(signal.spectrum, doubt))


def with_more_digits(terms: Terms, problem: Problem, nu: Array, rtol: float, rough: Single) -> Single:
    """Compute again the total or the spectrum of a sum, if it has missed the tolerance.

    One that no precision can tell from zero is zero.
    """
    total, spectrum = rough
    at = _spots_with_the_peak(spectrum, nu, problem) if spectrum.relative_error > rtol else np.zeros(0, int)
    for bits in _BITS:
        found = _in_balls(terms, problem, nu[at], bits)
        if found.error <= max(rtol, 2 * ROUNDING):
            break
    if total.relative_error > rtol:
        total = found.total
    if len(at):
        # A few frequencies with all their digits tell how good the others really are, which may be good enough.
        spectrum = Estimate(spectrum.values, found.spectrum.error).checked(found.spectrum, at, SAFETY * CHANCE)
        if spectrum.relative_error > rtol:
            spectrum = found.spectrum if len(at) == len(nu) else _in_balls(terms, problem, nu, bits).spectrum
    return Single(_zero_if_vanishing(total, rough.total), _zero_if_vanishing(spectrum, rough.spectrum))


def _zero_if_vanishing(best: Estimate, rough: Estimate) -> Estimate:
    if best.relative_error > 0.1 and best.error <= rough.error:
        return Estimate(np.zeros_like(best.values), 0.0)
    return best


def _in_balls(terms: Terms, problem: Problem, nu: Array, bits: int) -> Single:
    """Sum diagrams with so many bits, and with the error that the rounding of the atom's parameters leaves."""
    from diagramkit.evaluate.methods.diagrams.balls import as_floats, is_tiny, precision
    from diagramkit.evaluate.methods.diagrams.modes import ModeResidues, mode_nodes_of

    def evaluate(nu: Array, *, nudged: bool) -> Single:
        nodes = [mode_nodes_of(atom, bits, nudged) for atom in problem.atoms]
        size = max(1, _BATCH_ENTRIES // largest_state([schedule for schedule, _ in terms], problem))
        with precision(bits):
            total: Any = 0
            spectrum = np.zeros(len(nu), object)
            for start in range(0, max(len(nu), 1), size):
                residues = ModeResidues(nodes, problem.atoms[0].detected, nu[start : start + size])
                for schedule, times in terms:
                    integral, values = residues(schedule)
                    spectrum[start : start + size] += times * values
                    if start == 0:
                        total += times * integral
            if is_tiny(total, SMALLEST) and not any(atom.modes.was_split for atom in nodes):
                raise LimitError(
                    f"rabi and detuning: a diagram of {problem.topology.order} atoms is below the limit of "
                    f"{SMALLEST:g}, where floats end. Without filters or rules, `spectrum()` sums its topology, and "
                    "keeps an exponent apart."
                )
            if problem.real:
                total, spectrum = total.real, np.array([ball.real for ball in spectrum], object)
            return Single(Estimate.rounded(*as_floats([total])), Estimate.rounded(*as_floats(spectrum)))

    found = evaluate(nu, nudged=False)
    if all(mode_nodes_of(atom, bits, False).modes.is_exact for atom in problem.atoms):
        return found
    at = _spots_with_the_peak(found.spectrum, nu, problem)
    return found.checked(evaluate(nu[at], nudged=True), at, SAFETY)
