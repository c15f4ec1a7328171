"""This module builds the networkx graph of a diagram, which networkx can write to a file as it is.

The writers take only plain text and numbers, so an edge holds its frequency as plain text. A program that asks
for it by its key gets that text with the attributes of a `Frequency`.
"""

from collections.abc import Iterable
from typing import Any

import networkx as nx

from diagramkit.graph.arrow_graph import ArrowGraph
from diagramkit.graph.arrows import DETECTOR, Direction, Frequency, Kind, Port
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.nodes import Block, node_name
from diagramkit.graph.terms import shared_out
from diagramkit.graph.topology import Topology


def diagram_graph(diagram: BareDiagram, frequencies: dict[tuple[int, Kind], Frequency] | None = None) -> "DiagramGraph":
    """Return the graph of a diagram, with any `frequencies`, which are given by an arrow's atom and kind.

    Its nodes are the detector, and the circles and boxes with their `shape` and `atom`. Each edge has a `kind`.
    """
    graph = DiagramGraph(name=diagram.label)
    for atom, (term, inputs) in enumerate(zip(diagram.terms, diagram.topology.inputs, strict=True)):
        for emits, _ in shared_out(term, len(inputs)):
            graph.add_node(node_name(atom, emits), shape="circle" if emits else "box", atom=atom)
    graph.add_node(DETECTOR, shape=DETECTOR)
    for emitted, arrow in diagram.wiring.items():
        label = {"frequency": str(frequencies[emitted])} if frequencies else {}
        graph.add_arrow(arrow.source, arrow.target, arrow.kind, **label)
    return graph


def topology_wiring(topology: Topology) -> nx.MultiDiGraph:
    """Return the graph of a topology's whole atoms, as the rules about a wiring read it."""
    links = [(source, atom, kind) for atom, arrows in enumerate(topology.inputs) for source, kind in arrows]
    detected = [(topology.spine[-1], None, Kind.SOLID), (topology.spine[0], None, Kind.DASHED)]
    return unnamed_wiring(topology.order, [*links, *detected])


def unnamed_wiring(atoms: int, arrows: Iterable[tuple[int, int | None, Kind]]) -> nx.MultiDiGraph:
    """Return the graph of whole atoms, each with a `block` that has a port for each arrow into it.

    An arrow has the atoms at its two ends, with None for the detector, and its kind.
    """
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([*range(atoms), DETECTOR])
    for number, (source, target, kind) in enumerate(arrows):
        port = None if target is None else Port(kind, Direction.IN, name=str(number))
        graph.add_edge(source, DETECTOR if target is None else target, kind=kind, port=port)
    for atom in range(atoms):
        graph.nodes[atom]["block"] = Block("", tuple(port for _, _, port in graph.in_edges(atom, data="port")), ())
    return graph


class FrequencyText(str):
    """This text of a frequency also has the attributes, the truth value and the equality of the frequency."""

    @property
    def terms(self) -> tuple[tuple[str, int], ...]:
        return Frequency.parse(self).terms

    @property
    def latex(self) -> str:
        return Frequency.parse(self).latex

    def __bool__(self) -> bool:
        return self != "0"

    def __eq__(self, other: object) -> bool:
        return super().__eq__(str(other) if isinstance(other, Frequency) else other)

    __ne__ = object.__ne__
    __hash__ = str.__hash__


class _EdgeData(dict[str, Any]):
    """The attributes of an edge hold its frequency as plain text, and hand it out as a `FrequencyText`."""

    def __getitem__(self, key: str) -> Any:
        """The edges of a forbidden diagram hold no frequency, and give None for it."""
        if key != "frequency":
            return super().__getitem__(key)
        held = super().get(key)
        return FrequencyText(held) if isinstance(held, str) else held

    def __setitem__(self, key: str, value: Any) -> None:
        super().__setitem__(key, str(value) if isinstance(value, FrequencyText) else value)

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401


class DiagramGraph(ArrowGraph):
    """The edges of this graph can carry frequencies."""

    edge_attr_dict_factory = _EdgeData
