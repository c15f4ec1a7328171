"""Applying the rules to one diagram: its verdict, its frequencies and its leading power."""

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
    """A forbidden diagram has only its `loop`. The `frequencies` go by the atom that emits an arrow, and its kind."""

    loop: tuple[Arrow, ...]
    frequencies: dict[tuple[int, Kind], Frequency]
    variables: tuple[str, ...] = ()
    elastic: bool | None = None
    leading_power: int | None = None


@lru_cache(maxsize=64)
def derive(diagram: BareDiagram) -> Derivation:
    graph = diagram_graph(diagram)
    if not (verdict := rules.judge(graph, rules.Subject.TERMS)):
        return Derivation(verdict.arrows, {})
    variables = label_arrows(graph, diagram.product.written or range(diagram.topology.order))
    verdict = rules.judge(graph, rules.Subject.LABELS)
    assert verdict, verdict.objection
    frequencies = {
        (graph.nodes[source]["atom"], Kind(arrow["kind"])): arrow["frequency"]
        for source, _, arrow in graph.edges(data=True)
    }
    integrated = tuple(name for name in variables if name != NU)
    return Derivation((), frequencies, integrated, NU not in variables, rules.leading_power(graph))


def label_arrows(graph: nx.MultiDiGraph, atoms: Sequence[int]) -> tuple[str, ...]:
    """Give each arrow the `frequency` that conservation demands. Returns the free ones, in the order of `atoms`.

    This is Kirchhoff's solution of a network, with s ω as the current. The arrows outside a spanning tree are free,
    and each arrow of the tree carries what its branch has in excess. If the tree needs both detected arrows, they
    carry nothing, and the diagram is elastic.

    Any tree would do. The catalogs use the one that leaves ν free if it can, then the dashed arrows of the last atoms.
    """
    network = nx.MultiGraph()
    for source, target, arrow in graph.edges(data=True):
        atom = graph.nodes[source]["atom"]
        freedom = -1 if arrow["kind"] == Kind.SOLID else math.inf if target == DETECTOR else atom
        network.add_edge(source, target, arrow=arrow, source=source, freedom=freedom)
    tree = nx.minimum_spanning_tree(network, weight="freedom")

    network.remove_edges_from(tree.edges)
    free = {edge["freedom"]: edge["arrow"] for _, _, edge in network.edges(data=True)}
    integrated = [free[atom] for atom in atoms if atom in free]
    named = {NU: free[math.inf]} if math.inf in free else {}
    named |= zip(variable_names(len(integrated)), integrated, strict=True)
    for name, arrow in named.items():
        arrow["frequency"] = Frequency(((name, 1),))

    place = {name: k for k, name in enumerate(named)}
    for parent, node in reversed(list(nx.bfs_edges(tree, DETECTOR))):
        (edge,) = tree[parent][node].values()
        sign = Kind(edge["arrow"]["kind"]).sign * (1 if edge["source"] == node else -1)
        terms = [(name, sign * factor) for name, factor in rules.excess_frequency(graph, node).items()]
        edge["arrow"]["frequency"] = Frequency(tuple(sorted(terms, key=lambda term: (term[1] < 0, place[term[0]]))))
    return tuple(named)
