"""This module reads the file of a drawn diagram, which has the syntax of a pattern."""

from pathlib import Path
from typing import Annotated, Any, Literal

import networkx as nx
from pydantic import BeforeValidator, Field, StrictInt, StrictStr

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.drawn import diagram_of_graph
from diagramkit.combiner.rule_file import MAX_PRODUCT, Distinct, Edge, Name, read_edge
from diagramkit.combiner.rule_set import RuleSet
from diagramkit.errors import InputError, quoted
from diagramkit.files.reading import read_text
from diagramkit.files.records import Record, keyword, named, validated
from diagramkit.files.toml import parse_toml
from diagramkit.graph.arrows import DETECTOR, Kind

MAX_BYTES = 100_000


class DrawnNode(Record):
    """A node has its shape, and may have any label for its atom."""

    shape: Annotated[str, BeforeValidator(lambda word: keyword(word, ("box", "circle", DETECTOR)))]
    atom: StrictInt | StrictStr | None = None


_Node = Annotated[DrawnNode, BeforeValidator(lambda node: node if isinstance(node, dict) else {"shape": node})]


class DrawnFile(Record):
    """The file has all nodes and arrows of one diagram. Its version is that of the rule files with this syntax."""

    format_version: Literal[3] = 3
    nodes: Annotated[dict[Name, _Node], Field(max_length=2 * MAX_PRODUCT + 1), Distinct]
    arrows: Annotated[list[StrictStr], Field(max_length=4 * MAX_PRODUCT)]


def is_a_drawing(path: Path) -> bool:
    """Tell whether a TOML file is about diagrams, and so is no scheme."""
    return not _document(path).keys().isdisjoint(("nodes", "node", "arrows", "arrow", "rules"))


def diagram_of_file(path: Path, rules: RuleSet) -> Diagram:
    """Return the diagram that a file draws. The node "detector" need not be declared."""
    document = _document(path)
    if "rules" in document:
        raise InputError(f"{path}: this is a rule file, and no drawn diagram. Give it as `rules`.")
    record = validated(DrawnFile, document, str(path))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((name, dict(node)) for name, node in record.nodes.items())
    with named(f"{path}: arrows"):
        edges = [read_edge(text, dict.fromkeys([*record.nodes, DETECTOR])) for text in record.arrows]
        for source in dict.fromkeys(edge.source for edge in edges):
            for _, target, kind in _with_kinds([edge for edge in edges if edge.source == source]):
                graph.add_edge(source, target, kind=kind)
    with named(str(path)):
        return diagram_of_graph(graph, rules)


def _document(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path, MAX_BYTES), str(path), 'nodes = { "α" = "box" }')


def _with_kinds(edges: list[Edge]) -> list[Edge]:
    """Give each arrow of one node its kind. The two of a box need none where only one reading is possible."""
    if len(edges) == 2:
        first, second = edges
        if first.kind is None and second.kind is None and first.target == second.target:
            first = first._replace(kind=Kind.SOLID)
        if first.kind or second.kind:
            kind = first.kind or Kind(str(second.kind)).conjugate
            return [first._replace(kind=kind), second._replace(kind=second.kind or kind.conjugate)]
    for source, target, given in edges:
        if given is None:
            raise InputError(
                f"{quoted(f'{source} -> {target}')}: a drawn arrow needs its kind, as in '-solid->' or '-dashed->'."
            )
    return edges
