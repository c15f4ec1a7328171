"""How many diagrams of a topology meet some conditions, with no visit to any of them.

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
    """Those of a `Filter` that can be counted."""

    max_power: int | None = None
    boxes: int | None = None
    elastic: bool | None = None
    merge: bool = False

    def within(self, power: int, boxes: int) -> bool:
        return power <= (self.max_power or 0) and boxes <= (self.boxes or 0)


Tally = Counter[tuple[int, int, int, bool]]
"""Diagrams by their power, their boxes, the sum of the signs that they put on their parent's solid circle, and whether
they shift the frequency. What no condition asks for stays 0."""


class _Light(Enum):
    """What the spine atoms so far say of the detected frequency."""

    ELASTIC = auto()
    AS_THE_NEXT = auto()
    """It is that of the dashed arrow that comes from the right."""
    FREE = auto()


@lru_cache(maxsize=8192)
def passing(topology: Topology, conditions: Conditions) -> tuple[int, int]:
    """The allowed and the forbidden diagrams that pass. A forbidden one has neither a power nor a frequency."""
    trees = [tree for tree, _ in topology.sorted_trees()]
    for tree in reversed(trees):
        if tree[0] and tree[0] % 50 == 0:  # From below, so that no recursion gets deep.
            _atom(tuple(depth - tree[0] for depth in tree), False, False, conditions)

    ways = Counter({(Fate.LEAVES, _Light.AS_THE_NEXT, 0, 0): 1})
    for atom in topology.spine:
        sides = atom != topology.spine[0], atom != topology.spine[-1]
        steps, tallies, before, ways = atom_steps(0, *sides), _atom(trees[atom], *sides, conditions), ways, Counter()
        for (fate, light, power, boxes), reaching in before.items():
            for placement, ((_, after), tally) in enumerate(zip(steps[fate], tallies, strict=True)):
                for (more_power, more_boxes, _, shifts), number in tally.items():
                    if conditions.within(power + more_power, boxes + more_boxes):
                        then = _light_after(light, placement, *sides, shifts)
                        ways[after, then, power + more_power, boxes + more_boxes] += reaching * number
    found = Counter[bool]()
    for (fate, light, _, boxes), number in ways.items():
        if boxes == (conditions.boxes or 0) and conditions.elastic in (None, light is _Light.ELASTIC):
            found[fate is Fate.TRAPPED] += number
    return found[False], found[True] * (conditions.max_power is None and conditions.elastic is None)


def _light_after(light: _Light, placement: int, from_left: bool, from_right: bool, shifts: bool) -> _Light:
    """A dashed circle that takes the spine's solid arrow, or emits the detected frequency, hands that on."""
    if light is _Light.ELASTIC:
        return light
    if shifts or not (light is _Light.AS_THE_NEXT or (from_left and not placement & 1)):
        return _Light.FREE
    return _Light.AS_THE_NEXT if from_right and not placement >> from_left else _Light.ELASTIC


@lru_cache(maxsize=32768)
def _atom(tree: Tree, from_left: bool, from_right: bool, conditions: Conditions) -> list[Tally]:
    """The root of a tree with its branches, for each placement of the spine's arrows on its circles, then as a box."""
    starts = [atom for atom, depth in enumerate(tree) if depth == 1]
    branches = Counter(tuple(depth - 1 for depth in tree[a:b]) for a, b in pairwise([*starts, len(tree)]))
    solid, dashed = len(starts) + from_left, len(starts) + from_right
    counts_power, signs = conditions.max_power is not None, [-1] * from_left + [1] * from_right

    tallies = [Tally() for _ in range(1 << len(signs))]
    for (power, boxes, on_solid, shifts), number in _branches(branches, conditions, to_box=False).items():
        for placement, tally in enumerate(tallies):
            of_spine = sum(sign for k, sign in enumerate(signs) if placement >> k & 1)
            tally[power + counts_power * circles_power(solid, dashed, on_solid + of_spine), boxes, 0, shifts] += number
    box = counts_power * box_power(solid, dashed), int(conditions.boxes is not None), 0, conditions.elastic is not None
    return [*tallies, _times(Tally([box]), _branches(branches, conditions, to_box=True), conditions)]


def _branches(branches: Counter[Tree], conditions: Conditions, *, to_box: bool) -> Tally:
    """The two arrows of a branch share a circle in two ways. If they part, the branch's frequency is passed on."""
    total = nothing = Tally([(0, 0, 0, False)])
    for tree, twins in branches.items():
        one = Tally()
        for tally in _atom(tree, False, False, conditions):
            for (power, boxes, _, shifts), number in tally.items():
                for on_solid in (0,) if to_box else (0, -1, 1, 0):
                    one[power, boxes, on_solid * (conditions.max_power is not None), shifts and on_solid != 0] += number
        sets = [nothing]
        for size in range(1, twins + 1):
            sets.append(
                _multisets(one, sets, size, conditions) if conditions.merge else _times(sets[-1], one, conditions)
            )
        total = _times(total, sets[-1], conditions)
    return total


def _multisets(one: Tally, smaller: list[Tally], size: int, conditions: Conditions) -> Tally:
    """Newton's identity n h(n) = Σ p(k) h(n - k), in which p(k) takes one diagram k times."""
    total = Tally()
    for k in range(1, size + 1):
        repeated = Tally(
            {(k * power, k * boxes, k * signs, shifts): n for (power, boxes, signs, shifts), n in one.items()}
        )
        total.update(_times(repeated, smaller[size - k], conditions))
    return Tally({key: number // size for key, number in total.items()})


def _times(first: Tally, second: Tally, conditions: Conditions) -> Tally:
    total = Tally()
    for (power, boxes, signs, shifts), number in first.items():
        for (more_power, more_boxes, more_signs, also), other in second.items():
            if conditions.within(power + more_power, boxes + more_boxes):
                total[power + more_power, boxes + more_boxes, signs + more_signs, shifts or also] += number * other
    return total
