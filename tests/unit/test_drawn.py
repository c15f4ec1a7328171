"""A drawn diagram comes back with its label, or with the rule that it breaks. Conjugates swap solid and dashed."""

import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from random_diagrams import diagrams

import diagramkit as dk
from diagramkit.combiner.packed.symmetry import orbit

FIGURE_13 = """
arrows = [
    "far -> mixer", "far -> mixer",
    "mixer -dashed-> detector", "mixer -> echo",
    "echo -solid-> detector", "mean -dashed-> mixer",
]

[nodes]
far = "box"
mixer = "box"
echo = { shape = "circle", atom = "last" }
mean = { shape = "circle", atom = "last" }
"""


def redrawn(diagram, rng, atom=lambda number: f"atom {number}"):
    """Give the nodes other names, and shuffle the nodes and the arrows."""
    graph, drawn = diagram.to_networkx(), nx.MultiDiGraph()
    names = dict(zip(graph, rng.sample(range(1000), len(graph)), strict=True))
    for node, data in rng.sample(list(graph.nodes(data=True)), len(graph)):
        drawn.add_node(names[node], shape=data["shape"], atom=atom(data.get("atom")))
    for source, target, kind in rng.sample(list(graph.edges(data="kind")), graph.number_of_edges()):
        drawn.add_edge(names[source], names[target], kind=kind)
    return drawn


@pytest.mark.parametrize(("order", "every"), [("1:3", 1), pytest.param("4:5", 37, marks=pytest.mark.slow)])
def test_diagrams_come_back_from_their_graphs(order, every):
    rng = random.Random(1)
    for diagram in list(dk.diagrams(order, allowed=None))[::every]:
        assert dk.diagram(redrawn(diagram, rng)) == diagram


@settings(max_examples=40)
@given(diagrams(1, 14))
def test_any_labels_of_the_atoms_give_the_same_graph(diagram):
    rng = random.Random(diagram.code)
    drawn = redrawn(diagram, rng, dict(enumerate(rng.sample(range(100), 14))).get)
    same = nx.algorithms.isomorphism
    shape, kind = same.categorical_node_match("shape", None), same.categorical_multiedge_match("kind", None)
    assert nx.is_isomorphic(dk.diagram(drawn).to_networkx(), drawn, shape, kind)


def test_circles_without_atoms_are_paired_if_there_is_one_way():
    rng, ambiguous = random.Random(2), 0
    for diagram in dk.diagrams("2:3", allowed=None):
        try:
            assert orbit(dk.diagram(redrawn(diagram, rng, lambda _: None))) == orbit(diagram)
        except dk.InputError as error:
            ambiguous += "Give each circle its `atom`" in str(error) or pytest.fail(str(error))
    assert 0 < ambiguous < 236 / 2


@pytest.fixture
def drawing(tmp_path):
    def write(text):
        (tmp_path / "mine.toml").write_text(text, "utf-8")
        return tmp_path / "mine.toml"

    return write


def test_a_file_serves_wherever_a_label_does(drawing, cli, tmp_path):
    path = drawing(FIGURE_13)
    assert cli("show", str(path), "--json").json == cli("show", "a2 g9 d1", "--json").json
    assert dk.value(path, rabi=1, nu=0.3) == dk.value("a2 g9 d1", rabi=1, nu=0.3)
    assert dk.formula(path, power=6) == dk.formula("a2 g9 d1", power=6)
    for name, subject in (("file", path), ("graph", dk.diagram(path).to_networkx()), ("label", "a2 g9 d1")):
        dk.draw(subject, tmp_path / f"{name}.svg")
    assert len({picture.read_text("utf-8") for picture in tmp_path.glob("*.svg")}) == 1


