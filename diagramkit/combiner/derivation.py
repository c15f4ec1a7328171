"""This module labels the arrows of one diagram on its graph, as Sec. IV D of the paper does."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from diagramkit.combiner import rules
from diagramkit.graph.arrows import DETECTOR, NU, Frequency, Kind, variable_names
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.networks import diagram_graph


class Derivation(NamedTuple):
    """A derivation holds the frequency of each arrow, by the atom that emits it and its kind."""

    frequencies: dict[tuple[int, Kind], Frequency]
    variables: tuple[str, ...]
    elastic: bool


@lru_cache(maxsize=64)
def derive(diagram: BareDiagram) -> Derivation:
    """Label the arrows of a diagram, and find the variables that are integrated."""
    graph = diagram_graph(diagram)
    variables = label_arrows(graph, diagram.product.written or range(diagram.topology.order))
    verdict = rules.judge_labels(graph)
    assert verdict, verdict.objection
    frequencies = {
        (graph.nodes[source]["atom"], Kind(arrow["kind"])): arrow["frequency"]
        for source, _, arrow in graph.edges(data=True)
    }
    return Derivation(frequencies, tuple(name for name in variables if name != NU), elastic=NU not in variables)


def label_arrows(graph: nx.MultiDiGraph, atoms: Sequence[int]) -> tuple[str, ...]:
    """Give each arrow the `frequency` that conservation demands, and return the free ones in the order of `atoms`.

    The paper labels its diagrams by inspection. Our generalisation is Kirchhoff's solution of a network, with s ω as
    the current. The arrows outside a spanning tree are free, and each arrow of the tree carries what its branch has in
    excess. If the tree needs both detected arrows, they carry nothing, and the diagram is elastic.

    Any tree would do. The catalogs use the one that leaves ν free if it can, then the dashed arrows of the last atoms.
    """
    # The tree takes the arrows with the least freedom first.
    network = nx.MultiGraph()
    for source, target, arrow in graph.edges(data=True):
        freedom: float
        if arrow["kind"] == Kind.SOLID:
            freedom = -1
        elif target == DETECTOR:
            freedom = math.inf
        else:
            freedom = graph.nodes[source]["atom"]
        network.add_edge(source, target, arrow=arrow, source=source, freedom=freedom)
    tree = nx.minimum_spanning_tree(network, weight="freedom")

    # Each arrow outside the tree gets a variable of its own.
    network.remove_edges_from(tree.edges)
    free = {edge["freedom"]: edge["arrow"] for _, _, edge in network.edges(data=True)}
    integrated = [free[atom] for atom in atoms if atom in free]
    named = {NU: free[math.inf]} if math.inf in free else {}
    named |= zip(variable_names(len(integrated)), integrated, strict=True)
    for name, arrow in named.items():
        arrow["frequency"] = Frequency(((name, 1),))

    # From the leaves of the tree to the detector, each node has one arrow left, which takes up its excess.
    place = {name: k for k, name in enumerate(named)}
    # If the table allows closed loops, a part may have no arrow to the rest, and then has a root of its own.
    roots = [DETECTOR if DETECTOR in part else min(part) for part in nx.connected_components(tree)]
    for parent, node in reversed([edge for root in roots for edge in nx.bfs_edges(tree, root)]):
        (edge,) = tree[parent][node].values()
        sign = Kind(edge["arrow"]["kind"]).sign * (1 if edge["source"] == node else -1)
        terms = [(name, sign * factor) for name, factor in rules.excess_frequency(graph, node).items()]
        edge["arrow"]["frequency"] = Frequency(tuple(sorted(terms, key=lambda term: (term[1] < 0, place[term[0]]))))
    return tuple(named)
