import codecs
import re
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, topologies

import diagramkit as dk
from diagramkit.combiner.blocks import build_block
from diagramkit.combiner.rule_file import BlockRule, ProductRule
from diagramkit.combiner.rule_set import load_rules
from diagramkit.combiner.wiring import build_product
from diagramkit.graph.arrows import Kind

TRIPLE = (ROOT / "rules" / "triple.toml").read_text(encoding="utf-8")
ACCENTED = TRIPLE.replace("[products.crossed-2]", '[products."croisé"]')


@pytest.fixture
def rules(tmp_path):
    def write(content):
        path = tmp_path / "my rules.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def product(blocks, solid, dashed):
    def arrows(text):
        return [arrow.replace(">", " -> ").replace("det", "detector") for arrow in text.split()]

    return f"{TRIPLE}\n[products.mine]\nblocks = {list(blocks)}\nsolid = {arrows(solid)}\ndashed = {arrows(dashed)}\n"


def test_the_example_in_the_files_comments_works(rules):
    example = "\n".join(re.findall(r"(?m)^#   (.*)", TRIPLE))
    path = rules(f"{TRIPLE}\n{example}\n")
    assert [(c.name, c.weight, c.allowed) for c in dk.count(rules=path)][-1] == ("my-chain", 24, 250)
    assert dk.diagram("a2 b5 b3 b1", rules=path).topology.notation == "o(o(o(o)))"
    assert [c.name for c in dk.count(4, rules=path)] == ["my-chain"] + [None] * 9


def test_the_shipped_files_name_every_topology_up_to_order_four():
    assert all(count.name for count in dk.count("1:4"))
    assert dk.count(rules=ROOT / "rules" / "quadruple.toml") == dk.count(4)


@pytest.mark.parametrize("path", sorted((ROOT / "rules").glob("*.toml")), ids=lambda path: path.name)
def test_the_shipped_files_obey_the_rules(path):
    """Only a file that is asked for by its path is put to them."""
    assert set(load_rules(path).products) <= set(load_rules(None).products)


@settings(max_examples=40)
@given(topologies(1, 6), st.randoms())
def test_a_wiring_gives_its_topology_however_its_atoms_are_numbered(topology, random):
    numbers = random.sample(range(topology.order), topology.order)
    blocks, arrows = (
        {},
        {kind: [f"{numbers[topology.spine[end]] + 1} -> detector"] for kind, end in zip(Kind, (-1, 0), strict=True)},
    )
    for atom, inputs in enumerate(topology.inputs):
        ports = {f"{kind} {numbers[source]}": kind for source, kind in random.sample(inputs, len(inputs))}
        blocks[f"B{numbers[atom]}"] = build_block(f"B{numbers[atom]}", BlockRule(inputs=ports), "")
        for source, kind in inputs:
            arrows[kind].append(f"{numbers[source] + 1} -> {numbers[atom] + 1}:{kind} {numbers[source]}")
    rule = ProductRule(blocks=sorted(blocks), solid=arrows[Kind.SOLID], dashed=arrows[Kind.DASHED])
    found = build_product("mine", rule, blocks, "", judged=True)
    assert found.topology.canonical() == topology.canonical()
    assert [found.written.index(atom) for atom in found.topology.spine] == [numbers[atom] for atom in topology.spine]
    for block, inputs in zip(found.blocks, found.topology.inputs, strict=True):
        assert [port.name for port in block.inputs] == [f"{kind} {found.written.index(a)}" for a, kind in inputs]


