"""Each named rule can fail, the product obeys them, and the fast path gives what they give."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from random_diagrams import diagrams
from support import ROOT, chain

import diagramkit as dk
from diagramkit.combiner import derivation, rules
from diagramkit.combiner.packed.diagram import PackedDiagram
from diagramkit.combiner.rule_set import load_rules
from diagramkit.combiner.wiring import Wire, wiring_graph
from diagramkit.graph.arrows import Kind

BLOCKS = {block.name: block for block in load_rules(None).blocks}
DERIVED = ("allowed", "verdict", "loop", "elastic", "leading_power", "arrows", "nodes", "integrand")


def assert_same(listed):
    named = dk.Diagram(listed.product, listed.terms)
    assert type(listed) is PackedDiagram
    assert (listed, hash(listed)) == (named, hash(named))
    for name in DERIVED:
        assert getattr(listed, name) == getattr(named, name), (named, name)


@settings(max_examples=150)
@given(diagrams(1, 12))
def test_the_fast_path_gives_what_the_rules_give(diagram):
    assert_same(diagram)


@pytest.mark.slow
@settings(max_examples=400)
@given(diagrams(8, 40))
def test_the_fast_path_gives_what_the_rules_give_at_high_orders(diagram):
    assert_same(diagram)


@pytest.mark.parametrize("order", ["1:3", pytest.param(4, marks=pytest.mark.slow)])
def test_the_fast_path_gives_what_the_rules_give_for_every_named_diagram(order):
    for allowed in (True, False):
        for diagram in dk.diagrams(order, allowed=allowed):
            assert diagram.allowed is allowed
            assert_same(diagram)


@pytest.mark.parametrize("atoms", [200, pytest.param(500, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("kind", "ends", "inner"), [("ladder", "bb", "b"), ("crossed", "bb", "3"), ("crossed", "10", "b")]
)
def test_long_chains(kind, ends, inner, atoms):
    found = dk.diagram(f"{chain(kind, atoms)}:{'.'.join([ends[0], *inner * (atoms - 2), ends[1]])}")
    assert len(found.loop) == (0 if ends == "bb" else 2 * atoms - 2)
    assert_same(PackedDiagram(found.product, found.terms))


def wiring(blocks, solid, dashed):
    """An arrow is its source, its target and the name of the port, or its source alone if it is detected."""
    blocks = [BLOCKS[name] for name in blocks]
    wires = []
    for kind, arrows in zip(Kind, (solid, dashed), strict=True):
        for arrow in arrows.split():
            end = ()
            if arrow[1:]:
                target = int(arrow[1]) - 1
                end = target, {port.name: port for port in blocks[target].inputs}.get(arrow[2:])
            wires.append(Wire(kind, int(arrow[0]) - 1, *end))
    return wiring_graph(blocks, wires)


@pytest.mark.parametrize(
    ("graph", "broken", "objection"),
    [
        (("ABB", "12- 23- 3", "12+ 23+ 3"), None, ""),
        (("AGD", "12A- 23- 3", "12A+ 32D+ 2"), None, ""),
        (("AB", "12- 2", "12+"), "ports match", "atom 2 emits no dashed arrow"),
        (("AE", "121- 2", "121+ 2"), "ports match", "no arrow reaches the port '3-' of atom 2"),
        (("AB", "12+ 2", "12- 2"), "ports match", "no arrow reaches the port '-' of atom 2"),
        (("AC", "12+ 2", "12+ 2"), "ports match", r"a solid arrow reaches the port '\+' .* takes one dashed"),
        (("AA", "12 2", "12 2"), "ports match", "reaches atom 2 at no port of block A"),
        (("AA", "1 2", "1 2"), "ports match", "the detector has a solid arrow already"),
        (("ABB", "12- 23- 3", "13+ 32+ 2"), "links survive the average", "Atoms 1 and 2 share a solid arrow"),
        (("ABB", "13- 32- 2", "12+ 23+ 3"), "links survive the average", "Atoms 1 and 2 share a dashed arrow"),
        (("ABBB", "1 34- 42- 23-", "1 34+ 42+ 23+"), "no recurrence", "2 -> 3 -> 4 -> 2"),
    ],
)
def test_a_wiring_breaks_just_the_rule_that_it_should(graph, broken, objection):
    graph = wiring(*graph)
    verdicts = {rule.name: rule.predicate(graph) for rule in rules.RULES if rule.subject is rules.Subject.WIRING}
    assert [name for name, verdict in verdicts.items() if not verdict] == [broken] * bool(broken)
    assert re.search(f"'{broken}'.*{objection}" if broken else "^$", rules.judge_wiring(graph).objection)


def test_a_wiring_that_never_reaches_the_detector_breaks_the_ports():
    assert "no solid arrow reaches the detector" in rules.ports_match(wiring("BB", "12- 21-", "12+ 21+")).objection


def test_a_closed_loop_breaks_its_rule_and_a_cycle_with_a_way_out_does_not():
    verdict = rules.no_closed_loop(dk.diagram("c1 f1 d2").to_networkx())
    assert not verdict
    assert [(a.kind, a.source, a.target) for a in verdict.arrows] == [("solid", "2s", "3d"), ("dashed", "3d", "2s")]
    assert rules.no_closed_loop(dk.diagram("c3 f5 d3").to_networkx())


def test_any_one_wrong_frequency_breaks_conservation():
    graph = dk.diagram("a2 g9 d3").to_networkx()
    assert rules.frequency_is_conserved(graph)
    for edge in graph.edges:
        wrong = graph.copy()
        wrong.edges[edge]["frequency"] = "ν+ω1"
        assert not rules.frequency_is_conserved(wrong)


@pytest.mark.parametrize(("label", "power"), [("a1 b3 b3", 2), ("a1 b5", 4), ("a2 g9 d1", 6), ("a2 e17 a2", 8)])
def test_the_leading_power_rules_a_diagram_out_of_weaker_drives(label, power):
    diagram = dk.diagram(label)
    assert rules.leading_power(diagram.to_networkx()) == power
    assert [diagram in dk.diagrams("2:3", max_power=most) for most in (power - 1, power)] == [False, True]


@pytest.fixture
def with_rule(monkeypatch):
    """Puts another function in the place of a rule."""

    def change(name, function):
        (old,) = (rule for rule in rules.RULES if rule.name == name)
        monkeypatch.setattr(rules, old.predicate.__name__, function)
        monkeypatch.setattr(rules, "RULES", [replace(r, predicate=function) if r is old else r for r in rules.RULES])
        derivation.derive.cache_clear()

    yield change
    derivation.derive.cache_clear()


@pytest.mark.parametrize("name", ["ports match", "links survive the average", "no recurrence"])
def test_rule_files_go_by_the_table(with_rule, name):
    with_rule(name, lambda graph: rules.Verdict("never."))
    with pytest.raises(dk.InputError, match=f"products.double-ladder: the rule '{name}' is broken: never"):
        dk.count(rules=ROOT / "rules" / "double.toml")


def test_show_goes_by_the_named_rules_and_list_does_not(with_rule, cli):
    with_rule("leading power", lambda graph: 99)
    assert cli("show", "a1 b3", "--json").json["leading_power"] == 99
    with_rule("frequency is conserved", lambda graph: rules.Verdict("never."))
    with pytest.raises(AssertionError, match="frequency is conserved"):
        _ = dk.diagram("a1 b3").integrand
    loop = rules.no_closed_loop(dk.diagram("c2 d2").to_networkx())
    with_rule("no closed loop", lambda graph: loop)
    assert cli("show", "a1 b3", "--json").json["allowed"] is False
    listed = {row["label"]: row for row in cli("list", "--order", "2", "--json").json["diagrams"]}["(a1)(b3)"]
    assert (listed["allowed"], listed["leading_power"]) == (True, 2)


def test_the_manual_has_the_table_of_rules():
    rows = re.findall(r"(?m)^\| ([a-z ]+) \| `(\w+)` \|", (ROOT / "docs" / "theory" / "diagrams.md").read_text("utf-8"))
    assert rows == [(rule.name, rule.predicate.__name__) for rule in rules.RULES]
