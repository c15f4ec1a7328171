import copy
import pickle
import re

import networkx as nx
import pytest

import diagramkit as dk
from diagramkit.graph.arrows import Frequency


def edges(graph):
    found = graph.edges(data=True)
    return sorted((str(a), str(b), data["kind"], str(data.get("frequency"))) for a, b, data in found)


@pytest.mark.parametrize("kind", ["graphml", "gexf", "gml"])
def test_networkx_writes_every_graph(tmp_path, awkward_rules, kind):
    diagrams = [*dk.diagrams(2, allowed=None), dk.diagram("a2e5a2"), *dk.diagrams(rules=awkward_rules, limit=2)]
    blocks = [block for diagram in diagrams[-3:] for block in diagram.product.blocks]
    for item in (*diagrams, *dk.topologies("1:3"), *blocks):
        graph = item.to_networkx()
        getattr(nx, f"write_{kind}")(graph, tmp_path / "graph")
        again = getattr(nx, f"read_{kind}")(tmp_path / "graph")
        assert edges(again) == edges(graph)
        ids = re.findall(r'<edge [^>]*id="([^"]*)"', (tmp_path / "graph").read_text("utf-8"))
        assert len(set(ids)) == (0 if kind == "gml" else graph.number_of_edges())
        for node, data in graph.nodes(data=True):
            assert data.items() <= again.nodes[str(node)].items()


@pytest.mark.parametrize(
    "clone", [lambda g: g, lambda g: g.copy(), copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))]
)
@pytest.mark.parametrize("label", ["a2 g9 d1", "a1 b5", "a2 e5 a2", "c2 d2"])
def test_an_edge_has_the_frequency_of_its_arrow(label, clone):
    diagram = dk.diagram(label)
    graph = clone(diagram.to_networkx())
    on_edges = {(source, data["kind"]): data["frequency"] for source, _, data in graph.edges(data=True)}
    for arrow in diagram.arrows:
        found, expected = on_edges[arrow.source, arrow.kind], arrow.frequency
        assert (bool(found), str(found), hash(found)) == (bool(expected), str(expected), hash(expected))
        for other in (each.frequency for each in diagram.arrows):
            assert (found == other, other == found) == (expected == other,) * 2
            assert (found != other, other != found) == (expected != other,) * 2
        if diagram.allowed:
            assert (found.terms, found.latex) == (expected.terms, expected.latex)
        else:
            assert found is None


def test_parallel_edges_can_be_asked_for_by_their_places():
    graph = dk.diagram("a2 b5").to_networkx().copy()
    assert [graph["2b"]["1b"][place]["kind"] for place in (0, 1)] == ["solid", "dashed"]
    assert graph.has_edge("2b", "1b", 1) and not graph.has_edge("2b", "1b", 2)
    assert graph.add_edge("2b", "1b") == 2
    graph.remove_edge("1b", "detector", 0)
    assert [kind for *_, kind in graph.edges("1b", data="kind")] == ["dashed"]


def test_an_edge_holds_plain_text():
    graph = dk.diagram("a2 g9 d3").to_networkx()
    edge = graph.edges["3b", "detector", 0]
    edge["frequency"] = edge["frequency"]
    assert {type(value) for *_, data in graph.edges(data=True) for value in data.values()} == {str}
    assert edge.get("frequency").terms == (("ν", 1),)
    assert type(type(edge["frequency"])) is type


@pytest.mark.parametrize("terms", [(), (("ω", -1),), (("ν", 1), ("ω12", 2), ("ω1", -1), ("ω2", -10))])
def test_a_frequency_is_read_back_from_its_text(terms):
    assert Frequency.parse(str(Frequency(terms))).terms == terms


@pytest.mark.parametrize(
    ("label", "walk"),
    [
        ("c2 d2", "1s 2d"),
        ("c2 f5 d2", "1s 2b 2b 3d"),
        ("o-o-o-o:1.b.b.0", "1s 2b 2b 3b 3b 4d"),
        ("o-o-o-o:1.0.3.0", "1s 2d"),
    ],
)
def test_the_arrows_of_a_loop_keep_their_order(label, walk):
    assert " ".join(arrow.source for arrow in dk.diagram(label).loop) == walk
