"""This module treats topologies and diagrams as one kind of thing: a network of arrows between copies of the atom.

In a topology each atom is one copy, which emits both its arrows. A circle is a copy that emits one. A box is a
correlation less the product of its means, so it stands for the whole atom less each of its pairs of circles, as in
Eq. (36) of the paper.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

from diagramkit.formulas.atom import DASHED, SOLID
from diagramkit.graph.arrows import Kind
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.terms import receivers
from diagramkit.graph.topology import Topology

WHOLE, BOX = 0, 2
Node = tuple[int, int]
"""A node is an atom with what stands for it: WHOLE, BOX, or the circle that emits SOLID or DASHED."""

DETECTOR: Node = (-1, WHOLE)
LONG_AGO: Node = (-2, WHOLE)
"""This is the detector at a time so early that the atoms have forgotten it, which leaves the elastic light."""


class Arrow(NamedTuple):
    """An arrow leads from one node to another, and has the sign SOLID or DASHED."""

    source: Node
    target: Node
    sign: int


def arrows_of(subject: Topology | BareDiagram) -> frozenset[Arrow]:
    """Return the arrows between the whole atoms of a topology, or between the circles and boxes of a diagram."""
    if isinstance(subject, Topology):
        topology, terms, undivided = subject, subject.box_terms, WHOLE
    else:
        topology, terms, undivided = subject.topology, subject.terms, BOX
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


def unboxed(arrows: frozenset[Arrow], box: Node) -> Iterator[tuple[int, frozenset[Arrow]]]:
    """Yield the arrows with the whole atom in a box's place, and with the sign -1 those with each pair of circles."""
    inputs = [arrow for arrow in arrows if arrow.target == box]
    outputs = [arrow for arrow in arrows if arrow.source == box]
    others = arrows.difference(inputs, outputs)

    def rewired(takers: Iterable[int], whole: bool) -> frozenset[Arrow]:
        """Return the arrows with each input on its taker, and the outputs from the `whole` atom or its circles."""
        taken = (arrow._replace(target=(box[0], taker)) for arrow, taker in zip(inputs, takers, strict=True))
        return others.union(taken, (a._replace(source=(box[0], WHOLE if whole else a.sign)) for a in outputs))

    yield 1, rewired([WHOLE] * len(inputs), whole=True)
    for takers in product((SOLID, DASHED), repeat=len(inputs)):
        yield -1, rewired(takers, whole=False)


class Network:
    """A network is a set of arrows, with what the equations keep asking of it.

    The networks of one `family` are made only once, so that they can be compared by identity.
    """

    def __init__(self, arrows: frozenset[Arrow], family: dict[frozenset[Arrow], "Network"]) -> None:
        self.arrows, self._family = arrows, family
        self.into: dict[Node, list[Arrow]] = {}
        for arrow in arrows:
            self.into.setdefault(arrow.target, []).append(arrow)
        self._without: dict[Arrow, Network] = {}

    def relative(self, arrows: frozenset[Arrow]) -> "Network":
        """Return the network of the same family that has these arrows."""
        if arrows not in self._family:
            self._family[arrows] = Network(arrows, self._family)
        return self._family[arrows]

    def without(self, arrow: Arrow) -> "Network":
        """Return the network of the same family that lacks one arrow."""
        if arrow not in self._without:
            self._without[arrow] = self.relative(self.arrows - {arrow})
        return self._without[arrow]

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
