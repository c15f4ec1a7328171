"""This module finds the exact leading terms at strong drive of single diagrams, and of sums of them.

A sum is formed of the exact functions of the drive, so that its leading term is right however many of theirs cancel.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import inf

from diagramkit.combiner.diagram import Diagram
from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.expansions import leading_term
from diagramkit.formulas.expression import Expression
from diagramkit.formulas.intensities import total_intensities
from diagramkit.formulas.ratios import Ratio, inverse, total
from diagramkit.formulas.request import Request
from diagramkit.formulas.variables import Polynomial, rational
from diagramkit.formulas.wording import model_words
from diagramkit.formulas.writing import written
from diagramkit.parallel.workers import Workers


@dataclass(frozen=True, repr=False, kw_only=True)
class LeadingTerm(Expression):
    """This Expression is `coefficient` / s**`power`, or for a scheme `coefficient` / rabi**(2 `power`).

    Light that is zero at any drive has the power None.
    """

    coefficient: Fraction
    power: int | None

    @property
    def place(self) -> tuple[float, Fraction]:
        """This key sorts by the slowest fall, then by the greatest coefficient in magnitude. Zeros come last."""
        return inf if self.power is None else self.power, -abs(self.coefficient)


class ExactContributions:
    """This holds what some diagrams contribute at any drive, which is their `factors` times their real parts."""

    def __init__(self, factors: Mapping[Diagram, int], request: Request, workers: Workers) -> None:
        assert request.detuning is not None
        self._atom = atom = request.atom
        self.detuning = request.detuning
        drive = "rabi" if request.setup.scheme else "s = rabi^2 / (2 (1 + detuning^2))"
        self.model = (
            model_words(request.setup, ()),
            f"exact leading terms for large {drive}, at detuning {self.detuning}",
            "frequencies are in gamma, half the decay rate",
        )
        """These lines say what the leading terms hold for."""
        intensities = total_intensities(list(factors), request, workers)
        self._exact = {diagram: light * factors[diagram] for diagram, light in zip(factors, intensities, strict=True)}
        self.leading_terms = {diagram: _leading(exact, atom) for diagram, exact in self._exact.items()}

    def of_sum(self, diagrams: Iterable[Diagram]) -> LeadingTerm:
        """Return the leading term of the sum of some contributions."""
        return _leading(total((1, self._exact[diagram]) for diagram in diagrams), self._atom)

    def of_magnitudes(self, diagrams: Collection[Diagram]) -> LeadingTerm:
        """Return the leading term of the sum of the magnitudes of some contributions, in which nothing cancels."""
        terms = [self.leading_terms[diagram] for diagram in diagrams]
        slowest = min((term.power for term in terms if term.power is not None), default=0)
        coefficient = sum((abs(term.coefficient) for term in terms if term.power == slowest), Fraction(0))
        return _term(coefficient, slowest, self._atom)


def _leading(exact: Ratio, atom: ExactAtom) -> LeadingTerm:
    """Return the leading term of a function of the drive alone. It does not grow, since an atom's light is bounded."""
    term = leading_term(exact, atom)
    if not term:
        return _term(Fraction(0), 0, atom)
    power = sum(term.below.values()) // int(_measure(atom).total_degree())
    (coefficient,) = (term * _measure(atom) ** power).cancelled().top.coeffs()
    return _term(Fraction(int(coefficient.p), int(coefficient.q)), power, atom)


@lru_cache(maxsize=4096)
def _term(coefficient: Fraction, power: int, atom: ExactAtom) -> LeadingTerm:
    text = written(inverse(_measure(atom) ** power) * rational(coefficient))
    return LeadingTerm(text, coefficient=coefficient, power=power if coefficient else None)


def _measure(atom: ExactAtom) -> Polynomial:
    """Return s, or Ω² for an atom that has no saturation."""
    return atom.strength if atom.strength == atom.variables.s else -(atom.strength**2)
