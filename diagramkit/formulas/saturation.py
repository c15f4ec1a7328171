"""This module solves the hierarchy at any drive.

The laser couples all products of operators on the same atoms into one system, which `atom.Green` solves.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import prod

from diagramkit.formulas import hierarchy
from diagramkit.formulas.atom import DASHED, SOLID, Green
from diagramkit.formulas.hierarchy import Mean, Term
from diagramkit.formulas.networks import DETECTOR
from diagramkit.formulas.ratios import (
    DETUNING,
    NU,
    ONE,
    RABI,
    SATURATION,
    ZERO,
    Polynomial,
    Ratio,
    at_detuning,
    common_denominator,
    numerator_over,
    total,
)

_LASER = {SOLID: ONE.top, DASHED: SATURATION}
"""Light depends only on the product (iΩ)² of the two amplitudes. Until `light` substitutes it, that is held in s."""


class Saturation:
    """This solver keeps each mean that it has found, and calls `tick` for each system of equations."""

    def __init__(self, detuning: Fraction | None, tick: Callable[[], None]) -> None:
        self._detuning, self._tick = detuning, tick
        self._known: dict[Mean, Ratio] = {}
        self._greens: dict[tuple[int, str], Green] = {}

    def light(self, terms: Iterable[Term]) -> Ratio:
        """Return the sum of the terms, as a function of the saturation s = Ω²/(2 (1 + δ²))."""
        values = NU, RABI, 2 * SATURATION * (DETUNING**2 - 1), DETUNING
        return self._sum(terms).mapped(lambda polynomial: at_detuning(polynomial.compose(*values), self._detuning))

    def _sum(self, terms: Iterable[Term]) -> Ratio:
        return total([(weight, self._mean(mean)) for weight, mean, _ in terms])

    def _mean(self, mean: Mean) -> Ratio:
        if hierarchy.vanishes(mean):
            return ZERO
        if mean not in self._known:
            self._known |= self._solved(mean)
        return self._known[mean]

    def _solved(self, mean: Mean) -> dict[Mean, Ratio]:
        """Find a mean, together with all others that the laser couples to it."""
        means = hierarchy.independent(mean)
        if means != [mean]:
            return {mean: prod([self._mean(factor) for factor in means], start=ONE)}
        if terms := hierarchy.opened(mean):
            return {mean: self._sum(terms)}
        if not mean.operators:
            over_z = Ratio.of(ONE.top, hierarchy.frequency(mean.network)) if DETECTOR in mean.network.into else ONE
            return {mean: self._sum(hierarchy.from_arrows(mean)) * over_z}
        nodes = [node for node, _ in mean.operators]
        green = self._green(len(nodes), hierarchy.frequency(mean.network))
        coupled = [Mean(mean.network, tuple(zip(nodes, entry, strict=True))) for entry in green.entries]
        inflows = [self._inflow(each) for each in coupled]
        self._tick()
        below = common_denominator(ratio for inflow in inflows for ratio in inflow)
        sums = (sum((numerator_over(ratio, below) for ratio in inflow), ZERO.top) for inflow in inflows)
        tops = green.numerators([at_detuning(top, self._detuning) for top in sums])
        solution = [(Ratio(top, below) * green.over_denominator).cancelled() for top in tops]
        return dict(zip(coupled, solution, strict=True))

    def _inflow(self, mean: Mean) -> list[Ratio]:
        """Return the terms that the Green's function does not hold: the arrows, and the laser's on fewer atoms."""
        terms = [self._mean(term.mean) * term.weight for term in hierarchy.from_arrows(mean)]
        for sign, amplitude in _LASER.items():
            fewer = (
                term for term in hierarchy.from_laser(mean, sign) if len(term.mean.operators) < len(mean.operators)
            )
            terms += [self._mean(term.mean) * (amplitude * term.weight) for term in fewer]
        return [term for term in terms if term]

    def _green(self, atoms: int, z: Polynomial) -> Green:
        key = atoms, str(z)
        if key not in self._greens:
            self._greens[key] = Green(atoms, z, _LASER, self._detuning)
        return self._greens[key]


def leading_term(exact: Ratio) -> Ratio:
    """Return the leading term for s → ∞ of a function that is exact in the saturation."""

    def leading(polynomial: Polynomial) -> Polynomial:
        """Return the terms of a polynomial that have its highest power of s."""
        highest = SATURATION ** max(polynomial.degrees()[2], 0)
        return polynomial // highest * highest

    return exact.mapped(leading)
