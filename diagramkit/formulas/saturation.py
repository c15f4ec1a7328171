"""This module solves the hierarchy at any drive.

The laser couples the products of operators from one block of each atom into one system, which `green` solves.
"""

from collections.abc import Callable, Iterable

from diagramkit.formulas import hierarchy
from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.green import Inflow, greens_of
from diagramkit.formulas.hierarchy import Mean, Term
from diagramkit.formulas.networks import DETECTOR
from diagramkit.formulas.ratios import ZERO, Ratio, inverse, total
from diagramkit.formulas.variables import substituted


class Saturation:
    """This solver keeps each mean that it has found, and calls `tick` for each system of equations."""

    def __init__(self, atom: ExactAtom, tick: Callable[[], None]) -> None:
        self._atom, self._tick = atom, tick
        self._greens = greens_of(atom.driven, atom.variables)
        self._one = Ratio(atom.variables.one, {})
        self._known: dict[Mean, Ratio] = {}

    def sum(self, terms: Iterable[Term]) -> Ratio:
        """Return the sum of some terms, with (iΩ)² held in the variable s."""
        return total(self._known_terms(terms))

    def light(self, exact: Ratio) -> Ratio:
        """Return such a sum as a function of the saturation s = Ω²/(2 (1 + δ²)), or for a scheme of Ω."""
        atom, s = self._atom, self._atom.variables.s
        squared = 2 * s * (atom.detuning**2 - 1) if atom.strength == s else atom.strength**2
        return exact.mapped(lambda polynomial: substituted(polynomial, s, squared))

    def _known_terms(self, terms: Iterable[Term]) -> Inflow:
        return [(weight, value) for weight, mean in terms if (value := self._mean(mean))]

    def _mean(self, mean: Mean) -> Ratio:
        known = self._known.get(mean)
        if known is None:
            if hierarchy.vanishes(mean):
                return ZERO
            self._known |= self._solved(mean)
            known = self._known[mean]
        return known

    def _solved(self, mean: Mean) -> dict[Mean, Ratio]:
        """Find a mean, together with all others that the laser couples to it."""
        means = hierarchy.independent(mean)
        if means != [mean]:
            product = self._one
            for factor in means:
                product = product and product * self._mean(factor)
            return {mean: product}
        if terms := hierarchy.opened(mean):
            return {mean: self.sum(terms)}
        z = hierarchy.frequency(mean.network)
        if not mean.operators:
            over_z = inverse(z) if DETECTOR in mean.network.into else self._one
            return {mean: self.sum(hierarchy.from_arrows(mean)) * over_z}
        operators, leaving = [operator for _, operator in mean.operators], self._atom.driven.leaving
        coupled = hierarchy.coupled(mean, self._atom.driven)
        inflows = [
            self._known_terms(hierarchy.from_arrows(each) + hierarchy.from_one_atom(each, leaving)) for each in coupled
        ]
        if not any(inflows):
            return dict.fromkeys(coupled, ZERO)
        self._tick()
        return dict(zip(coupled, self._greens.of(operators, z).solution(inflows), strict=True))
