"""This module has the equations for the mean of a product of operators, to first order in each arrow of a network.

They are our generalisation of the recurrence relations for three atoms, Eq. (12) of the paper. The coupling V is split
into its arrows as in Eq. (15).

Write <Q>_S for the part of a steady mean that is of first order in each arrow of a set S. The master equation gives

    z <Q>_S = <M Q>_S + Σ_{v in S} <V_v Q>_{S - v}

where M is the generator of each atom in the laser, and V_v drives the target of the arrow v and emits from its source.
A drive does nothing to the identity, so only the arrows into the atoms of Q count, and each brings its source into the
product. This is the hierarchy of Bogoliubov, Born, Green, Kirkwood and Yvon, which ends here since S shrinks. It is
solved from the detector backwards, so a mean that cannot reach the detector is never computed.

By the quantum regression theorem, an earlier detection is one more arrow of S. While S has it, z is ±iν, and else 0.
"""

import sys
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import NamedTuple

from diagramkit.formulas.matrices import IDENTITY, Generator, Matrix, Weight
from diagramkit.formulas.networks import BOX, DETECTOR, LONG_AGO, Arrows, Family, Network, Node, unboxed
from diagramkit.formulas.selection_rules import selection_rules
from diagramkit.formulas.variables import Polynomial

Operators = tuple[tuple[Node, int], ...]
"""This is a product of operators on different nodes, in the order of the nodes. The identity is left out."""


class Mean(NamedTuple):
    """A mean is <Q>_S, for the product Q of the `operators` and the arrows S of the `network`."""

    network: Network
    operators: Operators


Term = tuple[Weight, Mean]
"""A term is a multiple of a mean."""


class Light(NamedTuple):
    """These sums of means give the elastic light, all the light, and the two halves of 2π times the spectrum.

    Each half has a pole at ν = 0, whose residue is the elastic light. The two poles cancel.
    """

    elastic: list[Term]
    whole: list[Term]
    solid_first: list[Term]
    dashed_first: list[Term]


def light_of(arrows: Arrows, family: Family) -> Light:
    """Return the means that give the light of a network, of whose arrows two go to the detector."""
    signed = [(1, arrows)]
    for box in {arrow.source for arrow in arrows if arrow.target == DETECTOR and arrow.source[1] == BOX}:
        signed = [(sign * factor, opened) for sign, arrows in signed for factor, opened in unboxed(arrows, box)]
    light = Light([], [], [], [])
    for sign, arrows in signed:
        solid, dashed = sorted((arrow for arrow in arrows if arrow.target == DETECTOR), key=lambda arrow: arrow.sign)
        links = arrows - {solid, dashed}
        of_solid, of_dashed = (family.atom.detected[arrow.sign] for arrow in (solid, dashed))
        after_solid, after_dashed = _emitted((), solid.source, of_solid), _emitted((), dashed.source, of_dashed)
        after_both = [
            (first * second, both)
            for first, one in after_solid
            for second, both in _emitted(one, dashed.source, of_dashed)
        ]
        means = (
            (links | {solid._replace(target=LONG_AGO)}, after_dashed),
            (links, after_both),
            (links | {solid}, after_dashed),
            (links | {dashed}, after_solid),
        )
        for terms, (earlier, products) in zip(light, means, strict=True):
            terms += [(sign * weight, Mean(family[earlier], operators)) for weight, operators in products]
    return light


def sign_of_links(atoms: int) -> int:
    """Return the sign that the means lack. Each link has the factor i² that the drive matrices leave out."""
    return 1 if atoms % 2 else -1


