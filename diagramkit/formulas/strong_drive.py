"""This module finds the exact leading terms for s → ∞ of single diagrams, and of sums of them.

A sum is formed of the exact functions of s, so that its leading term is right however many of theirs cancel.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import inf

from diagramkit.combiner.diagram import Diagram
from diagramkit.formulas.expression import Expression
from diagramkit.formulas.intensities import total_intensities
from diagramkit.formulas.ratios import ONE, SATURATION, Ratio, rational, total
from diagramkit.formulas.saturation import leading_term
from diagramkit.formulas.writing import written
from diagramkit.parallel.workers import Workers


@dataclass(frozen=True, repr=False, kw_only=True)
class LeadingTerm(Expression):
    """This Expression is `coefficient` / s**`power`. Light that is zero at any drive has the power None."""

    coefficient: Fraction
    power: int | None

    @property
    def place(self) -> tuple[float, Fraction]:
        """This key sorts by the slowest fall, then by the greatest coefficient in magnitude. Zeros come last."""
        return inf if self.power is None else self.power, -abs(self.coefficient)


class ExactContributions:
    """This holds what some diagrams contribute at any drive, which is their `factors` times their real parts."""

    def __init__(self, factors: Mapping[Diagram, int], detuning: Fraction, workers: Workers) -> None:
        intensities = total_intensities(list(factors), detuning, workers)
        self._exact = {diagram: light * factors[diagram] for diagram, light in zip(factors, intensities, strict=True)}
        self.leading_terms = {diagram: _leading(exact) for diagram, exact in self._exact.items()}

    def of_sum(self, diagrams: Iterable[Diagram]) -> LeadingTerm:
        """Return the leading term of the sum of some contributions."""
        return _leading(total((1, self._exact[diagram]) for diagram in diagrams))

    def of_magnitudes(self, diagrams: Collection[Diagram]) -> LeadingTerm:
        """Return the leading term of the sum of the magnitudes of some contributions, in which nothing cancels."""
        terms = [self.leading_terms[diagram] for diagram in diagrams]
        slowest = min((term.power for term in terms if term.power is not None), default=0)
        return _term(sum((abs(term.coefficient) for term in terms if term.power == slowest), Fraction(0)), slowest)


def _leading(exact: Ratio) -> LeadingTerm:
    """Return the leading term of a function of s alone. It does not grow, since an atom's light is bounded."""
    term = leading_term(exact)
    if not term:
        return _term(Fraction(0), 0)
    (coefficient,) = term.top.coeffs()
    return _term(Fraction(int(coefficient.p), int(coefficient.q)), sum(term.below.values()))


@lru_cache(maxsize=4096)
def _term(coefficient: Fraction, power: int) -> LeadingTerm:
    text = written(Ratio.of(ONE.top * rational(coefficient), SATURATION**power), None)
    return LeadingTerm(text, coefficient=coefficient, power=power if coefficient else None)
