"""Circles, boxes, and the blocks that expand into them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from diagramkit.graph.arrows import Direction, Kind, Port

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
    """The nodes of one term of an atom with n inputs.

    Term 2**n is the box. In any other term, bit k is set if input k sits on the solid circle.
    """
    if term == 1 << len(inputs):
        return (Box(atom, inputs, (solid, dashed)),)
    return (
        Circle(atom, tuple(port for k, port in enumerate(inputs) if not term >> k & 1), (dashed,)),
        Circle(atom, tuple(port for k, port in enumerate(inputs) if term >> k & 1), (solid,)),
    )


@dataclass(frozen=True, slots=True)
class Block:
    """A named atom with its incoming ports. `terms` holds the name of each term, numbered as in `expand`."""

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