def test_a_mirrored_wiring_keeps_its_direction_and_gives_conjugate_values(rules):
    path = rules("""format_version = 1
        [blocks.A]
        [blocks.C]
        inputs = { p = "dashed" }
        [blocks.J]
        inputs = { spine = "solid", plus = "dashed", minus = "solid" }
        [products.mirror]
        blocks = ["A", "J", "C"]
        solid = ["1 -> 2:minus", "3 -> 2:spine", "2 -> detector"]
        dashed = ["1 -> 2", "2 -> 3", "3 -> detector"]""")
    assert [(c.topology, c.weight, c.allowed) for c in dk.count(3, rules=path) if c.name] == [("o-o(o)", 12, 46)]
    physics = {"rabi": 1.3, "detuning": 0.6, "nu": 0.45}
    mirrored = dk.value("a2 j9 c1", rules=path, **physics).values
    assert mirrored == pytest.approx(dk.value("a2 g9 d1", **physics).values.conj(), rel=1e-12, abs=0)
    # j2 has the first of the declared ports on its solid circle.
    assert dk.diagram("a1 j2 c1", rules=path).code == "o-o(o):0.4.0"


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + ACCENTED.encode(),
        *(ACCENTED.encode(encoding) for encoding in ("utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")),
        ACCENTED.replace("\n", "\r\n"),
        ACCENTED.replace("\n", "\r"),
        unicodedata.normalize("NFD", ACCENTED),
        ACCENTED.replace('"solid"', '"Solid"').replace('"dashed"', '" DASHED "').replace("> detector", "> Detector"),
        ACCENTED.replace(" -> ", "→"),
    ],
    ids=lambda _: "",
)
def test_files_as_people_save_them(rules, content):
    expected = list(dk.diagrams(rules=rules(ACCENTED)))
    assert expected[-1].product.name == "croisé"
    assert list(dk.diagrams(rules=rules(content))) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TRIPLE.replace("inputs =", "inptus =", 1), r"blocks\.B: unknown key 'inptus'. Did you mean 'inputs'"),
        (TRIPLE.replace('"solid"', '"soild"', 1), r"blocks\.B\.inputs\.-: .*Did you mean 'solid'"),
        (TRIPLE.replace("format_version = 1", ""), "format_version: this key is needed"),
        (TRIPLE.replace("format_version = 1", "format_version = 4\nnew = 1"), "Upgrade"),
        (TRIPLE.replace('g2 = ["A-"]', 'g2 = ["A"]'), r"blocks\.G\.terms\.g2: 'A' is not among the inputs"),
        (TRIPLE.replace('g2 = ["A-"]', "g2 = []"), "name the same term"),
        (TRIPLE.replace('g2 = ["A-"]', 'g2 = ["A-", "A-"]'), "stands twice"),
        (TRIPLE.replace('box = "g9"', 'box = "a2"'), "share the term name 'a2'"),
        (TRIPLE.replace('box = "g9"', 'box = "g\\n9"'), "printable"),
        (TRIPLE + "[blocks.Ω]\n", "needs quotes"),
        (TRIPLE.replace('"g9"', "“g9”"), "straight quotes"),
        (TRIPLE.replace("box = ", "box =\xa0"), r"The line is .box =\\xa0"),
        (TRIPLE + "[blocks", r"not valid TOML.*at "),
        (TRIPLE.replace("crossed-2]", '"рассеяние"]').encode("cp1251"), r"line \d+: .*Save the file as UTF-8"),
        (product("AZ", "1>2 2>det", "1>2 2>det"), "'Z' is not declared"),
        (product("AC", "1>2 2>det", "1>2 2>det"), "block C has 0 solid ports"),
        (product("AE", "1>2:1- 2>det", "1>2:1+ 2>det"), "no arrow reaches the port '3-'"),
        (product("AEA", "1>2 3>2 2>det", "1>2 3>2 2>det"), "has 2 solid ports. Name one"),
        (product("AB", "1>2 2>det", "1>2"), "atom 2 emits no dashed arrow"),
        (product("AB", "1>2 2>det", "1>5 2>det"), "numbered 1 to 2"),
        (product("AB", "1>2 2>detetor", "1>2 2>det"), "an arrow is written"),
        (product("AA", "1>det 2>det", "1>det 2>det"), "the detector has a solid arrow already"),
        (product("AB", "1>2 1>det 2>2", "1>2 2>det"), r"mine\.solid: the rule 'ports match' .* atom 1 emits 2 solid"),
        (product("AEA", "1>2:1- 3>2:1- 2>det", "1>2:1+ 3>2:3+ 2>det"), "2 arrows reach the port '1-' of atom 2"),
        (product("AB", "1>det 2>2", "1>det 2>2"), r"mine\.solid: the rule 'no recurrence' .* 2 -> 2 are"),
        (product("ABB", "1>2 2>3 3>det", "1>3 3>2 2>det"), "the disorder average kills"),
        (product("ABB", "1>det 2>3 3>2", "1>det 2>3 3>2"), "2 -> 3 -> 2 are recurrent"),
        (product("BBA", "3>2 2>1 1>det", "3>2 2>1 1>det"), "share the topology"),
        ("a = " + "[" * 100_000, "nests too deeply"),
        ("a" + ".a" * 100_000 + " = 1", "limit of 50 parts"),
        ("#" * 4_000_001, "limit of 4,000,000 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_bad_rule_files_are_explained(rules, content, message):
    path = rules(content)
    with pytest.raises(dk.InputError, match=message) as error:
        dk.count(rules=path)
    assert str(path) in str(error.value)


def test_awkward_names_read_back(awkward_rules):
    for diagram in dk.diagrams(rules=awkward_rules):
        assert dk.diagram(diagram.label, rules=awkward_rules) == diagram
