"""This module solves the hierarchy as a series in the drive, one power of iΩ after another.

Without the laser most equations only divide by a rate. Those that another laser couples are solved together.
"""

from collections.abc import Callable, Iterable

from diagramkit.formulas import hierarchy
from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.green import Inflow, greens_of
from diagramkit.formulas.hierarchy import Mean, Term
from diagramkit.formulas.matrices import combined
from diagramkit.formulas.networks import DETECTOR
from diagramkit.formulas.ratios import ZERO, Ratio, inverse, total


class Series:
    """This solver keeps each power of each mean that it has found, and calls `tick` for each equation."""

    def __init__(self, atom: ExactAtom, tick: Callable[[], None]) -> None:
        self._atom, self._tick = atom, tick
        self._greens = greens_of(atom.free, atom.variables)
        self._laser = combined((atom.variables.one, matrix) for matrix in atom.laser.values())
        self._one = Ratio(atom.variables.one, {})
        self._known: dict[tuple[Mean, int], Ratio] = {}
        self._over_rates: dict[tuple[int, ...], Ratio | None] = {}

    def light(self, terms: Iterable[Term], power: int) -> Ratio:
        """Return one power of the drive in a sum of terms."""
        return total(self._known_terms(terms, power)).cancelled() * self._atom.variables.rabi**power

    def _known_terms(self, terms: Iterable[Term], power: int) -> Inflow:
        return [(weight, value) for weight, mean in terms if (value := self._mean(mean, power)) is not ZERO]

    def _mean(self, mean: Mean, power: int) -> Ratio:
        known = self._known.get((mean, power))
        if known is None:
            if power < least_power(mean) or hierarchy.vanishes(mean):
                return ZERO
            known = self._known[mean, power] = self._solved(mean, power)
        return known

    def _solved(self, mean: Mean, power: int) -> Ratio:
        """Find one power of a mean: as a product, by opening a box, or else from its equation."""
        means = hierarchy.independent(mean)
        if means != [mean]:
            return self._product(means, power)
        if terms := hierarchy.opened(mean):
            return total(self._known_terms(terms, power))
        self._tick()
        over_rate = self._over_rate(mean)
        if over_rate is not None:
            inflow = self._inflow(mean, power)
            return (total(inflow) * over_rate).cancelled(over_rate.below) if inflow else ZERO
        coupled = hierarchy.coupled(mean, self._atom.free)
        inflows = [self._inflow(each, power) for each in coupled]
        solution = [ZERO] * len(coupled)
        if any(inflows):
            green = self._greens.of([operator for _, operator in mean.operators], hierarchy.frequency(mean.network))
            solution = green.solution(inflows)
        self._known |= {(each, power): value for each, value in zip(coupled, solution, strict=True)}
        return self._known[mean, power]

    def _inflow(self, mean: Mean, power: int) -> Inflow:
        """Return the right side of a mean's equation: from the laser, from the arrows, and from other blocks."""
        from_laser = self._known_terms(hierarchy.from_one_atom(mean, self._laser), power - 1)
        others = hierarchy.from_arrows(mean) + hierarchy.from_one_atom(mean, self._atom.free.leaving)
        return from_laser + self._known_terms(others, power)

    def _product(self, means: list[Mean], power: int) -> Ratio:
        """Return one power of a product of means, which is a sum over the ways to share that power among them."""
        if not means:
            return ZERO if power else self._one
        first, *others = means
        if not others:
            return self._mean(first, power)
        shares = range(least_power(first), power - sum(map(least_power, others)) + 1, 2)
        factors = [(self._mean(first, share), power - share) for share in shares]
        return total([(1, factor * self._product(others, rest)) for factor, rest in factors if factor])

    def _over_rate(self, mean: Mean) -> Ratio | None:
        """Return 1/(z + rate) for an equation that stands alone, or 1 if it has neither. For a system return None."""
        operators = sorted(operator for _, operator in mean.operators)
        key = (sum(arrow.sign for arrow in mean.network.into.get(DETECTOR, ())), *operators)
        if key not in self._over_rates:
            blocks = [self._atom.free.block_of[operator] for operator in operators]
            self._over_rates[key] = None
            if all(len(block.operators) == 1 for block in blocks):
                diagonal = (weight for block in blocks for _, weight in block.matrix[0])
                rate = hierarchy.frequency(mean.network) - sum(diagonal)
                self._over_rates[key] = self._one if rate.is_zero() else inverse(rate)
        return self._over_rates[key]


def least_power(mean: Mean) -> int:
    """Return a power below which a mean is zero. It has only every other power from there.

    The laser gives a photon for each excitation in the operators. But an atom that holds one need not pass that arrow
    on, and may saturate once less. A pump gives solid and dashed photons in pairs, so the laser then only has to make
    up their difference.
    """
    network, operators = mean
    excitations, balance = network.atom.excitations, network.balance
    if not network.atom.rests:
        differences = {node: solid - dashed for node, (solid, dashed) in balance.items()}
        for node, operator in operators:
            own_solid, own_dashed = excitations[operator]
            differences[node] = differences.get(node, 0) - own_solid + own_dashed
        return sum(map(abs, differences.values()))
    power = network.least_power
    for node, operator in operators:
        own_solid, own_dashed = excitations[operator]
        power += own_solid + own_dashed
        if node in balance:
            solid, dashed = balance[node]
            power += 2 * (max(0, solid - own_solid, dashed - own_dashed) - max(0, solid, dashed))
    return power
