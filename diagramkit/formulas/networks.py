"""This module treats topologies and diagrams as one kind of thing: a network of arrows between copies of the atom.

In a topology each atom is one copy, which emits both its arrows. A circle is a copy that emits one. A box is a
correlation less the product of its means, so it stands for the whole atom less each of its pairs of circles, as in
Eq. (36) of the paper.

Polarised light joins the two arrows of a link by a tensor, which is a sum over a few pairs of rays. That sum is put off
until one of the two arrows is used, as long as they join the same two nodes.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from diagramkit.formulas.atom import ANY_RAY, DASHED, SOLID, ExactAtom
from diagramkit.formulas.matrices import IDENTITY
from diagramkit.formulas.selection_rules import DETECTED, End, selection_rules
from diagramkit.graph.arrows import Kind
from diagramkit.graph.terms import receivers
from diagramkit.graph.topology import Topology

WHOLE, BOX = 0, 2
Node = tuple[int, int]
"""A node is an atom with what stands for it: WHOLE, BOX, or the circle that emits SOLID or DASHED."""

DETECTOR: Node = (-1, WHOLE)
LONG_AGO: Node = (-2, WHOLE)
"""This is the detector at a time so early that the atoms have forgotten it, which leaves the elastic light."""

_REACH = 4
"""Nodes are told apart by what lies within so many arrows of them. That keeps the renaming of a long chain quick."""


class Arrow(NamedTuple):
    """An arrow leads from one node to another, and has the sign SOLID or DASHED.

    Its `ray` says with which polarisations it is emitted and drives. It is a number by which the atom lists its ways.
    """

    source: Node
    target: Node
    sign: int
    ray: int = ANY_RAY


Arrows = frozenset[Arrow]


def arrows_of(topology: Topology, terms: Sequence[int], undivided: int) -> Arrows:
    """Return the arrows between these terms of the atoms. An atom that is not two circles is WHOLE or a BOX."""
    emitters: dict[tuple[int, Kind], Node] = {}
    targets: dict[tuple[int, Kind], Node] = {}
    for atom, (term, inputs) in enumerate(zip(terms, topology.inputs, strict=True)):
        for kind in Kind:
            emitters[atom, kind] = atom, undivided if term == topology.box_terms[atom] else kind.sign
        for k, circle in receivers(term, len(inputs)).items():
            targets[inputs[k]] = atom, circle.sign if circle else undivided
    return frozenset(
        Arrow(node, targets.get((atom, kind), DETECTOR), kind.sign) for (atom, kind), node in emitters.items()
    )


def with_rays(arrows: Arrows, atom: ExactAtom) -> Iterator[Arrows]:
    """Yield networks that add up to this one, with the sum done over each link that does not join two whole atoms.

    Where there is such a sum, the nodes must still have the numbers of their atoms, by which the links are found.
    """
    pairs = atom.links[SOLID]
    if not atom.sums_over_links:
        rays = dict(zip((SOLID, DASHED), pairs[0], strict=True))
        yield frozenset(arrow._replace(ray=rays[arrow.sign]) for arrow in arrows)
        return
    links: dict[frozenset[int], list[Arrow]] = defaultdict(list)
    for arrow in sorted(arrows, key=lambda arrow: (arrow.sign, arrow)):
        if arrow.target != DETECTOR:
            links[frozenset((arrow.source[0], arrow.target[0]))].append(arrow)
    summed = [link for link in links.values() if any(node[1] != WHOLE for arrow in link for node in arrow[:2])]
    others = arrows.difference(*summed)
    for chosen in product(pairs, repeat=len(summed)):
        of_each = (zip(link, pair, strict=True) for link, pair in zip(summed, chosen, strict=True))
        yield others.union(arrow._replace(ray=ray) for link in of_each for arrow, ray in link)


def unboxed(arrows: Arrows, box: Node) -> Iterator[tuple[int, Arrows]]:
    """Yield the arrows with the whole atom in a box's place, and with the sign -1 those with each pair of circles."""
    inputs = [arrow for arrow in arrows if arrow.target == box]
    outputs = [arrow for arrow in arrows if arrow.source == box]
    others = arrows.difference(inputs, outputs)

    def rewired(takers: Iterable[int], whole: bool) -> Arrows:
        """Return the arrows with each input on its taker, and the outputs from the `whole` atom or its circles."""
        taken = (arrow._replace(target=(box[0], taker)) for arrow, taker in zip(inputs, takers, strict=True))
        return others.union(taken, (a._replace(source=(box[0], WHOLE if whole else a.sign)) for a in outputs))

    yield 1, rewired([WHOLE] * len(inputs), whole=True)
    for takers in product((SOLID, DASHED), repeat=len(inputs)):
        yield -1, rewired(takers, whole=False)


def conjugated(arrows: Arrows) -> Arrows:
    """Swap solid and dashed in arrows that have no rays yet. Their light is then the complex conjugate."""
    return frozenset(Arrow(source, target, -sign) for source, target, sign, _ in arrows)


