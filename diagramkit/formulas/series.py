"""This module solves the hierarchy as a series in the drive. Without the laser each equation only divides by a rate.

A mean starts with one power of iΩ for each excitation in its operators and for each earlier detection. Its *level*
counts the further powers of (iΩ)², of which each step that saturates an atom uses one.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction

from diagramkit.formulas import hierarchy
from diagramkit.formulas.atom import DASHED, LOWERING, RAISING, SOLID, decay_rate
from diagramkit.formulas.hierarchy import Mean, Term
from diagramkit.formulas.networks import DETECTOR
from diagramkit.formulas.ratios import DETUNING, ONE, RABI, ZERO, Ratio, at_detuning, total


class Series:
    """This solver keeps each level of each mean that it has found, and calls `tick` for each equation."""

    def __init__(self, detuning: Fraction | None, tick: Callable[[], None]) -> None:
        self._detuning, self._tick = at_detuning(DETUNING, detuning), tick
        self._known: dict[tuple[Mean, int], Ratio] = {}
        self._over_rates: dict[tuple[int, ...], Ratio] = {}

    def light(self, terms: Iterable[Term], level: int) -> Ratio:
        """Return one level of a sum of terms that each have two detections, with its power of the drive."""
        return self._sum(terms, level).cancelled() * RABI ** (2 + 2 * level)

    def _sum(self, terms: Iterable[Term], level: int) -> Ratio:
        return total(
            [(weight, self._mean(mean, level - 1 if saturates else level)) for weight, mean, saturates in terms]
        )

    def _mean(self, mean: Mean, level: int) -> Ratio:
        known = self._known.get((mean, level))
        if known is None:
            if level < least_level(mean) or hierarchy.vanishes(mean):
                return ZERO
            known = self._known[mean, level] = self._solved(mean, level)
        return known

    def _solved(self, mean: Mean, level: int) -> Ratio:
        """Find one level of a mean: as a product, by opening a box, or else from its equation."""
        means = hierarchy.independent(mean)
        if means != [mean]:
            return self._product(means, level)
        if terms := hierarchy.opened(mean):
            return self._sum(terms, level)
        self._tick()
        laser = [*hierarchy.from_laser(mean, SOLID), *hierarchy.from_laser(mean, DASHED)]
        inflow = self._sum([*laser, *hierarchy.from_arrows(mean)], level)
        if not inflow:
            return ZERO
        over_rate = self._over_rate(mean)
        return (inflow * over_rate).cancelled(over_rate.below)

    def _product(self, means: list[Mean], level: int) -> Ratio:
        """Return one level of a product of means, which is a sum over the ways to share that level among them."""
        if not means:
            return ZERO if level else ONE
        first, *others = means
        if not others:
            return self._mean(first, level)
        shares = range(least_level(first), level - sum(map(least_level, others)) + 1)
        factors = [(self._mean(first, share), level - share) for share in shares]
        return total([(1, factor * self._product(others, rest)) for factor, rest in factors if factor])

    def _over_rate(self, mean: Mean) -> Ratio:
        """Return 1/(z + rate) for the equation of a mean, or 1 if that sum is zero."""
        operators = sorted(operator for _, operator in mean.operators)
        key = (sum(arrow.sign for arrow in mean.network.into.get(DETECTOR, ())), *operators)
        if key not in self._over_rates:
            rate = hierarchy.frequency(mean.network) + decay_rate(operators, self._detuning)
            self._over_rates[key] = ONE if rate.is_zero() else Ratio.of(ONE.top, rate)
        return self._over_rates[key]


def least_level(mean: Mean) -> int:
    """Return a level below which a mean is zero.

    An atom saturates once for each arrow that it takes and does not pass on, in the sign of which it has more.

    A box saturates at least once, since the light of a linear scatterer does not fluctuate.
    """
    operators, level = dict(mean.operators), len(mean.network.boxes - mean.network.surplus.keys())
    for node, (solid, dashed) in mean.network.surplus.items():
        operator = operators.get(node, 0)
        if operator & LOWERING:
            solid -= 1
        if operator & RAISING:
            dashed -= 1
        level += max(0, solid, dashed)
    return level
