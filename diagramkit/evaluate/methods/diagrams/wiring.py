"""This module writes a diagram as the list of its arrows, in a form that does not depend on the rest of the diagram.

So two diagrams that have a part in common have the same arrows there, and that part is computed once.
"""

from typing import NamedTuple

from diagramkit.combiner.diagram import Diagram
from diagramkit.graph.arrows import DETECTOR, Kind
from diagramkit.physics.equations import DASHED


class Node(NamedTuple):
    """A node is a circle or a box, and is known by its `place` in a state.

    Atom k has the places 2k and 2k + 1. Its solid circle takes the first and its dashed circle the second. A box starts
    in the first, and uses the second for another copy of the atom.
    """

    place: int
    is_box: bool

    @property
    def atom(self) -> int:
        return self.place // 2


OUTSIDE = Node(-2, False)
"""The arrows to the detector end here."""


class Wire(NamedTuple):
    """A wire is an arrow with the nodes at its two ends."""

    sign: int
    source: Node
    target: Node

    @property
    def link(self) -> int:
        """A link is known by the later of its two atoms in the notation. A detected arrow gives its own atom."""
        return max(self.source.atom, self.target.atom)


Wires = tuple[Wire, ...]
"""Wires always stand in the order of the atoms that emit them."""


class Wiring(NamedTuple):
    """This is all that the value of an allowed diagram depends on, with its `label` for messages."""

    wires: Wires
    elastic: bool
    label: str


def wiring_of(diagram: Diagram) -> Wiring:
    arrows, nodes = diagram.wiring, {DETECTOR: OUTSIDE}
    for (atom, kind), arrow in arrows.items():
        is_box = len({arrows[atom, either].source for either in Kind}) == 1
        nodes[arrow.source] = Node(2 * atom + (kind.sign == DASHED and not is_box), is_box)
    wires = tuple(Wire(arrow.kind.sign, nodes[arrow.source], nodes[arrow.target]) for arrow in arrows.values())
    return Wiring(wires, bool(diagram.elastic), diagram.label)