def renamed(arrows: Arrows) -> tuple[Arrows, dict[Node, Node]]:
    """Number the nodes by their places in the graph, and return the arrows and the new name of each node.

    All atoms are alike, so the light stays the same. Equal graphs nearly always get equal arrows, and are solved once.
    """
    nodes = sorted({node for arrow in arrows for node in arrow[:2]} - {DETECTOR, LONG_AGO})
    ranks = {node: int(node[1] == BOX) for node in nodes} | {DETECTOR: -1, LONG_AGO: -2}
    for _ in range(_REACH):
        neighbours = defaultdict(list)
        for source, target, sign, ray in arrows:
            neighbours[source].append((sign, ray, ranks[target]))
            neighbours[target].append((2 * sign, ray, ranks[source]))
        places = {node: (ranks[node], *sorted(neighbours[node])) for node in nodes}
        numbers = {place: number for number, place in enumerate(sorted(set(places.values())))}
        ranks |= {node: numbers[place] for node, place in places.items()}
        if len(numbers) == len(nodes):
            break
    nodes.sort(key=ranks.__getitem__)
    names = {node: (number, BOX if node[1] == BOX else WHOLE) for number, node in enumerate(nodes)}
    return frozenset(Arrow(names[a], names.get(b, b), sign, ray) for a, b, sign, ray in arrows), names


class Family(dict[Arrows, "Network"]):
    """A family makes each network of an `atom` only once, so that they can be compared by identity.

    If it `renames`, equal graphs on different nodes share their means. That pays where there are many diagrams.
    """

    def __init__(self, atom: ExactAtom, *, renames: bool = False) -> None:
        self.atom, self.renames = atom, renames

    def __missing__(self, arrows: Arrows) -> "Network":
        self[arrows] = Network(arrows, self)
        return self[arrows]


class Network:
    """A network is a set of arrows, with what the equations keep asking of it."""

    def __init__(self, arrows: Arrows, family: Family) -> None:
        self.arrows, self.atom, self._family = arrows, family.atom, family
        self.into: dict[Node, list[Arrow]] = {}
        for arrow in arrows:
            self.into.setdefault(arrow.target, []).append(arrow)
        self._without: dict[tuple[Arrow, int | None], Network] = {}

    def relative(self, arrows: Arrows) -> "Network":
        """Return the network of the same family that has these arrows."""
        return self._family[arrows]

    def without(self, arrow: Arrow, partner: int | None = None) -> "Network":
        """Return the network of the same family that lacks one arrow. The other of its link gets a `partner` ray."""
        key = arrow, partner
        if key not in self._without:
            arrows = self.arrows - {arrow}
            if partner is not None:
                (other,) = (each for each in arrows if {*each[:2]} == {*arrow[:2]})
                arrows = arrows - {other} | {other._replace(ray=partner)}
            self._without[key] = self.relative(arrows)
        return self._without[key]

    @cached_property
    def standard(self) -> tuple["Network", dict[Node, Node]] | None:
        """This is the network that is solved in place of this one, with its name for each node, if there is one."""
        if not self._family.renames:
            return None
        arrows, names = renamed(self.arrows)
        if arrows == self.arrows:
            return None
        self.relative(arrows).standard = None
        return self.relative(arrows), names

    @cached_property
    def balance(self) -> dict[Node, tuple[int, int]]:
        """This says how many more solid and dashed arrows a node takes than it emits, where that is not none."""
        balance: dict[Node, list[int]] = defaultdict(lambda: [0, 0])
        for source, target, sign, _ in self.arrows:
            balance[source][sign == DASHED] -= 1
            balance[target][sign == DASHED] += 1
        return {
            node: (solid, dashed) for node, (solid, dashed) in balance.items() if (solid or dashed) and node[0] >= 0
        }

    @cached_property
    def least_power(self) -> int:
        """An atom without a pump needs this power of the drive for these arrows alone.

        The laser gives a photon for each detection. An atom also saturates once for each arrow that it takes and does
        not pass on, in the sign of which it has more, and that costs Ω². A box of a linear scatterer saturates at
        least once, since its light does not fluctuate before.
        """
        surplus = {node: max(net) for node, net in self.balance.items() if max(net) > 0}
        saturated = sum(surplus.values()) + (len(self.boxes - surplus.keys()) if self.atom.is_linear else 0)
        return len(self.into.get(DETECTOR, ())) + len(self.into.get(LONG_AGO, ())) + 2 * saturated

    @cached_property
    def boxes(self) -> set[Node]:
        return {arrow.source for arrow in self.arrows if arrow.source[1] == BOX}

    @cached_property
    def possible(self) -> dict[Node, int]:
        """This gives for each node that has an arrow, but for the boxes, the set of operators that can have a mean."""
        ends = defaultdict(list)
        for source, target, sign, ray in self.arrows:
            ends[source].append(End(True, sign, DETECTED if target[0] < 0 else ray))
            ends[target].append(End(False, sign, ray))
        possible = selection_rules(self.atom).possible
        return {node: possible(tuple(sorted(at))) for node, at in ends.items() if node[0] >= 0 and node[1] != BOX}

    @cached_property
    def dead_ends(self) -> set[Node]:
        """These nodes make a mean zero unless it has an operator on them, as one does that takes and does not emit."""
        if self.atom.has_selection_rules:
            return {node for node, operators in self.possible.items() if not operators >> IDENTITY & 1}
        return self.into.keys() - {arrow.source for arrow in self.arrows} - {DETECTOR, LONG_AGO}

    @cached_property
    def parts(self) -> dict[Node, "Network"]:
        """This gives for each node that has an arrow the network of all arrows that are connected to it."""
        touching = defaultdict(list)
        for arrow in self.arrows:
            touching[arrow.source].append(arrow)
            touching[arrow.target].append(arrow)
        parts: dict[Node, Network] = {}
        while touching:
            node, arrows = touching.popitem()
            nodes = [node]
            for source, target, _, _ in arrows:  # The list grows as further nodes are reached.
                for end in (source, target):
                    if end in touching:
                        nodes.append(end)
                        arrows += touching.pop(end)
            parts |= dict.fromkeys(nodes, self.relative(frozenset(arrows)))
        return parts