@contextmanager
def deep_recursion(atoms: int) -> Iterator[None]:
    """Raise Python's limit, since the hierarchy recurses a few calls deep for each arrow and each power."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 5000 + 100 * atoms)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def frequency(network: Network) -> Polynomial:
    """Return the z in the equations of a network, which is ±iν while it has an earlier detection, and else 0."""
    return network.atom.variables.nu * -sum(arrow.sign for arrow in network.into.get(DETECTOR, ()))


def vanishes(mean: Mean) -> bool:
    """Tell whether a mean is zero because some atom cannot do with its arrows what the product asks of it."""
    network, operators = mean
    if network.atom.has_selection_rules:
        for node, operator in operators:
            possible = network.possible.get(node)
            if possible is None:
                possible = selection_rules(network.atom).possible(())
            if not possible >> operator & 1:
                return True
    return not network.dead_ends.issubset(node for node, _ in operators)


def independent(mean: Mean) -> list[Mean]:
    """Return the means whose product this one is. Atoms that no arrow of the network connects are not correlated."""
    network, operators = mean
    groups: dict[Network, Operators] = dict.fromkeys(network.parts.values(), ())
    alone = []
    for node, operator in operators:
        if part := network.parts.get(node):
            groups[part] += ((node, operator),)
        else:
            alone.append(Mean(network.relative(frozenset()), (((0, 0), operator),)))
    return alone + [_standard(*group) for group in groups.items()]


def _standard(network: Network, operators: Operators) -> Mean:
    """Return the mean that is solved in place of this one, whose nodes may have other names."""
    if network.standard is None:
        return Mean(network, operators)
    standard, names = network.standard
    return Mean(standard, tuple(sorted((names[node], operator) for node, operator in operators)))


def opened(mean: Mean) -> list[Term]:
    """Return the means with an atom or circles in place of a box that is about to emit. Without one there are none."""
    network, operators = mean
    if not network.boxes:
        return []
    for node, _ in operators:
        for arrow in network.into.get(node, ()):
            if arrow.source in network.boxes:
                ways = unboxed(network.arrows, arrow.source)
                return [(sign, Mean(network.relative(arrows), operators)) for sign, arrows in ways]
    return []


def from_one_atom(mean: Mean, matrix: Matrix) -> list[Term]:
    """Return the terms that a matrix gives when it acts on each atom of a mean in turn."""
    network, operators = mean
    return [
        (weight, Mean(network, _replaced(operators, place, other)))
        for place, (_, operator) in enumerate(operators)
        for other, weight in matrix[operator]
    ]


def from_arrows(mean: Mean) -> list[Term]:
    """Return the terms of a mean's equation that have one arrow fewer."""
    network, operators = mean
    terms = []
    for place, (node, operator) in enumerate(operators):
        for arrow in network.into.get(node, ()):
            for (drive, emit), partner in network.atom.ways[arrow.sign, arrow.ray]:
                for other, first in drive[operator]:
                    for second, emitted in _emitted(_replaced(operators, place, other), arrow.source, emit):
                        terms.append((first * second, Mean(network.without(arrow, partner), emitted)))
    forgotten = () if operators else network.into.get(LONG_AGO, ())
    for arrow in network.into.get(DETECTOR, forgotten):
        for weight, emitted in _emitted(operators, arrow.source, network.atom.detected[arrow.sign]):
            terms.append((weight, Mean(network.without(arrow), emitted)))
    return terms


def coupled(mean: Mean, generator: Generator) -> list[Mean]:
    """Return the means that form one system with this one. They have all products of the operators in its blocks."""
    network, operators = mean
    choices = ([(node, other) for other in generator.block_of[own].operators] for node, own in operators)
    return [Mean(network, chosen) for chosen in product(*choices)]


def _replaced(operators: Operators, place: int, other: int) -> Operators:
    """Return a product with another operator at one place."""
    changed = () if other == IDENTITY else ((operators[place][0], other),)
    return operators[:place] + changed + operators[place + 1 :]


def _emitted(operators: Operators, source: Node, emit: Matrix) -> list[tuple[Weight, Operators]]:
    """Return the products, with their weights, that one becomes when a node emits."""
    place = bisect_left(operators, (source,))
    if place == len(operators) or operators[place][0] != source:
        operators = (*operators[:place], (source, IDENTITY), *operators[place:])
    return [(weight, _replaced(operators, place, other)) for other, weight in emit[operators[place][1]]]
