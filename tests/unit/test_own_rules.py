"""The table of rules decides, and the user's own rules hold in every function."""

import subprocess
import sys
from dataclasses import replace

import networkx as nx
import pytest
from support import ROOT

import diagramkit as dk
from diagramkit.combiner import rules
from diagramkit.combiner.packed import matching
from diagramkit.graph.rule import Subject

HEAD = "format_version = 3\n[rules.no-box-feeds-a-box]\n"
NO_BOX_FEEDS_A_BOX = HEAD + 'nodes = { a = "box", b = "box" }\narrows = ["a -> b"]\n'


@pytest.fixture
def rule_file(tmp_path):
    def write(text=NO_BOX_FEEDS_A_BOX, name="mine.toml"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def no_box_feeds_a_box(graph):
    shapes = dict(graph.nodes(data="shape"))
    return not any(shapes[source] == shapes[target] == "box" for source, target in graph.edges())


def numbers(**options):
    return [(count.allowed, count.forbidden) for count in dk.count(3, **options)]


def test_a_rule_that_is_added_to_the_table_decides(monkeypatch, rule_file, cli):
    expected, listed = numbers(rules=rule_file()), list(dk.diagrams(3, rules=rule_file()))
    light = dk.spectrum(2, rabi=1.2, nu=0, rules=rule_file())
    monkeypatch.setattr(rules, "RULES", (*rules.RULES, dk.Rule("added", no_box_feeds_a_box)))
    assert numbers() == expected != [(50, 0), (68, 0), (32, 13), (46, 8)]
    assert sum(total.allowed for total in dk.count(3, totals=True)) == len(listed)
    assert list(dk.diagrams(3)) == listed
    assert cli("show", "a2 b5", "--json").json["forbidden_by"] == "added"
    assert dk.spectrum(2, rabi=1.2, nu=0).ladder.inelastic == light.ladder.inelastic


def test_a_rule_about_wirings_forbids_whole_topologies(monkeypatch):
    chains = dk.Rule("chains", lambda wiring: max(dict(wiring.in_degree).values()) <= 2, subject=Subject.WIRING)
    monkeypatch.setattr(rules, "RULES", (chains, *rules.RULES))
    assert [count.forbidden_by["chains"] for count in dk.count(3)] == [0, 68, 0, 54]


def test_without_the_loop_rule_every_product_is_allowed_and_labelled(monkeypatch):
    monkeypatch.setattr(rules, "RULES", tuple(rule for rule in rules.RULES if rule.name != "no closed loop"))
    assert numbers() == [(50, 0), (68, 0), (45, 0), (54, 0)]
    assert [total.allowed for total in dk.count(3, totals=True)] == [118, 99]
    listed = list(dk.diagrams(3, kind="crossed"))
    assert len(listed) == 99
    for diagram in listed:
        assert diagram.integrand == dk.Diagram(diagram.product, diagram.terms).integrand is not None


@pytest.mark.parametrize("name", [rule.name for rule in rules.RULES])
def test_a_rule_without_its_twin_runs_on_the_graph(monkeypatch, name):
    expected, calls = [dk.count("2:3", **more) for more in ({}, {"max_power": 4})], []
    (old,) = (rule for rule in rules.RULES if rule.name == name)
    new = replace(old, fast=None, predicate=lambda graph: calls.append(graph) or old.predicate(graph))
    monkeypatch.setattr(rules, "RULES", tuple(new if rule is old else rule for rule in rules.RULES))
    assert [dk.count("2:3"), dk.count("2:3", max_power=4)] == expected
    assert len(calls) >= 214


def test_a_pattern_and_its_predicate_leave_2520_of_order_4(rule_file, cli):
    report = cli("count", "--order", "4", "--rules", str(rule_file()), "--json").json
    assert sum(total["allowed"] for total in report["totals"]) == 2520
    for row in (*report["topologies"], *report["totals"]):
        assert sum(row["forbidden_by"].values()) == row["forbidden"]
    counts = dk.count(4, rules=dk.Rule("no-box-feeds-a-box", no_box_feeds_a_box))
    assert [count.forbidden_by for count in counts] == [row["forbidden_by"] for row in report["topologies"]]


def test_the_stored_pattern_and_drawing_load():
    stored = ROOT / "tests" / "data" / "format-8"
    diagram = dk.diagram(stored / "drawn.toml", rules=stored / "patterns.toml")
    assert (diagram.label, diagram.forbidden_by) == ("(a2)(g9)(d1)", "no-box-feeds-a-box")


def test_patterns_that_fit_in_too_many_ways_are_refused(monkeypatch, rule_file):
    monkeypatch.setattr(matching, "MAX_PAIRS", 1000)
    vague = 'nodes = { a = "any", b = "any", c = "any", d = "any" }\narrows = ["a -> b", "c -> d"]'
    with pytest.raises(dk.LimitError, match="more than the limit of 1,000 ways"):
        dk.count(5, rules=rule_file(HEAD + vague))


def test_the_first_rule_in_the_list_is_the_one_that_forbids(rule_file):
    few = dk.Rule("few", lambda graph: [shape for _, shape in graph.nodes(data="shape")].count("box") < 2)
    (first,), (second,) = (dk.count(topology="o(o(o))", rules=r) for r in ([rule_file(), few], [few, rule_file()]))
    assert first.forbidden_by == {"no closed loop": 0, "no-box-feeds-a-box": 6, "few": 4}
    assert second.forbidden_by == {"no closed loop": 0, "few": 10, "no-box-feeds-a-box": 0}


def test_a_file_of_patterns_keeps_the_names_and_the_default_order(rule_file, cli):
    assert [count.name for count in dk.count(rules=rule_file())] == [count.name for count in dk.count()]
    named = rule_file('format_version = 3\ninclude = ["double", "mine.toml"]\n', "named.toml")
    assert [count.allowed for count in dk.count(rules=named)][-2:] == [9, 7]
    other = rule_file('format_version = 3\n[rules.circles]\nnodes = { a = "circle" }', "other.toml")
    report = cli("count", "--rules", str(rule_file()), "--rules", str(other)).out
    assert "no-box-feeds-a-box" in report
    assert "circles" in report


def test_the_verdict_has_what_is_at_fault(rule_file, cli):
    diagram = dk.diagram("a2 g9 d1", rules=rule_file())
    assert (diagram.verdict.rule, diagram.verdict.nodes, diagram.loop) == ("no-box-feeds-a-box", ("2b", "1b"), ())
    assert [(arrow.source, arrow.target) for arrow in diagram.verdict.arrows] == [("2b", "1b")]
    assert (diagram.integrand, diagram.elastic, diagram.leading_power) == (None, None, None)
    assert diagram == diagram.without_rules()
    assert diagram.without_rules().verdict
    assert "from the box of a2 to the box of g9" in cli("show", "a2 g9 d1", "--rules", str(rule_file())).out

    marking = dk.Rule("marking", lambda graph: dk.Verdict("not so", nodes=["2b", "1b"]))
    assert len(dk.diagram(diagram, rules=marking).verdict.arrows) == 2
    with pytest.raises(dk.InputError, match="names '2b', which is no node"):
        _ = dk.diagram("a1", rules=marking).verdict


def test_the_rules_of_a_catalog_can_be_given_again(rule_file):
    assert numbers(rules=dk.catalog(1, rules=rule_file()).rules) == numbers(rules=rule_file())


def test_a_rule_file_and_a_drawing_are_told_apart(rule_file, tmp_path):
    with pytest.raises(dk.InputError, match="this is a rule file"):
        dk.draw(rule_file(), tmp_path / "picture.svg")
    with pytest.raises(dk.InputError, match="a pattern needs a heading"):
        dk.count(rules=ROOT / "tests" / "data" / "format-8" / "drawn.toml")


def test_an_enhancement_of_some_topologies_says_so():
    assert "of these topologies alone" in str(dk.formula(topology=["ladder-1", "crossed-1"], power=2))
    assert "alone" not in str(dk.formula(3, power=2))


def test_a_list_names_the_rules(rule_file, cli):
    arguments = "list", "--topology", "o-o", "--rules", str(rule_file())
    forbidden = cli(*arguments, "--forbidden").out
    assert [line.split("by the rule ")[1] for line in forbidden.splitlines()[1:3]] == [
        "'no closed loop'",
        "'no-box-feeds-a-box'",
    ]
    for more in ([], ["--group-by", "boxes"]):
        assert cli(*arguments, *more, "--json").json["left_out"] == [
            "the diagrams that the rule 'no-box-feeds-a-box' forbids"
        ]


def test_a_predicate_sees_the_frequencies():
    elastic = dk.Rule("elastic", lambda graph: not any(f for *_, f in graph.in_edges("detector", data="frequency")))
    assert list(dk.diagrams(3, rules=elastic)) == list(dk.diagrams(3, elastic=True))


def test_a_pattern_prunes_the_list_of_a_high_order(rule_file):
    boxes = rule_file('format_version = 3\n[rules.boxes]\nnodes = { a = "circle" }')
    assert list(dk.diagrams(6, rules=boxes, max_diagrams=100)) == list(dk.diagrams(6, boxes=6))


def test_a_search_under_a_predicate_is_bounded():
    never = dk.Rule("never", lambda graph: False)
    with pytest.raises(dk.LimitError, match="past the limit of 1,000,000"):
        dk.count(8, rules=never)
    with pytest.raises(dk.LimitError, match="past the limit of 50"):
        list(dk.diagrams(8, rules=never, limit=1, max_diagrams=50))


def test_a_search_for_a_rare_pattern_is_bounded(rule_file):
    rare = rule_file(HEAD + "nodes = {" + ", ".join(f'{name} = "box"' for name in "abcdefgh") + "}")
    for limit in (None, 1):
        with pytest.raises(dk.LimitError, match="past the limit of 1,000"):
            list(dk.diagrams(8, kind="ladder", allowed=False, rules=rare, limit=limit, max_diagrams=50))


def test_counting_under_a_pattern_needs_no_networkx(rule_file):
    code = f"import sys, diagramkit as dk; dk.count(5, rules={str(rule_file())!r}); print('networkx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"


def test_tables_of_counts_name_the_rules_as_text(rule_file, tmp_path):
    path = rule_file(NO_BOX_FEEDS_A_BOX.replace("no-box-feeds-a-box", '"=100%_{x}"'))
    dk.count(2, rules=path, output=[tmp_path / "c.csv", tmp_path / "c.tex"])
    head, ladder, _ = (tmp_path / "c.csv").read_text("utf-8").splitlines()
    assert head.endswith("allowed,forbidden by no closed loop,forbidden by '=100%_{x}")
    assert ladder.endswith("10,1,9,0,1")
    assert r"100\%" in (tmp_path / "c.tex").read_text("utf-8")


def test_the_command_rules_keeps_the_patterns(rule_file, tmp_path):
    dk.rules(3, rules=rule_file(), output=tmp_path / "named.toml")
    assert numbers(rules=tmp_path / "named.toml") == numbers(rules=rule_file())


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('nodes = { a = "bx" }', r"nodes\.a: 'box' or .* got 'bx'.*'box'"),
        ("nodes = {}", "nodes: .*at least 1"),
        ('arrows = ["a -> b"]', "nodes: this key is needed"),
        ('nodes = { a = "box" }\narrows = ["a -> c"]', "arrows: 'a -> c': 'c' is not among the nodes"),
        ('nodes = { a = "box", b = "any" }\narrows = ["a to b"]', "arrows: an arrow is written"),
        ('nodes = { a = "box", b = "any" }\narrows = ["a -dotted-> b"]', "arrows: .*'solid' or 'dashed' is needed"),
        ('nodes = { a = "box" }\narrows = ["a -> a"]', "arrows: .*from a node to itself"),
        ('nodes = { a = "detector", b = "box" }\narrows = ["a -> b"]', "arrows: .*no arrow leaves the detector"),
        ("nodes = {" + ", ".join(f'{name} = "any"' for name in "abcdefghi") + "}", "nodes: .*at most 8"),
    ],
)
def test_a_bad_pattern_names_its_file_and_its_key(rule_file, body, message):
    with pytest.raises(dk.InputError, match=rf"mine\.toml: rules\.no-box-feeds-a-box\.{message}"):
        dk.count(rules=rule_file(HEAD + body))


