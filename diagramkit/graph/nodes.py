"""This module has the circles and boxes (Fig. 6 of the paper), and the blocks that expand into them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from diagramkit.errors import InputError
from diagramkit.graph.arrows import Kind, Port
from diagramkit.graph.checks import freeze, require, require_integer, unchecked
from diagramkit.graph.terms import shared_out

if TYPE_CHECKING:
    import networkx as nx


def node_name(atom: int, emits: Kind | None) -> str:
    """Return the name of a circle that `emits` one kind of arrow, or of a box if that is None.

    `2s` and `2d` are the circles of the second atom that emit its solid and its dashed arrow, and `2b` is its box.
    """
    return f"{atom + 1}{emits[0] if emits else 'b'}"


@dataclass(frozen=True, slots=True)
class Circle:
    """A circle is a mean dipole moment, and emits one arrow (Sec. V A of the paper). `atom` counts from 0."""

    atom: int
    inputs: tuple[Port, ...]
    outputs: tuple[Port]

    def __post_init__(self) -> None:
        _check_ports(self)
        require(len(self.outputs) == 1, "outputs", "one port", self.outputs)

    @property
    def name(self) -> str:
        """The name is the atom's number from 1, with s or d for the arrow that the circle emits."""
        return node_name(self.atom, self.outputs[0].kind)


@dataclass(frozen=True, slots=True)
class Box:
    """A box is the correlation function of a dipole's fluctuations (Sec. V B 2 of the paper).

    It emits a solid and a dashed arrow, in that order.
    """

    atom: int
    inputs: tuple[Port, ...]
    outputs: tuple[Port, Port]

    def __post_init__(self) -> None:
        _check_ports(self)
        kinds = [port.kind for port in self.outputs]
        require(kinds == [Kind.SOLID, Kind.DASHED], "outputs", "a solid and then a dashed port", self.outputs)

    @property
    def name(self) -> str:
        """The name is the atom's number from 1, with a b."""
        return node_name(self.atom, None)


Node = Circle | Box


def _check_ports(node: Node) -> None:
    require_integer("atom", node.atom)
    freeze(node, "inputs", Port)
    freeze(node, "outputs", Port)
    for name, ports, direction in (("inputs", node.inputs, "in"), ("outputs", node.outputs, "out")):
        for port in ports:
            if port.direction != direction:
                raise InputError(f"{name}: ports with the direction {direction!r} are needed, got '{port.direction}'.")


def expand(atom: int, term: int, inputs: tuple[Port, ...], solid: Port, dashed: Port) -> tuple[Node, ...]:
    """Return the nodes of one term of an atom: its box, or its dashed and its solid circle."""
    nodes: list[Node] = []
    for emits, taken in shared_out(term, len(inputs)):
        ports = tuple([inputs[k] for k in taken])
        if emits:
            nodes.append(unchecked(Circle, atom, ports, (solid if emits is Kind.SOLID else dashed,)))
        else:
            nodes.append(unchecked(Box, atom, ports, (solid, dashed)))
    return tuple(nodes)


@dataclass(frozen=True, slots=True)
class Block:
    """A block is a named atom with its incoming ports, such as (A) to (G) in Figs. 4 and 5 of the paper.

    `terms` holds the name of each term, by its number.
    """

    name: str
    inputs: tuple[Port, ...]
    terms: tuple[str, ...]

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Return the block as a star, with an edge from each input port and one to each output."""
        from diagramkit.graph.arrow_graph import ArrowGraph

        graph = ArrowGraph(name=self.name)
        for port in self.inputs:
            graph.add_arrow(f"in {port.name}", self.name, port.kind)
        for kind in Kind:
            graph.add_arrow(self.name, f"out {kind}", kind)
        return graph
