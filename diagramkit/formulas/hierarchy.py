"""This module has the equations for the mean of a product of operators, to first order in each arrow of a network.

They are our generalisation of the recurrence relations for three atoms, Eq. (12) of the paper. The coupling V is split
into its arrows as in Eq. (15).

Write <Q>_S for the part of a steady mean that is of first order in each arrow of a set S. The master equation gives

    (z + rate of Q) <Q>_S = iΩ Σ <DRIVE Q>_S + Σ_{v in S} <V_v Q>_{S - v}

where V_v drives the target of the arrow v, and emits from its source. A drive does nothing to the identity, so only
the arrows into the atoms of Q count, and each brings its source into the product. This is the hierarchy of Bogoliubov,
Born, Green, Kirkwood and Yvon, which ends here since S shrinks. It is solved from the detector backwards, so a mean
that cannot reach the detector is never computed.

By the quantum regression theorem, an earlier detection is one more arrow of S. While S has it, z is ±iν, and else 0.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from flint import fmpq

from diagramkit.formulas.atom import DRIVE, EMIT, IDENTITY, POPULATION
from diagramkit.formulas.networks import BOX, DETECTOR, LONG_AGO, Arrow, Arrows, Family, Network, Node, unboxed
from diagramkit.formulas.ratios import NU, Number, Polynomial

Operators = tuple[tuple[Node, int], ...]
"""This is a product of operators on different nodes, in the order of the nodes. The identity is left out."""


class Mean(NamedTuple):
    """A mean is <Q>_S, for the product Q of the `operators` and the arrows S of the `network`."""

    network: Network
    operators: Operators


class Term(NamedTuple):
    """A term is a multiple of a mean. It `saturates` if a dipole has become a population, at the cost of Ω²."""

    weight: Number
    mean: Mean
    saturates: bool = False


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
        after_dashed, after_solid = _emitted((), dashed), _emitted((), solid)
        means = (
            (links | {solid._replace(target=LONG_AGO)}, after_dashed),
            (links, _emitted(after_solid, dashed)),
            (links | {solid}, after_dashed),
            (links | {dashed}, after_solid),
        )
        for terms, (earlier, operators) in zip(light, means, strict=True):
            terms.append(Term(sign, Mean(family[earlier], operators)))
    return light


def sign_of_links(atoms: int) -> int:
    """Return the sign that the means lack. Each link has the factor i² that DRIVE leaves out."""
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
    return sum((NU * -arrow.sign for arrow in network.into.get(DETECTOR, ())), NU * 0)


def vanishes(mean: Mean) -> bool:
    """Tell whether a mean is zero because some atom is driven, and then neither emits nor is looked at."""
    return not mean.network.dead_ends.issubset(node for node, _ in mean.operators)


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
                return [Term(sign, Mean(network.relative(arrows), operators)) for sign, arrows in ways]
    return []


def from_laser(mean: Mean, sign: int) -> Iterator[Term]:
    """Yield the terms of a mean's equation that have the laser's amplitude of one sign, which is iΩ."""
    network, operators = mean
    for place in range(len(operators)):
        for weight, driven, saturates in _driven(operators, place, sign):
            yield Term(weight, Mean(network, driven), saturates)


def from_arrows(mean: Mean) -> Iterator[Term]:
    """Yield the terms of a mean's equation that have one arrow fewer."""
    network, operators = mean
    for place, (node, _) in enumerate(operators):
        for arrow in network.into.get(node, ()):
            for weight, driven, saturates in _driven(operators, place, arrow.sign):
                if emitted := _emitted(driven, arrow):
                    yield Term(weight, Mean(network.without(arrow), emitted), saturates)
    forgotten = () if operators else network.into.get(LONG_AGO, ())
    for arrow in network.into.get(DETECTOR, forgotten):
        if emitted := _emitted(operators, arrow):
            yield Term(1, Mean(network.without(arrow), emitted))


def _driven(operators: Operators, place: int, sign: int) -> Iterator[tuple[fmpq, Operators, bool]]:
    """Yield what a field of one sign makes of the operator at a place: each weight, product and `saturates`."""
    node, operator = operators[place]
    for other, weight in DRIVE[sign][operator].items():
        changed = () if other == IDENTITY else ((node, other),)
        yield weight, operators[:place] + changed + operators[place + 1 :], other == POPULATION


def _emitted(operators: Operators, arrow: Arrow) -> Operators:
    """Return the product after the source of an arrow has emitted it. It is empty if the product vanishes."""
    on_nodes = dict(operators)
    if operator := EMIT[arrow.sign].get(on_nodes.get(arrow.source, IDENTITY)):
        return tuple(sorted((on_nodes | {arrow.source: operator}).items()))
    return ()
