"""A rule file forbids a pattern of nodes and arrows. networkx's subgraph matching says what it means to contain one."""

from dataclasses import dataclass
from itertools import permutations
from typing import TYPE_CHECKING, Any

from diagramkit.combiner.packed.matching import ANY, PackedPattern
from diagramkit.combiner.rule_file import PatternRule
from diagramkit.graph.arrows import Arrow, Kind
from diagramkit.graph.rule import Rule, Subject, Verdict

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Pattern:
    """A pattern is the predicate of a rule from a file. `record` holds it as the file has it."""

    record: PatternRule

    def __call__(self, diagram: "nx.MultiDiGraph") -> Verdict:
        """A diagram must not contain the pattern, with each node and each arrow of it on one of its own.

        The diagram may have further arrows between those nodes.
        """
        from networkx.algorithms.isomorphism import MultiDiGraphMatcher

        pattern = self.to_networkx()
        matcher = MultiDiGraphMatcher(diagram, pattern, node_match=_has_the_shape, edge_match=_have_the_kinds)
        match = next(matcher.subgraph_monomorphisms_iter(), None)
        if match is None:
            return Verdict()
        node_of = {name: node for node, name in match.items()}
        arrows = []
        for source, target in dict.fromkeys(pattern.edges()):
            ends = node_of[source], node_of[target]
            arrows += [Arrow(Kind(kind), *ends) for kind in _taken(diagram[ends[0]][ends[1]], pattern[source][target])]
        nodes = tuple(node_of[name] for name in self.record.nodes)
        return Verdict("the diagram contains its pattern.", nodes=nodes, arrows=tuple(arrows))

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Return the nodes with their `shape`, and the arrows with their `kind`, which is None where any will do."""
        import networkx as nx

        # The search takes the nodes in this order, so those that most often end it come first.
        graph = nx.MultiDiGraph()
        for source, target, kind in self.record.edges:
            graph.add_edge(source, target, kind=kind)
        for name, shape in sorted(self.record.nodes.items(), key=lambda node: node[1] == ANY):
            graph.add_node(name, shape=shape)
        return graph


def pattern_rule(name: str, record: PatternRule) -> Rule:
    """Return the rule that forbids a pattern, with its fast twin."""
    number = {node: k for k, node in enumerate(record.nodes)}
    arrows = tuple((number[source], number[target], kind) for source, target, kind in record.edges)
    twin = PackedPattern(tuple(record.nodes.values()), arrows)
    return Rule(name, Pattern(record), fast=twin, subject=Subject.TERMS)


def _has_the_shape(node: dict[str, Any], wanted: dict[str, Any]) -> bool:
    return wanted["shape"] in (ANY, node["shape"])


def _have_the_kinds(arrows: dict[Any, Any], wanted: dict[Any, Any]) -> bool:
    return bool(_taken(arrows, wanted))


def _taken(arrows: dict[Any, Any], wanted: dict[Any, Any]) -> tuple[str, ...]:
    """Return the kinds of those arrows between two nodes that stand for the `wanted` ones. There may be none."""
    needed = [arrow["kind"] for arrow in wanted.values()]
    for kinds in permutations([arrow["kind"] for arrow in arrows.values()], len(needed)):
        if all(need in (None, kind) for need, kind in zip(needed, kinds, strict=True)):
            return kinds
    return ()
