"""This module finds the totals of a whole order from generating functions, with no visit to any topology.

Each function gives one coefficient of a series in the number of atoms, `size`. A topology counts with its number
of products raised to a `power`. Power 0 so counts topologies and power 1 products, and the higher powers come in
because equal branches, or the two halves of a mirrored spine, have equal factors.

This way of counting is ours. The paper counts the diagrams of three atoms one by one.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from math import comb
from operator import mul

from diagramkit.combiner.counting import Count, check_numbers
from diagramkit.combiner.packed.loops import Fate, atom_steps
from diagramkit.combiner.rules import NO_CLOSED_LOOP
from diagramkit.graph.checks import require_integer
from diagramkit.graph.display import Displayable

Ways = tuple[tuple[int, ...], ...]
"""This matrix counts the ways in which a stretch of the spine leads from each fate before it to each after it."""

_UNCHANGED: Ways = tuple(tuple(int(before == after) for after in Fate) for before in Fate)
_MOST_WHOLE = 20
"""No list of topologies holds a whole order past this one."""
_FIRST, _INNER, _LAST = (False, True), (True, True), (True, False)
"""The place of a spine atom says whether it has a neighbour on its left, and on its right."""


@dataclass(frozen=True, slots=True)
class Total(Displayable):
    """A total holds the exact sums over the ladder or the crossed topologies of one order, as in a Count."""

    order: int
    kind: str
    topologies: int
    weight: int
    products: int
    forbidden: int
    allowed: int
    forbidden_by: Mapping[str, int] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        require_integer("topologies", self.topologies, least=1)
        check_numbers(self.order, self.kind, self.weight, self.products, self.forbidden, self.allowed)


def add_up(counts: Sequence[Count]) -> list[Total]:
    """Add the counts of some topologies, for each order and kind."""
    totals = []
    for order in dict.fromkeys(count.order for count in counts):
        for kind in ("ladder", "crossed"):
            alike = [count for count in counts if count.order == order and count.kind == kind]
            if alike:
                total = Total(
                    order,
                    kind,
                    topologies=len(alike),
                    weight=sum(count.weight for count in alike),
                    products=sum(count.products for count in alike),
                    forbidden=sum(count.forbidden for count in alike),
                    allowed=sum(count.allowed for count in alike),
                    forbidden_by={
                        rule: sum(count.forbidden_by[rule] for count in alike) for rule in alike[0].forbidden_by
                    },
                )
                totals.append(total)
    return totals


def totals_of(order: int) -> list[Total]:
    """Return the totals of the ladder and of the crossed topologies of an order, under the loop rule alone."""
    for size in range(1, order + 1):  # From below, so that no recursion gets deep.
        weight, topologies, products = _labelled(size), _crossed(size, 0), _crossed(size, 1)
    ladder = Total(
        order, "ladder", _trees(order, 0), weight[0], _trees(order, 1), 0, _trees(order, 1), {NO_CLOSED_LOOP: 0}
    )
    if order == 1:
        return [ladder]
    forbidden = products[Fate.TRAPPED]
    numbers = sum(products), forbidden, sum(products) - forbidden
    return [ladder, Total(order, "crossed", sum(topologies), weight[1], *numbers, {NO_CLOSED_LOOP: forbidden})]


@cache
def is_a_whole_order(order: int, topologies: int) -> bool:
    """Tell whether so many topologies are all of their order. It is cached, since every point of a sweep asks."""
    return order <= _MOST_WHOLE and topologies >= sum(total.topologies for total in totals_of(order))


@cache
def _labelled(size: int) -> tuple[int, int]:
    """Count the ways to put given atoms into one tree, T = x exp(T), and into a row of two or more, T²/(1 - T)."""
    rows = sum(comb(size, first) * _labelled(first)[0] * sum(_labelled(size - first)) for first in range(1, size))
    return size * _labelled_forests(size - 1), rows


@cache
def _labelled_forests(size: int) -> int:
    """Count the ways to put given atoms into any set of trees, exp(T)."""
    ways = (
        comb(size - 1, first - 1) * _labelled(first)[0] * _labelled_forests(size - first)
        for first in range(1, size + 1)
    )
    return sum(ways) if size else 1


@cache
def _trees(size: int, power: int) -> int:
    """Count the rooted trees. An atom with k children has 4^k + 1 terms."""
    return sum(int((4**k + 1) ** power) * ways for k, ways in enumerate(_forests(size - 1, power)))


@cache
def _forests(size: int, power: int) -> tuple[int, ...]:
    """Count the multisets of 0, 1, 2, ... trees, by the derivative in x of Pólya's exp(Σ u^c T(x^c) / c)."""
    if size == 0:
        return (1,)
    sums = [0] * (size + 1)
    for copies in range(1, size + 1):
        for atoms in range(1, size // copies + 1):
            trees = atoms * _trees(atoms, power * copies)
            for k, rest in enumerate(_forests(size - atoms * copies, power), copies):
                sums[k] += trees * rest
    return tuple(total // size for total in sums)


@cache
def _branches(size: int, power: int, pairs: int) -> int:
    """Count the forests below a spine atom, whose arrows are shared out between `pairs` pairs of circles."""
    return sum(ways * int(4 ** (k * pairs)) for k, ways in enumerate(_forests(size - 1, power)))


@cache
def _terms(place: tuple[bool, bool], power: int) -> list[Ways]:
    """Return the ways through the box and through the pairs of circles of a spine atom without children.

    At the power 0 topologies are counted, which have no choice of terms.
    """
    if power == 0:
        return [_UNCHANGED]
    circles = []
    for steps in atom_steps(0, *place):
        fates = [fate for _, fate in steps[:-1]]
        circles.append(tuple(fates.count(after) for after in Fate))
    return [_UNCHANGED, tuple(circles)]


@cache
def _atom(size: int, power: int, place: tuple[bool, bool]) -> Ways:
    """Count the ways through one spine atom with its branches."""
    return _sum((_branches(size, power, pairs), term) for pairs, term in enumerate(_terms(place, power)))


@cache
def _spines(size: int, power: int, end: tuple[bool, bool]) -> Ways:
    """Count the ways through two atoms or more, from the first of the spine to one at the place `end`."""
    return _sum(
        (1, _joined(start, _atom(size - before, power, end)))
        for before in range(1, size)
        for start in (_atom(before, power, _FIRST), _spines(before, power, _INNER))
    )


@cache
def _mirrored(size: int, power: int, start: tuple[bool, bool], end: tuple[bool, bool]) -> Ways:
    """Count the ways through the stretches that are their own mirror image.

    Such a stretch has two equal atoms around nothing, around one atom, or around another such stretch.
    """
    multiples = []
    for outer in range(1, size // 2 + 1):
        rest = size - 2 * outer
        middles = [_atom(rest, power, _INNER), _mirrored(rest, power, _INNER, _INNER)] if rest else [_UNCHANGED]
        for left_pairs, left in enumerate(_terms(start, power)):
            for right_pairs, right in enumerate(_terms(end, power)):
                branches = _branches(outer, 2 * power, left_pairs + right_pairs)
                multiples += [(branches, _joined(_joined(left, middle), right)) for middle in middles]
    return _sum(multiples)


@cache
def _crossed(size: int, power: int) -> tuple[int, ...]:
    """Count the crossed topologies or their products, by the fate at the end of the spine.

    Each stands twice among all spines and the mirrored ones together, once for each direction.
    """
    twice = _sum([(1, _spines(size, power, _LAST)), (1, _mirrored(size, power, _FIRST, _LAST))])
    return tuple(ways // 2 for ways in twice[Fate.LEAVES])


def _joined(left: Ways, right: Ways) -> Ways:
    """Return the ways through two stretches in a row, which is the product of their matrices."""
    columns = list(zip(*right, strict=True))
    return tuple(tuple(sum(map(mul, row, column)) for column in columns) for row in left)


def _sum(multiples: Iterable[tuple[int, Ways]]) -> Ways:
    """Add matrices of ways, each times a whole number."""
    terms = list(multiples)
    return tuple(tuple(sum(n * ways[before][after] for n, ways in terms) for after in Fate) for before in Fate)