@pytest.mark.parametrize(
    "arrow", ["far-box->b", "far-box -> b", "far-box -Solid-> b", "far-box-dashed->b", "far-box → b"]
)
def test_arrows_are_read_as_people_type_them(rule_file, arrow):
    path = rule_file(HEAD + f'nodes = {{ far-box = "Box", b = "box" }}\narrows = ["{arrow}"]')
    assert not dk.diagram("a2 b5", rules=path).allowed


def test_bad_rules_from_python_are_refused(rule_file):
    for given, message in (
        (no_box_feeds_a_box, "a function needs a name"),
        (dk.Rule("silent", lambda graph: None), "returned None"),
        (dk.Rule("wordy", lambda graph: "too many boxes"), "returned 'too many boxes'"),
        (dk.load(ROOT / "tests" / "data" / "format-8" / "catalog-rules.json").rules, "its verdicts and not its code"),
        (dk.Rule("no closed loop", nx.is_tree), "one of the paper's rules has this name"),
        ([rule_file(), dk.Rule("no-box-feeds-a-box", nx.is_tree)], "clashes with"),
    ):
        with pytest.raises(dk.InputError, match=message):
            dk.count(2, rules=given)
    for arguments in (("a\nb", nx.is_tree), (3, nx.is_tree), ("name", "function")):
        with pytest.raises(dk.InputError, match="is needed"):
            dk.Rule(*arguments)
    with pytest.raises(ZeroDivisionError) as failure:
        dk.count(1, rules=dk.Rule("broken", lambda graph: 1 / 0))
    assert failure.value.__notes__ == ["This happened in the rule 'broken', for the graph of (a1)."]
