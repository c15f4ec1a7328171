"""The blocks and the rule file of any order, and rule files that include others or give topologies."""

import csv
import shutil

import pytest
from hypothesis import given, settings
from support import ROOT, chain, topologies

import diagramkit as dk
from diagramkit.export.verdicts import fault_sentence

HEAD = "format_version = 2\n"
FIVE = '[products.five]\ntopology = "o-o-o-o-o"\nblocks = ["C", "F", "F", "F", "D"]\n'


def written(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.toml").write_text(HEAD + text, encoding="utf-8")
    return folder / f"{next(iter(files))}.toml"


def test_the_blocks_of_the_paper_and_of_its_sequel(cli):
    found = cli("blocks", "--order", 5, "--json").json["blocks"]
    assert "".join(block["name"] for block in found) == "ABCDEFGHIJKLMN"
    assert [block["terms"] for block in found] == [2, 5, 3, 3, 17, 5, 9, 65, 17, 9, 33, 257, 65, 129]
    assert [block["first_order"] for block in found] == [1, *[2] * 3, *[3] * 3, *[4] * 4, *[5] * 3]
    assert [block["name"] for block in found if block["new"]] == [block.name for block in dk.blocks(5, new=True)]
    assert found[2]["inputs"] == [{"name": "+", "kind": "dashed"}]
    assert cli("blocks").out.count(" new ") == 3
    assert [block.name for block in dk.blocks(8)][:14] == list("ABCDEFGHIJKLMN")


def test_expansions_are_drawn_but_for_the_largest(tmp_path):
    dk.blocks(3, output=tmp_path / "b.svg")
    assert all(f">{term}<" in (tmp_path / "b.svg").read_text("utf-8") for term in ("A", "a2", "e17", "G", "g9"))
    with pytest.warns(dk.DiagramkitWarning, match="leaves out the blocks of more than 257 terms: Q, "):
        dk.blocks(6, new=True, output=tmp_path / "b.tikz")


@pytest.mark.parametrize("order", [1, 3, 6, pytest.param(10, marks=pytest.mark.slow)])
def test_a_written_file_names_everything_and_keeps_the_names_that_exist(tmp_path, order):
    text = dk.rules(order, output=(path := tmp_path / "rules.toml"))
    named, plain = dk.count(rules=path), dk.count(f"1:{order}")
    assert [(c.topology, c.weight, c.allowed) for c in named] == [(c.topology, c.weight, c.allowed) for c in plain]
    assert all(count.name and count.blocks for count in named)
    low = f"1:{min(order, 4)}"
    assert list(dk.diagrams(low, rules=path, allowed=None)) == list(dk.diagrams(low, allowed=None))
    assert text.count("[blocks.") == len(dk.blocks(order))
    if order < 10:
        assert dk.rules(rules=path) == text
        for diagram in dk.diagrams(order, rules=path, boxes=order - 1, merge=True, limit=3):
            assert dk.diagram(diagram.label.upper(), rules=path) == diagram


def test_a_users_names_and_wirings_are_kept(tmp_path, awkward_rules):
    mirror = written(
        tmp_path,
        mine="""[blocks.L]\n[blocks.spare]\ninputs = { x = "solid" }\nterms = { m1 = [] }
        [blocks.C]\ninputs = { p = "dashed" }
        [blocks.J]\ninputs = { spine = "solid", plus = "dashed", minus = "solid" }
        [products.triple-ladder-1]\nblocks = ["L", "J", "C"]
        solid = ["1 -> 2:minus", "3 -> 2:spine", "2 -> detector"]\ndashed = ["1 -> 2", "2 -> 3", "3 -> detector"]""",
    )
    for path in (awkward_rules, mirror):
        dk.rules(5, rules=path, output=tmp_path / "more.toml")
        assert set(dk.diagrams(rules=path)) <= set(dk.diagrams("1:3", rules=tmp_path / "more.toml"))
        assert all(count.name for count in dk.count("1:5", rules=tmp_path / "more.toml"))
    assert dk.count(topology="o-o", rules=tmp_path / "more.toml")[0].blocks == "(C)(spare)"


def test_what_no_rule_file_holds_is_refused(cli):
    assert "--topology" in cli("rules", "--order", 11).err
    assert "18 inputs" in cli("rules", "--topology", f"o({','.join('o' * 10)})").err
    assert "order-20-crossed-1" in cli("rules", "--topology", chain("crossed", 20)).out


@settings(max_examples=20)
@given(topologies(1, 7))
def test_any_topology_can_be_named(tmp_path_factory, topology):
    dk.rules(topology=topology, output=(path := tmp_path_factory.mktemp("rules") / "r.toml"))
    assert [count.topology for count in dk.count(rules=path)] == [topology.canonical().notation]


@pytest.mark.parametrize(("blocks", "label"), [("ABGD", "a2 b3 g5 d1"), ("GBAD", "g5 b3 a2 d1")])
def test_blocks_stand_along_the_light_or_as_in_the_notation(tmp_path, blocks, label):
    path = written(
        tmp_path, mine=f'include = "triple"\n[products.four]\ntopology = "o(o(o))-o"\nblocks = {list(blocks)}'
    )
    assert dk.diagram(label, rules=path).code == dk.diagram("a2 b3 g5 d1").code


def test_includes_count_from_their_file_and_may_meet_again(tmp_path, monkeypatch):
    (tmp_path / "sub").mkdir()
    shutil.copy(ROOT / "tests" / "data" / "format-1" / "rules.toml", tmp_path / "old.toml")
    written(tmp_path / "sub", left='include = ["base.toml"]', right='include = ["../sub/base.toml", "Double.toml"]')
    written(tmp_path / "sub", base='include = ["triple", "quadruple"]\n' + FIVE)
    path = written(tmp_path, mine='include = ["sub/left.toml", "sub/right.toml"]', ancient='include = "old.toml"')
    monkeypatch.chdir(ROOT)
    assert {count.name for count in dk.count(rules=path)} == {count.name for count in dk.count("2:4")} | {"five"}
    assert dk.count(rules=tmp_path / "ancient.toml") == dk.count(rules=tmp_path / "old.toml")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a": 'include = "tripel"'}, r"a\.toml: include: 'tripel' is missing.*Did you mean 'triple'"),
        ({"a": 'include = "b.toml"', "b": 'include = "c.toml"'}, r"b\.toml: include: 'c.toml' is missing"),
        ({"a": 'include = "."'}, r"a\.toml: include: '.' is missing"),
        ({"a": 'include = ""'}, r"a\.toml: include: a file name is needed"),
        ({"a": "include = 3"}, r"a\.toml: include: .*list"),
        ({"a": 'include = "a.toml"'}, r"a\.toml: include: 'a.toml' is circular"),
        ({"a": 'include = "b.toml"', "b": 'include = "a.toml"'}, r"b\.toml: include: .*a\.toml -> .*b\.toml -> .*a"),
        ({"a": 'include = "b.toml"', "b": "[blocks"}, r"a\.toml: include: .*b\.toml: not valid TOML"),
        ({"a": 'include = "triple"\n[blocks.G]'}, r"a\.toml: blocks\.G: the name clashes with .*triple\.toml"),
        ({"a": 'include = "triple"\n[blocks.X]\nbox = "g9"'}, r"a\.toml: blocks: 'G' of .*triple\.toml and 'X' share"),
        ({"a": 'include = "triple"\n' + FIVE.replace("five", "ladder-1")}, r"a\.toml: products\.ladder-1: the name"),
        ({"a": 'include = "triple"\n' + FIVE.replace("o-o-o-", "o-o-")}, r"five\.blocks: one is needed for each of"),
        ({"a": 'include = "triple"\n' + FIVE.replace('"D"', '"A"')}, r"atom 5 of .* 1 solid and 0 dashed inputs"),
        ({"a": 'include = "triple"\n' + FIVE.replace("o-o-o-", "o-x-")}, r"five\.topology: .*character 3"),
        ({"a": 'include = "triple"\n' + FIVE + "solid = []"}, r"five: either topology, or solid and dashed"),
        ({"a": "[blocks.A]"}, r"a\.toml: products: at least one"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_includes_and_topologies_are_explained(tmp_path, files, message):
    with pytest.raises(dk.InputError, match=message):
        dk.count(rules=written(tmp_path, **files))


def test_the_stored_sample_of_the_second_format_loads():
    path = ROOT / "tests" / "data" / "format-2" / "rules.toml"
    assert [count.allowed for count in dk.count(rules=path)] == [50, 68, 32, 46, 432]
    assert dk.diagram("c1 f3 f3 f3 d1", rules=path).leading_power == 2


def test_an_exact_spelling_wins(tmp_path):
    blocks = '[blocks.P]\n[blocks.Q]\ninputs = { s = "solid", d = "dashed" }\nterms = { Q1 = ["s"] }\n'
    path = written(tmp_path, pair=blocks + '[products.pair]\ntopology = "o(o)"\nblocks = ["P", "Q"]')
    assert [dk.diagram(f"p1 {term}", rules=path).label for term in ("Q1", "q1")] == ["(p1)(Q1)", "(p1)(q1)"]


def test_a_loop_tells_two_atoms_with_one_term_apart():
    assert "solid circle of the 1st f4 to the dashed circle of the 2nd f4" in fault_sentence(dk.diagram("c1 f4 f4 d1"))


def test_counts_as_csv(cli, tmp_path, awkward_rules):
    assert cli("count", "-o", "c.csv").code == cli("count", "--totals", "--order", 40, "-o", "t.csv").code == 0
    dk.count(rules=awkward_rules, output=tmp_path / "n.csv")
    counts, totals, names = (
        list(csv.DictReader((tmp_path / f"{name}.csv").read_text("utf-8-sig").splitlines())) for name in "ctn"
    )
    assert [row["allowed"] for row in counts] == ["50", "68", "32", "46"]
    assert sum(int(row["weight"]) for row in totals) == 40**40
    assert names[0]["name"] == "'=1+1"


@pytest.mark.parametrize("names", ["", 'include = ["triple"]\n'])
def test_a_written_file_keeps_the_patterns(tmp_path, names):
    pattern = '[rules."no \\"box\\" feeds a box"]\nnodes = { a = "box", b = "box" }\narrows = ["a -> b"]\n'
    (own := tmp_path / "own.toml").write_text(f"format_version = 3\n{names}{pattern}", "utf-8")
    dk.rules(4, rules=own, output=(path := tmp_path / "four.toml"))
    counts = dk.count(4, rules=path)
    assert all(count.name for count in counts)
    assert sum(count.allowed for count in counts) == 2520
    assert list(counts[0].forbidden_by)[-1] == 'no "box" feeds a box'


def test_no_file_is_written_for_a_python_rule(tmp_path):
    with pytest.raises(dk.InputError, match="'mine' is a Python function"):
        dk.rules(2, rules=dk.Rule("mine", lambda _: True), output=tmp_path / "two.toml")
    assert not list(tmp_path.iterdir())
