"""Leaving out, during the walk over the atoms, the terms with which no diagram could meet the conditions."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from diagramkit.combiner.packed.symmetry import filling
from diagramkit.combiner.packed.tallies import Conditions
from diagramkit.combiner.packed.weak_field import box_power, circles_power, term_power
from diagramkit.graph.arrows import Kind
from diagramkit.graph.topology import Topology


class _Twins(NamedTuple):
    """Two branches of one shape: their parent, their places among its children, and their atoms."""

    parent: int
    places: tuple[int, int]
    branches: tuple[range, range]


class Pruner:
    """It serves one depth-first walk, which holds its terms in `chosen`. It does not judge elasticity."""

    def __init__(self, topology: Topology, conditions: Conditions, chosen: list[int]) -> None:
        self._topology, self._conditions, self._chosen = topology, conditions, chosen
        self._per_box = int(conditions.boxes is not None)
        most = inf if conditions.max_power is None else conditions.max_power
        self._left = [(most, conditions.boxes or 0)] * (topology.order + 1)
        """The power and the boxes that are left for the atoms from each on."""
        self._least = [_least_powers(inputs) for inputs in topology.inputs]
        self._needed = self._needed_powers()
        self._ending: list[list[_Twins]] = [[] for _ in topology.depths]
        self._next_twin: list[dict[int, int]] = [{} for _ in topology.depths]
        for twins in _twins(topology) if conditions.merge else ():
            self._ending[twins.branches[1][-1]].append(twins)
            self._next_twin[twins.parent][twins.places[0]] = twins.places[1]

    def among(self, atom: int, terms: range) -> Iterator[int]:
        """Those of an atom's terms that can follow the chosen ones, in their order."""
        (power, boxes), box, inputs = self._left[atom], self._topology.box_terms[atom], self._topology.inputs[atom]
        parts = range(terms.start, min(terms.stop, box)), range(box, terms.stop)
        for part, least, later in zip(parts, self._least[atom], (boxes, boxes - self._per_box), strict=True):
            needed = self._needed[atom + 1].get(later)
            if not part or needed is None or least + needed > power:
                continue
            for term in self._ascending(atom, part) if self._next_twin[atom] and part.start < box else part:
                self._chosen[atom], rest = term, power if power == inf else power - term_power(inputs, term)
                if rest >= needed and all(map(self._in_order, self._ending[atom])):
                    self._left[atom + 1] = rest, later
                    yield term

    def _needed_powers(self) -> list[dict[int, int]]:
        """The least power of the atoms from each on, by the number of boxes among them."""
        needed = [{0: 0}]
        for circles, box in reversed(self._least):
            after, here = needed[-1], {boxes: power + circles for boxes, power in needed[-1].items()}
            for boxes, power in after.items():
                if (more := boxes + self._per_box) <= (self._conditions.boxes or 0):
                    here[more] = min(power + box, here.get(more, power + box))
            needed.append(here)
        return needed[::-1]

    def _ascending(self, atom: int, circles: range) -> Iterator[int]:
        """The terms in which the two bits of a branch are no more than those of its next twin, as an odometer."""
        term, twins = circles.start, self._next_twin[atom]
        while True:
            yield term
            for place in range(len(self._topology.children[atom])):
                if term >> 2 * place & 3 < (term >> 2 * twins[place] & 3 if place in twins else 3):
                    term = (term >> 2 * place) + 1 << 2 * place
                    break
            else:
                return

    def _in_order(self, twins: _Twins) -> bool:
        first, second = (self._chosen[twins.parent] >> 2 * place & 3 for place in twins.places)
        if first < second:
            return True
        earlier, later = (filling(self._topology, self._chosen, branch) for branch in twins.branches)
        return earlier <= later


def _least_powers(inputs: tuple[tuple[int, Kind], ...]) -> tuple[int, int]:
    """Of an atom's circles, which are best off with one solid arrow on the solid circle, and of its box."""
    solid = sum(kind is Kind.SOLID for _, kind in inputs)
    dashed = len(inputs) - solid
    return circles_power(solid, dashed, -min(solid, 1)), box_power(solid, dashed)


def _twins(topology: Topology) -> Iterator[_Twins]:
    """Each branch that has an earlier twin, with the nearest of these."""
    trees = [tree for tree, _ in topology.sorted_trees()]
    for parent, children in enumerate(topology.children):
        latest: dict[tuple[int, ...], int] = {}
        for place, child in enumerate(children):
            if (before := latest.get(trees[child])) is not None:
                first, second = (range(root, root + len(trees[child])) for root in (children[before], child))
                yield _Twins(parent, (before, place), (first, second))
            latest[trees[child]] = place
