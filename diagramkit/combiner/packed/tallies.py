"""This module counts the diagrams of a topology that meet some conditions, with no visit to any of them.

Powers and boxes add up over the atoms. So the diagrams of a branch are tallied by what the rest needs to know of them,
and tallies multiply as polynomials do. Twins that are merged form a multiset, which Pólya's formula counts.
"""

from collections import Counter
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from diagramkit.combiner.packed.loops import Fate, atom_steps
from diagramkit.combiner.packed.weak_field import box_power, circles_power
from diagramkit.graph.topology import Topology, Tree


class Conditions(NamedTuple):
    """These are the conditions of a `Filter` that can be counted."""

    max_power: int | None = None
    boxes: int | None = None
    elastic: bool | None = None
    merge: bool = False

    @property
    def admits_forbidden(self) -> bool:
        """A forbidden diagram has neither a power nor a frequency, so it passes only if neither is asked for."""
        return self.max_power is None and self.elastic is None

    def within(self, power: int, boxes: int) -> bool:
        """Tell whether a part of a diagram has no more power and boxes than the whole may have."""
        return power <= (self.max_power or 0) and boxes <= (self.boxes or 0)


Tally = Counter[tuple[int, int, int, bool]]
"""A tally counts diagrams by four things, of which those that no condition asks for stay 0.

They are the power, the boxes, the sum of the signs that a branch puts on its parent's solid circle, and whether it
shifts the frequency.
"""


class _Light(Enum):
    """This is what the spine atoms so far say of the detected frequency."""

    ELASTIC = auto()
    AS_THE_NEXT = auto()
    """The detected frequency is that of the dashed arrow that comes from the right."""
    FREE = auto()


@lru_cache(maxsize=8192)
def passing(topology: Topology, conditions: Conditions) -> tuple[int, int]:
    """Count the allowed and the forbidden diagrams of a topology that meet the conditions."""
    trees = [tree for tree, _ in topology.sorted_trees()]
    for tree in reversed(trees):
        if tree[0] and tree[0] % 50 == 0:  # From below, so that no recursion gets deep.
            _atom(tuple(depth - tree[0] for depth in tree), False, False, conditions)

    ways = Counter({(Fate.LEAVES, _Light.AS_THE_NEXT, 0, 0): 1})
    for atom in topology.spine:
        sides = atom != topology.spine[0], atom != topology.spine[-1]
        steps, tallies = atom_steps(0, *sides), _atom(trees[atom], *sides, conditions)
        before, ways = ways, Counter()
        for (fate, light, power, boxes), reaching in before.items():
            for placement, ((_, after), tally) in enumerate(zip(steps[fate], tallies, strict=True)):
                for (more_power, more_boxes, _, shifts), number in tally.items():
                    if conditions.within(power + more_power, boxes + more_boxes):
                        then = _light_after(light, placement, *sides, shifts)
                        ways[after, then, power + more_power, boxes + more_boxes] += reaching * number
    allowed = forbidden = 0
    for (fate, light, _, boxes), number in ways.items():
        if boxes == (conditions.boxes or 0) and conditions.elastic in (None, light is _Light.ELASTIC):
            if fate is not Fate.TRAPPED:
                allowed += number
            elif conditions.admits_forbidden:
                forbidden += number
    return allowed, forbidden


def _light_after(light: _Light, placement: int, from_left: bool, from_right: bool, shifts: bool) -> _Light:
    """Return what is known of the detected frequency after one more spine atom.

    A dashed circle that takes the spine's solid arrow, or that emits the detected frequency, hands that frequency on.
    """
    if light is _Light.ELASTIC:
        return light
    if shifts or not (light is _Light.AS_THE_NEXT or (from_left and not placement & 1)):
        return _Light.FREE
    return _Light.AS_THE_NEXT if from_right and not placement >> from_left else _Light.ELASTIC


@lru_cache(maxsize=32768)
def _atom(tree: Tree, from_left: bool, from_right: bool, conditions: Conditions) -> list[Tally]:
    """Tally the root of a tree with its branches: for each placement of the spine's arrows, and last as a box."""
    starts = [atom for atom, depth in enumerate(tree) if depth == 1]
    branches = Counter(tuple(depth - 1 for depth in tree[start:end]) for start, end in pairwise([*starts, len(tree)]))
    signs = []  # These are the signs of the spine's arrows into the root.
    if from_left:
        signs.append(-1)
    if from_right:
        signs.append(1)
    solid, dashed = len(starts) + signs.count(-1), len(starts) + signs.count(1)
    counts_power = conditions.max_power is not None

    tallies = [Tally() for _ in range(1 << len(signs))]
    for (power, boxes, on_solid, shifts), number in _branches(branches, conditions, to_box=False).items():
        for placement, tally in enumerate(tallies):
            of_spine = sum(sign for k, sign in enumerate(signs) if placement >> k & 1)
            own_power = circles_power(solid, dashed, on_solid + of_spine) if counts_power else 0
            tally[power + own_power, boxes, 0, shifts] += number

    own_power = box_power(solid, dashed) if counts_power else 0
    own_boxes = 0 if conditions.boxes is None else 1
    box = Tally([(own_power, own_boxes, 0, conditions.elastic is not None)])
    return [*tallies, _times(box, _branches(branches, conditions, to_box=True), conditions)]


def _branches(branches: Counter[Tree], conditions: Conditions, *, to_box: bool) -> Tally:
    """Tally the branches of an atom, whose arrows go to its box or to its circles.

    The two arrows of a branch share a circle in two ways. In the two other ways they part, and the branch's frequency
    is passed on.
    """
    signs_on_solid = (0,) if to_box else (0, -1, 1, 0)
    total = nothing = Tally([(0, 0, 0, False)])
    for tree, twins in branches.items():
        one = Tally()
        for tally in _atom(tree, False, False, conditions):
            for (power, boxes, _, shifts), number in tally.items():
                for on_solid in signs_on_solid:
                    counted = 0 if conditions.max_power is None else on_solid
                    one[power, boxes, counted, shifts and on_solid != 0] += number
        sets = [nothing]
        for size in range(1, twins + 1):
            if conditions.merge:
                sets.append(_multisets(one, sets, size, conditions))
            else:
                sets.append(_times(sets[-1], one, conditions))
        total = _times(total, sets[-1], conditions)
    return total


def _multisets(one: Tally, smaller: list[Tally], size: int, conditions: Conditions) -> Tally:
    """Tally the multisets of `size` twins, from the tally of `one` and those of the `smaller` multisets.

    This is Newton's identity n h(n) = Σ p(k) h(n - k), in which p(k) takes one diagram k times.
    """
    total = Tally()
    for k in range(1, size + 1):
        repeated = Tally(
            {(k * power, k * boxes, k * signs, shifts): n for (power, boxes, signs, shifts), n in one.items()}
        )
        total.update(_times(repeated, smaller[size - k], conditions))
    return Tally({key: number // size for key, number in total.items()})


def _times(first: Tally, second: Tally, conditions: Conditions) -> Tally:
    """Tally the pairs of two parts of a diagram, and drop those that already have too much power or too many boxes."""
    total = Tally()
    for (power, boxes, signs, shifts), number in first.items():
        for (more_power, more_boxes, more_signs, also), other in second.items():
            if conditions.within(power + more_power, boxes + more_boxes):
                total[power + more_power, boxes + more_boxes, signs + more_signs, shifts or also] += number * other
    return total
