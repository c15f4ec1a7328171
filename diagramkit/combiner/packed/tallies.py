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
from diagramkit.combiner.packed.matching import NOTHING, Matcher, PackedPattern, matcher_of
from diagramkit.combiner.packed.weak_field import box_power, circles_power
from diagramkit.graph.topology import Topology, Tree


class Conditions(NamedTuple):
    """These are the conditions of a `Filter` that can be counted, and the `patterns` that its rules forbid."""

    max_power: int | None = None
    boxes: int | None = None
    elastic: bool | None = None
    merge: bool = False
    patterns: tuple[PackedPattern, ...] = ()

    @property
    def admits_forbidden(self) -> bool:
        """A forbidden diagram has neither a power nor a frequency, so it passes only if neither is asked for."""
        return self.max_power is None and self.elastic is None

    def within(self, power: int, boxes: int) -> bool:
        """Tell whether a part of a diagram has no more power and boxes than the whole may have."""
        return power <= (self.max_power or 0) and boxes <= (self.boxes or 0)


Tally = Counter[tuple[int, int, int, bool, int]]
"""A tally counts diagrams by five things, of which those that no condition asks for stay 0.

They are the power, the boxes, the sum of the signs that a branch puts on its parent's solid circle, whether it shifts
the frequency, and its state in the search for the patterns.
"""


class _Light(Enum):
    """This is what the spine atoms so far say of the detected frequency."""

    ELASTIC = auto()
    AS_THE_NEXT = auto()
    """The detected frequency is that of the dashed arrow that comes from the right."""
    FREE = auto()


@lru_cache(maxsize=8192)
def passing(topology: Topology, conditions: Conditions) -> tuple[int, ...]:
    """Count the diagrams that meet the conditions: the allowed, those with a closed loop, and those with each pattern.

    A forbidden diagram counts only for the first of these that it has.
    """
    matcher = matcher_of(conditions.patterns)
    trees = [tree for tree, _ in topology.sorted_trees()]
    for tree in reversed(trees):
        if tree[0] and tree[0] % 50 == 0:  # From below, so that no recursion gets deep.
            _atom(tuple(depth - tree[0] for depth in tree), False, False, conditions, matcher)

    ways = Counter({(Fate.LEAVES, _Light.AS_THE_NEXT, 0, 0, NOTHING): 1})
    for atom in topology.spine:
        sides = atom != topology.spine[0], atom != topology.spine[-1]
        steps, tallies = atom_steps(0, *sides), _atom(trees[atom], *sides, conditions, matcher)
        before, ways = ways, Counter()
        for (fate, light, power, boxes, left), reaching in before.items():
            for placement, ((_, after), tally) in enumerate(zip(steps[fate], tallies, strict=True)):
                for (more_power, more_boxes, _, shifts, arriving), number in tally.items():
                    if conditions.within(power + more_power, boxes + more_boxes):
                        then = _light_after(light, placement, *sides, shifts)
                        state = NOTHING
                        if matcher.size and after is not Fate.TRAPPED:
                            state = matcher.along(left, arriving, placement, *sides)
                        ways[after, then, power + more_power, boxes + more_boxes, state] += reaching * number
    with_a_loop, by_pattern = 0, [0] * (matcher.size + 1)
    for (fate, light, _, boxes, state), number in ways.items():
        if boxes == (conditions.boxes or 0) and conditions.elastic in (None, light is _Light.ELASTIC):
            if fate is Fate.TRAPPED:
                with_a_loop += number
            else:
                by_pattern[matcher.detected(state)] += number
    allowed = by_pattern.pop()
    forbidden = [with_a_loop, *by_pattern]
    return allowed, *(forbidden if conditions.admits_forbidden else [0] * len(forbidden))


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
def _atom(tree: Tree, from_left: bool, from_right: bool, conditions: Conditions, matcher: Matcher) -> list[Tally]:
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
    for (power, boxes, on_solid, shifts, state), number in _branches(branches, conditions, matcher).items():
        for placement, tally in enumerate(tallies):
            of_spine = sum(sign for k, sign in enumerate(signs) if placement >> k & 1)
            own_power = circles_power(solid, dashed, on_solid + of_spine) if counts_power else 0
            tally[power + own_power, boxes, 0, shifts, state] += number

    own_power = box_power(solid, dashed) if counts_power else 0
    own_boxes = 0 if conditions.boxes is None else 1
    box = Tally([(own_power, own_boxes, 0, conditions.elastic is not None, NOTHING)])
    return [*tallies, _times(box, _branches(branches, conditions, matcher, to_box=True), conditions, matcher)]


def _branches(branches: Counter[Tree], conditions: Conditions, matcher: Matcher, *, to_box: bool = False) -> Tally:
    """Tally the branches of an atom, whose arrows go to its box or to its circles.

    The two arrows of a branch share a circle in two ways. In the two other ways they part, and the branch's frequency
    is passed on.
    """
    # Each way has the two bits of the branch in its parent's term, and the sum of its signs on the solid circle.
    routes = {3: 0} if to_box else {0: 0, 1: -1, 2: 1, 3: 0}
    total = nothing = Tally([(0, 0, 0, False, NOTHING)])
    for tree, twins in branches.items():
        one = Tally()
        for is_box, tally in enumerate(_atom(tree, False, False, conditions, matcher)):
            for (power, boxes, _, shifts, arriving), number in tally.items():
                emitted = matcher.emitted(arriving, bool(is_box))
                for bits, on_solid in routes.items():
                    counted = 0 if conditions.max_power is None else on_solid
                    one[power, boxes, counted, shifts and on_solid != 0, matcher.routed(emitted, bits)] += number
        sets = [nothing]
        for _ in range(twins):
            if conditions.merge:
                sets.append(_multisets(one, sets, conditions, matcher))
            else:
                sets.append(_times(sets[-1], one, conditions, matcher))
        total = _times(total, sets[-1], conditions, matcher)
    return total


def _multisets(one: Tally, smaller: list[Tally], conditions: Conditions, matcher: Matcher) -> Tally:
    """Tally the multisets with one more twin, from the tally of `one` and those of all `smaller` multisets.

    This is Newton's identity n h(n) = Σ p(k) h(n - k), in which p(k) takes one diagram k times.
    """
    total, size = Tally(), len(smaller)
    states = {state: NOTHING for *_, state in one}  # This holds the state of k copies of each branch.
    for k in range(1, size + 1):
        states = {state: matcher.joined(copies, state) for state, copies in states.items()}
        repeated = Tally()
        for (power, boxes, signs, shifts, state), number in one.items():
            repeated[k * power, k * boxes, k * signs, shifts, states[state]] += number
        total.update(_times(repeated, smaller[size - k], conditions, matcher))
    return Tally({key: number // size for key, number in total.items()})


def _times(first: Tally, second: Tally, conditions: Conditions, matcher: Matcher) -> Tally:
    """Tally the pairs of two parts of a diagram, and drop those that already have too much power or too many boxes."""
    total = Tally()
    for (power, boxes, signs, shifts, state), number in first.items():
        for (more_power, more_boxes, more_signs, also, other_state), other in second.items():
            if conditions.within(power + more_power, boxes + more_boxes):
                both = matcher.joined(state, other_state) if other_state else state
                key = power + more_power, boxes + more_boxes, signs + more_signs, shifts or also, both
                total[key] += number * other
    return total
