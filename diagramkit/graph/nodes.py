"""Circles, boxes, and the blocks that expand into them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from diagramkit.graph.arrows import Direction, Kind, Port
from diagramkit.graph.terms import shared_out

if TYPE_CHECKING:
    import networkx as nx


def node_name(atom: int, emits: Kind | None) -> str:
    """`2s` and `2d` are the circles of the second atom that emit its solid and dashed arrow, `2b` its box."""
    return f"{atom + 1}{emits[0] if emits else 'b'}"


@dataclass(frozen=True, slots=True)
class Circle:
    """A mean dipole moment. It emits one arrow. `atom` is an index, from 0."""

    atom: int
    inputs: tuple[Port, ...]
    outputs: tuple[Port]

    @property
    def name(self) -> str:
        return node_name(self.atom, self.outputs[0].kind)


@dataclass(frozen=True, slots=True)
class Box:
    """A dipole correlation function. It emits a solid and a dashed arrow, in that order."""

    atom: int
    inputs: tuple[Port, ...]
    outputs: tuple[Port, Port]

    @property
    def name(self) -> str:
        return node_name(self.atom, None)


Node = Circle | Box


def expand(atom: int, term: int, inputs: tuple[Port, ...], solid: Port, dashed: Port) -> tuple[Node, ...]:
    """The box, or the dashed and the solid circle, of one term of an atom."""
    nodes: list[Node] = []
    for emits, taken in shared_out(term, len(inputs)):
        ports = tuple([inputs[k] for k in taken])
        output = solid if emits is Kind.SOLID else dashed
        nodes.append(Circle(atom, ports, (output,)) if emits else Box(atom, ports, (solid, dashed)))
    return tuple(nodes)


@dataclass(frozen=True, slots=True)
class Block:
    """A named atom with its incoming ports. `terms` holds the name of each term, by its number."""

    name: str
    inputs: tuple[Port, ...]
    terms: tuple[str, ...]

    def nodes(self, term: int) -> tuple[Node, ...]:
        """The two circles, or the box, of one term."""
        return expand(0, term, self.inputs, Port(Kind.SOLID, Direction.OUT), Port(Kind.DASHED, Direction.OUT))

    def to_networkx(self) -> "nx.MultiDiGraph":
        """The block as a star: an edge from each input port, and one to each output."""
        import networkx as nx

        graph = nx.MultiDiGraph(name=self.name)
        graph.add_edges_from((f"in {port.name}", self.name, {"kind": port.kind.value}) for port in self.inputs)
        graph.add_edges_from((self.name, f"out {kind}", {"kind": kind.value}) for kind in Kind)
        return graph
