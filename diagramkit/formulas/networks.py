"""This module treats topologies and diagrams as one kind of thing: a network of arrows between copies of the atom.

In a topology each atom is one copy, which emits both its arrows. A circle is a copy that emits one. A box is a
correlation less the product of its means, so it stands for the whole atom less each of its pairs of circles, as in
Eq. (36) of the paper.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from diagramkit.formulas.atom import DASHED, SOLID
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
    """An arrow leads from one node to another, and has the sign SOLID or DASHED."""

    source: Node
    target: Node
    sign: int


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
    """Return the arrows with solid and dashed swapped, whose light is the complex conjugate."""
    return frozenset(Arrow(source, target, -sign) for source, target, sign in arrows)


def renamed(arrows: Arrows) -> tuple[Arrows, dict[Node, Node]]:
    """Number the nodes by their places in the graph, and return the arrows and the new name of each node.

    All atoms are alike, so the light stays the same. Equal graphs nearly always get equal arrows, and are solved once.
    """
    nodes = sorted({node for arrow in arrows for node in arrow[:2]} - {DETECTOR, LONG_AGO})
    ranks = {node: int(node[1] == BOX) for node in nodes} | {DETECTOR: -1, LONG_AGO: -2}
    for _ in range(_REACH):
        neighbours = defaultdict(list)
        for source, target, sign in arrows:
            neighbours[source].append((sign, ranks[target]))
            neighbours[target].append((2 * sign, ranks[source]))
        places = {node: (ranks[node], *sorted(neighbours[node])) for node in nodes}
        numbers = {place: number for number, place in enumerate(sorted(set(places.values())))}
        ranks |= {node: numbers[place] for node, place in places.items()}
        if len(numbers) == len(nodes):
            break
    nodes.sort(key=ranks.__getitem__)
    names = {node: (number, BOX if node[1] == BOX else WHOLE) for number, node in enumerate(nodes)}
    return frozenset(Arrow(names[source], names.get(target, target), sign) for source, target, sign in arrows), names


class Family(dict[Arrows, "Network"]):
    """A family makes each of its networks only once, so that they can be compared by identity.

    If it `renames`, equal graphs on different nodes share their means. That pays where there are many diagrams.
    """

    def __init__(self, *, renames: bool = False) -> None:
        self.renames = renames

    def __missing__(self, arrows: Arrows) -> "Network":
        self[arrows] = Network(arrows, self)
        return self[arrows]


class Network:
    """A network is a set of arrows, with what the equations keep asking of it."""

    def __init__(self, arrows: Arrows, family: Family) -> None:
        self.arrows, self._family = arrows, family
        self.into: dict[Node, list[Arrow]] = {}
        for arrow in arrows:
            self.into.setdefault(arrow.target, []).append(arrow)
        self._without: dict[Arrow, Network] = {}

    def relative(self, arrows: Arrows) -> "Network":
        """Return the network of the same family that has these arrows."""
        return self._family[arrows]

    def without(self, arrow: Arrow) -> "Network":
        """Return the network of the same family that lacks one arrow."""
        if arrow not in self._without:
            self._without[arrow] = self.relative(self.arrows - {arrow})
        return self._without[arrow]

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
    def surplus(self) -> dict[Node, tuple[int, int]]:
        """This says how many more solid and dashed arrows a node takes than it emits, where either is positive."""
        balance: dict[Node, dict[int, int]] = defaultdict(lambda: {SOLID: 0, DASHED: 0})
        for source, target, sign in self.arrows:
            balance[source][sign] -= 1
            balance[target][sign] += 1
        atoms = ((node, (net[SOLID], net[DASHED])) for node, net in balance.items() if node[0] >= 0)
        return {node: net for node, net in atoms if max(net) > 0}

    @cached_property
    def boxes(self) -> set[Node]:
        return {arrow.source for arrow in self.arrows if arrow.source[1] == BOX}

    @cached_property
    def dead_ends(self) -> set[Node]:
        """These nodes take an arrow and emit none."""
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
            for source, target, _ in arrows:  # The list grows as further nodes are reached.
                for end in (source, target):
                    if end in touching:
                        nodes.append(end)
                        arrows += touching.pop(end)
            parts |= dict.fromkeys(nodes, self.relative(frozenset(arrows)))
        return parts
