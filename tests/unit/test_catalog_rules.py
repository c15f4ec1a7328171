"""A catalog stores the rules in force, and every format says which one forbids a diagram."""

import csv
import json
import pickle
import runpy
from collections import Counter

import jsonschema
import networkx as nx
import pytest
from support import ROOT

import diagramkit as dk
from diagramkit.export.catalog.schema import json_schema
from diagramkit.export.drawing.layout import diagram_scene

SAMPLES = ROOT / "tests" / "data" / "format-8"
LOOP, PATTERN, PYTHON = "no closed loop", "=1+1", "</script><b>"
BOX_FEEDS_BOX = {"nodes": {"a": "box", "b": "box"}, "arrows": ["a -> b"]}


def no_first_box(graph):
    return dk.Verdict("the first atom is a box.", nodes=["1b"]) if "1b" in graph else True


def pattern_file(path, name, nodes, arrows=()):
    shapes = ", ".join(f'{node} = "{shape}"' for node, shape in nodes.items())
    text = f'format_version = 3\n[rules."{name}"]\nnodes = {{ {shapes} }}\narrows = {json.dumps(list(arrows))}\n'
    path.write_text(text, encoding="utf-8")
    return path


@pytest.fixture
def pattern(tmp_path):
    return pattern_file(tmp_path / "pattern.toml", PATTERN, **BOX_FEEDS_BOX)


@pytest.fixture
def rules(pattern):
    return [pattern, dk.Rule(PYTHON, lambda graph: no_first_box(graph))]  # A lambda does not pickle.


def verdicts(catalog):
    return {diagram.label: diagram.verdict for diagram in catalog}


@pytest.mark.parametrize("suffix", [".json", ".jsonl"])
def test_a_loaded_or_pickled_catalog_has_the_same_verdicts(tmp_path, rules, suffix):
    catalog = dk.catalog(2, rules=rules, forbidden=True, rabi=1, nu=0, jobs=1, output=tmp_path / f"c{suffix}")
    assert Counter(d.forbidden_by for d in catalog) == {None: 13, LOOP: 1, PATTERN: 2, PYTHON: 3}
    for copy in (dk.load(tmp_path / f"c{suffix}"), pickle.loads(pickle.dumps(catalog))):
        assert copy == catalog and verdicts(copy) == verdicts(catalog)
        assert [count.forbidden_by for count in copy.counts] == [c.forbidden_by for c in dk.count(2, rules=rules)]


def test_catalogs_under_other_rules_differ(pattern):
    assert dk.catalog(1, rules=pattern) != dk.catalog(1)
    first, second = (dk.catalog(1, limit=1, forbidden=True, rules=dk.Rule("r", lambda _, a=a: a)) for a in (0, 1))
    assert list(first) == list(second) and first != second


def test_the_samples_hold_their_rules(rules, tmp_path):
    assert dk.load(SAMPLES / "catalog-pattern.jsonl") == dk.catalog(topology="o-o", rules=rules[0], forbidden=True)
    stored, made = dk.load(SAMPLES / "catalog-rules.json"), dk.catalog(2, rules=rules, forbidden=True)
    assert stored == made and verdicts(stored) == verdicts(made)
    dk.save(stored, tmp_path / "c.json")
    document = json.loads((tmp_path / "c.json").read_text("utf-8"))
    jsonschema.validate(document, json_schema())
    assert document["rules"] == [
        {"name": LOOP, "kind": "paper", "pattern": None},
        {"name": PATTERN, "kind": "pattern", "pattern": BOX_FEEDS_BOX},
        {"name": PYTHON, "kind": "python", "pattern": None},
    ]


def test_counts_under_a_rule_in_python_are_stored_or_unknown(tmp_path, rules):
    direct = dk.catalog(2, rules=rules, limit=2, output=[tmp_path / "c.json", tmp_path / "direct.html"])
    dk.catalog(source=tmp_path / "c.json", output=tmp_path / "converted.html")
    assert (tmp_path / "converted.html").read_bytes() == (tmp_path / "direct.html").read_bytes()
    assert sum(count.allowed for count in direct.counts) == 13
    dk.catalog(6, rules=rules, limit=2, output=tmp_path / "c.json")
    assert dk.catalog(source=tmp_path / "c.json", output=tmp_path / "c.html").counts is None
    assert '<td class="allowed">?</td>' in (tmp_path / "c.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"b":"box"', '"b":"circle"', r"diagrams\.\d+: allowed: .* does not fit"),
        ('"forbidden_by":"=1+1"', '"forbidden_by":"other"', "forbidden_by: 'other' does not fit"),
        ("a -> b", "a -> c", r"rules\.2\.pattern\.arrows: .*'c' is not among the nodes"),
        ('"kind":"python"', '"kind":"pattern"', r"rules\.3: pattern"),
        ('"kind":"python"', '"kind":"paper"', "none of the paper's rules"),
        ('"name":"</script><b>"', '"name":"=1+1"', "a name stands twice"),
        ('"nodes":["1b"]', '"nodes":["7b"]', r"diagrams\.\d+: .*'7b', which is no node"),
        (',"fault":{"objection":"the first atom is a box.","nodes":["1b"],"arrows":[]}', "", "fault: this key"),
        ('"no closed loop":0', '"no closed loop":99', "has only 10 diagrams"),
        ('"no closed loop":0,', "", "needed for each rule"),
    ],
)
def test_an_edited_rule_or_verdict_is_explained(tmp_path, old, new, message):
    text = (SAMPLES / "catalog-rules.json").read_text("utf-8")
    (tmp_path / "c.json").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(dk.InputError, match=rf"c\.json: .*{message}"):
        dk.load(tmp_path / "c.json")


