"""The equations for the mean of a product of operators, to first order in each arrow of a network.

Write <Q>_S for the part of a steady mean that is of first order in each arrow of a set S. The master equation gives

    (z + rate of Q) <Q>_S = iΩ Σ <DRIVE Q>_S + Σ_{v in S} <V_v Q>_{S - v}

where V_v drives the target of the arrow v, and emits from its source. A drive does nothing to the identity, so only
the arrows into the atoms of Q count, and each brings its source into the product. This is the hierarchy of Bogoliubov,
Born, Green, Kirkwood and Yvon, which ends here since S shrinks. It is solved from the detector backwards, so a mean
that cannot reach the detector is never computed.

By the quantum regression theorem, an earlier detection is one more arrow of S. While S has it, z is ±iν, and else 0.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from diagramkit.formulas.atom import DRIVE, EMIT, IDENTITY, POPULATION
from diagramkit.formulas.networks import BOX, DETECTOR, LONG_AGO, Arrow, Network, Node, unboxed
from diagramkit.formulas.ratios import NU, Number, Polynomial

Operators = tuple[tuple[Node, int], ...]
"""A product of operators on different nodes, in the order of the nodes. The identity is left out."""


class Mean(NamedTuple):
    network: Network
    operators: Operators


class Term(NamedTuple):
    """A multiple of a mean. It `saturates` if a dipole has become a population, which costs Ω² at weak drive."""

    weight: Number
    mean: Mean
    saturates: bool = False


class Light(NamedTuple):
    """Sums of means that give the elastic light, all the light, and the two halves of 2π times the spectrum.

    Each half has a pole at ν = 0, whose residue is the elastic light. The two poles cancel.
    """

    elastic: list[Term]
    whole: list[Term]
    solid_first: list[Term]
    dashed_first: list[Term]


def light_of(arrows: frozenset[Arrow]) -> Light:
    signed = [(1, arrows)]
    for box in {arrow.source for arrow in arrows if arrow.target == DETECTOR and arrow.source[1] == BOX}:
        signed = [(sign * factor, opened) for sign, arrows in signed for factor, opened in unboxed(arrows, box)]
    light, empty = Light([], [], [], []), Network(frozenset(), {})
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
            terms.append(Term(sign, Mean(empty.relative(earlier), operators)))
    return light


def frequency(network: Network) -> Polynomial:
    """The z of its equations."""
    return sum((NU * -arrow.sign for arrow in network.into.get(DETECTOR, ())), NU * 0)


def vanishes(mean: Mean) -> bool:
    """An atom that is driven, and then neither emits nor is looked at, leaves no trace."""
    return not mean.network.dead_ends.issubset(node for node, _ in mean.operators)


def independent(mean: Mean) -> list[Mean]:
    """The means whose product this is: atoms that no arrow of the network connects are not correlated."""
    network, operators = mean
    groups: dict[Network, Operators] = dict.fromkeys(network.parts.values(), ())
    alone = []
    for node, operator in operators:
        if part := network.parts.get(node):
            groups[part] += ((node, operator),)
        else:
            alone.append(Mean(network.relative(frozenset()), (((0, 0), operator),)))
    return alone + [Mean(*group) for group in groups.items()]


def opened(mean: Mean) -> list[Term]:
    """If a box is about to emit, the means with atoms and circles in its place. Else nothing."""
    network, operators = mean
    for node, _ in operators if network.boxes else ():
        for arrow in network.into.get(node, ()):
            if arrow.source in network.boxes:
                ways = unboxed(network.arrows, arrow.source)
                return [Term(sign, Mean(network.relative(arrows), operators)) for sign, arrows in ways]
    return []


def from_laser(mean: Mean, sign: int) -> Iterator[Term]:
    """The terms of an equation that have the laser's amplitude of one sign, which is iΩ."""
    network, operators = mean
    for place in range(len(operators)):
        for weight, driven, saturates in _driven(operators, place, sign):
            yield Term(weight, Mean(network, driven), saturates)


def from_arrows(mean: Mean) -> Iterator[Term]:
    """The terms of an equation that have one arrow fewer."""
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
    node, operator = operators[place]
    for other, weight in DRIVE[sign][operator].items():
        changed = () if other == IDENTITY else ((node, other),)
        yield weight, operators[:place] + changed + operators[place + 1 :], other == POPULATION


def _emitted(operators: Operators, arrow: Arrow) -> Operators:
    """Nothing if the product vanishes."""
    on_nodes = dict(operators)
    if operator := EMIT[arrow.sign].get(on_nodes.get(arrow.source, IDENTITY)):
        return tuple(sorted((on_nodes | {arrow.source: operator}).items()))
    return ()
