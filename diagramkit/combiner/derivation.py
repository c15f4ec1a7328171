"""This module applies the rules to one diagram, and so finds its verdict, its frequencies and its leading power.

The steps are those of Sec. IV D of the paper.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from diagramkit.combiner import rules
from diagramkit.graph.arrows import DETECTOR, NU, Arrow, Frequency, Kind, variable_names
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.networks import diagram_graph


class Derivation(NamedTuple):
    """A derivation holds what the rules give for a diagram. A forbidden one has only its `loop`.

    The keys of `frequencies` are the atom that emits an arrow, and the arrow's kind.
    """

    loop: tuple[Arrow, ...]
    frequencies: dict[tuple[int, Kind], Frequency]
    variables: tuple[str, ...] = ()
    elastic: bool | None = None
    leading_power: int | None = None


@lru_cache(maxsize=64)
def derive(diagram: BareDiagram) -> Derivation:
    """Put a diagram to the loop rule, and label its arrows if it is allowed."""
    graph = diagram_graph(diagram)
    verdict = rules.judge(graph, rules.Subject.TERMS)
    if not verdict:
        return Derivation(verdict.arrows, {})
    variables = label_arrows(graph, diagram.product.written or range(diagram.topology.order))
    verdict = rules.judge(graph, rules.Subject.LABELS)
    assert verdict, verdict.objection
    frequencies = {
        (graph.nodes[source]["atom"], Kind(arrow["kind"])): arrow["frequency"]
        for source, _, arrow in graph.edges(data=True)
    }
    integrated = tuple(name for name in variables if name != NU)
    return Derivation(
        (), frequencies, integrated, elastic=NU not in variables, leading_power=rules.leading_power(graph)
    )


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
    for parent, node in reversed(list(nx.bfs_edges(tree, DETECTOR))):
        (edge,) = tree[parent][node].values()
        sign = Kind(edge["arrow"]["kind"]).sign * (1 if edge["source"] == node else -1)
        terms = [(name, sign * factor) for name, factor in rules.excess_frequency(graph, node).items()]
        edge["arrow"]["frequency"] = Frequency(tuple(sorted(terms, key=lambda term: (term[1] < 0, place[term[0]]))))
    return tuple(named)