def test_every_format_names_the_rules(tmp_path, rules):
    paths = {suffix: tmp_path / f"c.{suffix}" for suffix in ("csv", "graphml", "py", "wl")}
    catalog = dk.catalog(2, rules=rules, forbidden=True, output=list(paths.values()))
    names, by_label = [LOOP, PATTERN, PYTHON], {d.label: d.forbidden_by for d in catalog if not d.allowed}
    assert "'=1+1' forbids the pattern a = box, b = box with a -> b; '</script><b>' forbids" in catalog.notes

    with paths["csv"].open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["label"]: row["forbidden_by"].lstrip("'") for row in rows if row["forbidden_by"]} == by_label
    assert [rule["name"] for rule in json.loads(rows[0]["rules"])] == names
    assert not any(cell.startswith("=") or '"=' in cell for row in rows for cell in row.values())

    graph = nx.read_graphml(paths["graphml"])
    assert {
        data["label"]: data["forbidden_by"] for _, data in graph.nodes(data=True) if "forbidden_by" in data
    } == by_label
    assert {data["diagram"] for _, data in graph.nodes(data=True) if data.get("at_fault")} == by_label.keys()
    assert sum("at_fault" in data for *_, data in graph.edges(data=True)) == 4
    table = catalog.to_pandas()
    assert table.set_index("label")["forbidden_by"].dropna().to_dict() == by_label
    assert table.attrs["rules"] == json.loads(graph.graph["rules"]) == json.loads(rows[0]["rules"])

    program = runpy.run_path(str(paths["py"]))
    assert (program["RULES"], program["FORBIDDEN_BY"]) == (names, by_label)
    package = paths["wl"].read_text("utf-8")
    assert 'RULES = {"no closed loop", "=1+1", "</script><b>"};' in package
    assert 'FORBIDDENBY["(a2)(b5)"] = "=1+1";' in package


def test_further_rules_apply_to_a_stored_catalog(tmp_path, rules):
    physics = {"rabi": 1, "nu": 0, "jobs": 1}
    dk.catalog(2, **physics, output=(path := tmp_path / "c.json"))
    result = dk.catalog(source=path, rules=rules, output=tmp_path / "fewer.json")
    assert result == dk.load(tmp_path / "fewer.json") == dk.catalog(2, rules=rules, **physics)
    assert result.left_out[1] == "the diagrams that the rule '=1+1' forbids"
    assert dk.catalog(source=tmp_path / "fewer.json", rules=rules[0]) == result

    ranked = dk.catalog(source=path, top=99)
    assert dk.catalog(source=ranked, rules=rules).ranking.total == ranked.ranking.total
    assert dk.catalog(source=path, rules=rules, top=99).ranking.ranked == 13
    dropped = dk.catalog(source=ranked, rules=rules, only_forbidden=True, output=tmp_path / "dropped.json")
    assert [value for _, value in dropped.entries()] == [None] * 5 and dk.load(tmp_path / "dropped.json") == dropped

    whole = dk.catalog(source=dk.catalog(2, forbidden=True), rules=rules)
    assert verdicts(whole) == verdicts(dk.catalog(2, forbidden=True, rules=rules))


def test_further_rules_cannot_replace_a_rule_or_a_name(tmp_path, pattern, awkward_rules):
    other = pattern_file(tmp_path / "other.toml", PATTERN, {"a": "box"})
    with pytest.raises(dk.InputError, match="has another rule with the name"):
        dk.catalog(source=dk.catalog(2, rules=pattern), rules=other)
    with pytest.raises(dk.InputError, match="its own topologies and names"):
        dk.catalog(source=dk.catalog(2), rules=awkward_rules)
    assert dk.catalog(source=SAMPLES / "catalog-rules.json", rules=dk.Rule("all", lambda _: True)).counts is None


@pytest.mark.parametrize(
    ("nodes", "arrows", "red"),
    [
        ({"a": "box"}, [], (0, 1, 0)),
        ({"a": "circle", "b": "box"}, ["a -dashed-> b"], (1, 1, 1)),
        ({"a": "box", "b": "detector"}, ["a -> b", "a -> b"], (0, 1, 2)),
    ],
)
def test_a_picture_marks_just_what_is_at_fault(tmp_path, nodes, arrows, red):
    scene = diagram_scene(dk.diagram("(a1)(b5)", rules=pattern_file(tmp_path / "r.toml", "r", nodes, arrows)))
    assert tuple(sum(shape.red for shape in shapes) for shapes in (scene.discs, scene.rectangles, scene.lines)) == red