def test_a_drawing_in_the_other_direction_names_its_conjugate(drawing, cli):
    swapped = FIGURE_13.replace("solid", "SOLID").replace("dashed", "solid").replace("SOLID", "dashed")
    found = dk.diagram(drawing(swapped))
    assert (found.topology.notation, found.conjugate.label) == ("o-o(o)", "(a2)(g9)(d1)")
    assert "Lists have its conjugate (a2)(g9)(d1)" in cli("show", str(drawing(swapped))).out
    rules = drawing("").with_name("rules.toml")
    rules.write_text('format_version = 3\n[rules.r]\nnodes = {a = "box", b = "circle"}\narrows = ["a -solid-> b"]')
    assert "that one is forbidden, and sums go by it" in cli("show", str(drawing(swapped)), "--rules", str(rules)).out


def test_a_drawing_is_put_to_the_loop_rule_and_to_the_users():
    assert dk.diagram(dk.diagram("c2 d2").to_networkx()).forbidden_by == "no closed loop"
    small = dk.Rule("small", lambda graph: len(graph) < 4)
    assert dk.diagram(dk.diagram("a2 g9 d1").to_networkx(), rules=small).forbidden_by == "small"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"far -> mixer", "far -> mixer"', '"far -solid-> mixer"', "'ports match' is broken: atom 2 emits no dashed"),
        ('"far -> mixer", ', '"far -solid-> mean", ', "'links survive the average' is broken.* Atom 1 is 'echo' with"),
        ('"far -> mixer", "far -> mixer"', '"far -> far", "far -> far"', "'no recurrence' is broken"),
        ('"mean -dashed-> mixer",', "", "the circle 'mean' emits 0 arrows"),
        ('"mean -dashed-> mixer"', '"mean -> mixer"', "arrows: 'mean -> mixer': a drawn arrow needs its kind"),
        ('"mean -dashed-> mixer"', '"mean -dashed-> mixr"', "arrows: .*'mixr' is not among the nodes.*'mixer'"),
        ('"mixer -> echo",', '"mixer -> echo", "detector -solid-> far",', "an arrow leaves the detector"),
        ('far = "box"', 'far = "any"', "nodes.far.shape: 'box' or 'circle' or 'detector' is needed"),
        ('far = "box"', 'far = { shape = "box", atom = "last" }', "atom 'last': one box or two circles are needed"),
    ],
)
def test_a_bad_drawing_names_its_file_and_its_fault(drawing, old, new, message):
    with pytest.raises(dk.InputError, match=f"mine.toml: .*{message}"):
        dk.diagram(drawing(FIGURE_13.replace(old, new, 1)))


def test_bad_graphs_are_refused():
    graph = dk.diagram("a2 b5").to_networkx()
    for bad, message in (
        (nx.MultiGraph(graph), "a directed graph is needed"),
        (nx.DiGraph(), "no circle and no box"),
        (nx.DiGraph([(1, 2)]), "node 1: shape"),
        (nx.path_graph(500, nx.DiGraph), "past the limit of 100 atoms"),
    ):
        with pytest.raises(dk.InputError, match=f"graph: .*{message}"):
            dk.diagram(bad)


@settings(max_examples=60)
@given(diagrams(1, 9))
def test_the_conjugate_has_the_graph_with_the_kinds_swapped(diagram):
    swapped = diagram.to_networkx()
    for _, _, arrow in swapped.edges(data=True):
        arrow["kind"] = {"solid": "dashed", "dashed": "solid"}[arrow["kind"]]
    assert orbit(dk.diagram(swapped)) == orbit(dk.diagram(diagram.conjugate.to_networkx()))
    assert diagram.conjugate.conjugate == diagram


@pytest.mark.parametrize(("label", "other"), [("a2 b1", "(a2)(b2)"), ("c1 f3 d3", "(c3)(f3)(d1)"), ("a2 g9 d1", None)])
def test_the_conjugate_has_the_conjugate_value(label, other):
    diagram = dk.diagram(label)
    values = [dk.value(each, rabi=0.9, detuning=0.7, nu=0.4).values[0] for each in (diagram, diagram.conjugate)]
    assert abs(values[0].imag) > 1e-3 * abs(values[0])
    assert values[1] == pytest.approx(np.conj(values[0]), rel=1e-9)
    assert diagram.conjugate.label == (other or "o-o(o):0.b.b")
