"""During the walk over the atoms, this module leaves out the terms with which no diagram could meet the conditions."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from diagramkit.combiner.packed.matching import matcher_of
from diagramkit.combiner.packed.symmetry import filling
from diagramkit.combiner.packed.tallies import Conditions
from diagramkit.combiner.packed.weak_field import box_power, circles_power, term_power
from diagramkit.graph.arrows import Kind
from diagramkit.graph.topology import Topology


class _Twins(NamedTuple):
    """Twins are two branches of one shape. This holds their parent, their places below it, and their atoms."""

    parent: int
    places: tuple[int, int]
    branches: tuple[range, range]


class Pruner:
    """A pruner serves one depth-first walk, which holds its terms in `chosen`. It does not judge elasticity."""

    def __init__(self, topology: Topology, conditions: Conditions, chosen: list[int]) -> None:
        self._topology, self._conditions, self._chosen = topology, conditions, chosen
        self._matcher = matcher_of(conditions.patterns) if conditions.patterns else None
        self._per_box = 0 if conditions.boxes is None else 1  # Boxes are counted only if a number is asked for.
        most = inf if conditions.max_power is None else conditions.max_power
        self._left = [(most, conditions.boxes or 0)] * (topology.order + 1)
        """This much power and so many boxes are left for the atoms from each one on."""
        self._least = [_least_powers(inputs) for inputs in topology.inputs]
        self._needed = self._needed_powers()
        self._ending: list[list[_Twins]] = [[] for _ in topology.depths]
        self._next_twin: list[dict[int, int]] = [{} for _ in topology.depths]
        if conditions.merge:
            for twins in _twins(topology):
                self._ending[twins.branches[1][-1]].append(twins)
                self._next_twin[twins.parent][twins.places[0]] = twins.places[1]

    def among(self, atom: int, terms: range) -> Iterator[int]:
        """Yield those of an atom's terms that can follow the chosen ones, in their order."""
        power, boxes = self._left[atom]
        box, inputs = self._topology.box_terms[atom], self._topology.inputs[atom]
        least_of_circles, least_of_box = self._least[atom]
        for part, least, boxes_left in (
            (range(terms.start, min(terms.stop, box)), least_of_circles, boxes),
            (range(box, terms.stop), least_of_box, boxes - self._per_box),
        ):
            needed = self._needed[atom + 1].get(boxes_left)
            if not part or needed is None or least + needed > power:
                continue
            candidates = self._ascending(atom, part) if self._next_twin[atom] and part.start < box else part
            for term in candidates:
                self._chosen[atom] = term
                power_left = power if power == inf else power - term_power(inputs, term)
                if power_left >= needed and all(map(self._in_order, self._ending[atom])) and self._is_free(atom):
                    self._left[atom + 1] = power_left, boxes_left
                    yield term

    def _is_free(self, atom: int) -> bool:
        """Tell whether the terms up to this atom's hold none of the forbidden patterns."""
        return self._matcher is None or self._matcher.first_found(self._topology, self._chosen[: atom + 1]) is None

    def _needed_powers(self) -> list[dict[int, int]]:
        """Return the least power of the atoms from each one on, by the number of boxes among them."""
        needed = [{0: 0}]
        for circles, box in reversed(self._least):
            after = needed[-1]
            here = {boxes: power + circles for boxes, power in after.items()}
            for boxes, power in after.items():
                more = boxes + self._per_box
                if more <= (self._conditions.boxes or 0):
                    here[more] = min(power + box, here.get(more, power + box))
            needed.append(here)
        return needed[::-1]

    def _ascending(self, atom: int, circles: range) -> Iterator[int]:
        """Yield the terms in which the two bits of each branch are no more than those of its next twin.

        They turn like an odometer, with a wheel of four positions for each child.
        """
        term, twins = circles.start, self._next_twin[atom]
        while True:
            yield term
            for place in range(len(self._topology.children[atom])):
                highest = (term >> 2 * twins[place]) & 3 if place in twins else 3
                if (term >> 2 * place) & 3 < highest:
                    term = ((term >> 2 * place) + 1) << 2 * place
                    break
            else:
                return

    def _in_order(self, twins: _Twins) -> bool:
        """Tell whether two twins ascend, once all their terms are chosen."""
        first, second = (self._chosen[twins.parent] >> 2 * place & 3 for place in twins.places)
        if first < second:
            return True
        earlier, later = (filling(self._topology, self._chosen, branch) for branch in twins.branches)
        return earlier <= later


def _least_powers(inputs: tuple[tuple[int, Kind], ...]) -> tuple[int, int]:
    """Return the least leading power of an atom's pairs of circles, and that of its box.

    The circles are best off with one solid arrow on the solid circle.
    """
    solid = sum(kind is Kind.SOLID for _, kind in inputs)
    dashed = len(inputs) - solid
    return circles_power(solid, dashed, -min(solid, 1)), box_power(solid, dashed)


def _twins(topology: Topology) -> Iterator[_Twins]:
    """Yield each branch that has an earlier twin, together with the nearest of these."""
    trees = [tree for tree, _ in topology.sorted_trees()]
    for parent, children in enumerate(topology.children):
        latest: dict[tuple[int, ...], int] = {}
        for place, child in enumerate(children):
            if trees[child] in latest:
                before = latest[trees[child]]
                first, second = (range(root, root + len(trees[child])) for root in (children[before], child))
                yield _Twins(parent, (before, place), (first, second))
            latest[trees[child]] = place
