"""How formulas look, how they are stored, and what is refused."""

import json
import pickle
import re
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import sympy
from support import ROOT, chain, program

import diagramkit as dk
from diagramkit.combiner import rule_file
from diagramkit.formulas.cost import admitted
from diagramkit.formulas.ratios import irreducible_factors
from diagramkit.formulas.request import Request
from diagramkit.formulas.variables import Variables
from diagramkit.options.groups import Selection
from diagramkit.options.selection import select_products

MISSPELLED = {"topology": "o", "name": None, "kind": "ladder", "weight": 1, "strong_drive": {}}
MISSPELLED |= {"elastic": "2*rabbi", "inelastic": "0", "spectrum": None}
REQUESTS = {
    "series": {"order": "2:3", "power": 6},
    "exact": {"order": 2, "detuning": "3/2"},
    "part": {"order": 2, "boxes": 1, "detuning": 0},
    "diagram": {"label": "a2 g9 d1", "power": 8},
    "circle": {"label": "<σ->^(-+)"},
    "box": {"label": "P^(-)"},
}


@pytest.fixture(scope="module", params=REQUESTS)
def derived(request):
    return dk.formula(**REQUESTS[request.param], jobs=1)


def expressions(derived):
    return [right for _, equations in derived._sections() for _, _, right in equations]


def test_formulas_look_as_the_paper():
    chain_of_three = dk.formula("ladder-1", power=4).ladder
    assert chain_of_three.spectrum.text == (
        "3*rabi**4*(3*(1 + detuning**2) + 4*detuning*nu + 2*nu**2)**2"
        "/(32*pi*(1 + detuning**2)**3*(1 + (detuning + nu)**2)**3*(1 + (detuning - nu)**2))"
    )
    assert chain_of_three.elastic.latex == (
        r"\frac{3 \Omega^{2}}{32 (1+\delta^{2})^{3}}-\frac{27 \Omega^{4}}{32 (1+\delta^{2})^{4}}"
    )
    assert "((detuning + nu)**2 + 1)**3" in str(chain_of_three.spectrum.to_sympy())
    assert "(4 + (3 + 2*nu)**2)" in dk.formula(2, power=4, detuning="3/2").ladder.spectrum.text


def test_a_long_polynomial_gets_the_factors_that_flint_finds():
    NU, SATURATION, DETUNING = (Variables()[name] for name in ("nu", "s", "detuning"))
    first, second = (NU + DETUNING + 2 * SATURATION + 1) ** 8 - 3, (NU - DETUNING + 3) ** 14 + SATURATION
    for polynomial in (-6 * first * (DETUNING + 1) ** 2 * (SATURATION - NU), first * second / 7, first**2 * NU):
        (constant, factors), (expected, pairs) = irreducible_factors(polynomial), polynomial.factor()
        assert (constant, sorted(map(str, factors))) == (expected, sorted(map(str, pairs)))


def from_latex(latex):
    """Reads the little LaTeX that formulas have."""
    latex = latex.replace("\\hfil\\break\n", "")
    text = re.sub(
        r"\\allowbreak\n|\\discretionary\{\}\{\\hbox\{\$\\times\$\}\}\{\}\n", lambda m: " " * ("$" in m[0]), latex
    )
    text = re.sub(r"\^\{(-?\d+)\}", r"**(\1) ", re.sub(r"_\{(\d+)\}", r"\1", text)).replace("}{", ")/(")
    words = {r"\frac{": "((", "}": "))", r"\bigl[": "(", r"\bigr]": ")", r"\times": " "}
    for old, new in (words | {r"\Omega": "rabi", r"\delta": "detuning", "\\": ""}).items():
        text = text.replace(old, new)
    return re.sub(r"(?<=[\w)])\s+(?=[\w(])", "*", re.sub(r"\bi\b", "I", text))


def test_text_sympy_and_latex_say_the_same(derived):
    for expression in expressions(derived):
        names = sorted(set(re.findall(r"[a-z]\w*", expression.text)) - {"pi"})
        point = {sympy.Symbol(name): sympy.Rational(k + 3, 7) for k, name in enumerate(names)}
        expected = sympy.sympify(expression.text).xreplace(point).n(30)
        forms = (
            sympy.sympify(expression),
            *map(sympy.sympify, map(from_latex, (expression.latex, expression.latex_inline))),
        )
        assert all(abs(form.xreplace(point).n(30) - expected) <= 1e-25 * abs(expected) for form in forms), expression


def overfull(folder, name):
    subprocess.run([program("pdflatex"), "-interaction=batchmode", name], cwd=folder, check=True, timeout=120)
    return (folder / name).with_suffix(".log").read_text("latin-1").count("Overfull")


def test_a_document_of_formulas_fits_its_columns(derived, tmp_path):
    dk.save(derived, tmp_path / "formulas.tex")
    assert overfull(tmp_path, "formulas.tex") == 0


def test_a_fragment_fits_a_column_where_plain_latex_does_not(tmp_path, awkward_rules):
    dk.formula(
        rules=awkward_rules, detuning="123456789/1000", spectrum=False, output=tmp_path / "part.tex", fragment=True
    )
    plain = rf"\[{dk.formula(2, spectrum=False).ladder.elastic.latex}\]"
    for body, expected in ((r"\input{part}", 0), (plain, 1)):
        (tmp_path / "a.tex").write_text(
            rf"\documentclass[twocolumn]{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
        )
        assert overfull(tmp_path, "a.tex") == expected


def test_names_stay_text(tmp_path, awkward_rules):
    (diagram, *_) = (d for d in dk.diagrams(rules=awkward_rules) if "<img" in d.label)
    derived = dk.formula(diagram, power=6, output=tmp_path / "a.tex")
    assert overfull(tmp_path, "a.tex") == 0
    assert diagram.label in str(derived) and "<img" not in derived._repr_markdown_()


def test_every_output_marks_a_part_and_keeps_the_name_of_a_rule_as_text(tmp_path):
    name = r"<img> $x_1$ *%& \input{a}"
    rule = dk.Rule(name, lambda graph: len(graph) > 3)
    paths = [tmp_path / f"a.{suffix}" for suffix in ("txt", "tex", "json")]
    part = dk.formula(2, rules=rule, elastic=False, power=8, jobs=2, output=paths)
    assert part.left_out == (f"the diagrams that the rule '{name}' forbids", "all but the inelastic diagrams")
    assert part.left_out == part.crossed.left_out == part.topologies[0].left_out == dk.load(paths[2]).left_out
    for text in (paths[0].read_text("utf-8"), paths[1].read_text("utf-8"), part._repr_markdown_(), str(part.ladder)):
        assert "Only a part" in text and "all but the inelastic diagrams" in text
    assert "in part" in repr(part) and "<img" not in part._repr_markdown_() and "$x" not in part._repr_markdown_()
    assert overfull(tmp_path, "a.tex") == 0
    whole = dk.formula(2, power=2, merge=True)
    assert whole.left_out == () and "part" not in f"{whole} {whole!r}"


@pytest.mark.parametrize("given", ["a2 b5", dk.diagram("a2 b5")], ids=["label", "object"])
def test_a_diagram_that_a_rule_forbids_has_no_formula(given):
    with pytest.raises(dk.InputError, match="The rule 'some circle' forbids it"):
        dk.formula(given, rules=dk.Rule("some circle", lambda graph: len(graph) > 3))


def test_the_sample_of_a_part_loads():
    stored = dk.load(ROOT / "tests" / "data" / "format-8" / "formulas-part.json")
    assert stored == dk.formula(2, boxes=1, detuning=0, spectrum=False) and stored.left_out
    assert dk.load(ROOT / "tests" / "data" / "format-6" / "formulas-orders.json").left_out == ()


def test_a_notebook_typesets_them(derived):
    shown = derived._repr_markdown_()
    assert shown.count(r"$\displaystyle") >= len(expressions(derived)) and "\\allowbreak" not in shown
    for piece in re.findall(r"\$(.*?)\$", shown + expressions(derived)[0]._repr_latex_()):
        assert piece.count("{") == piece.count("}") and "discretionary" not in piece


def test_formulas_come_back_whole(derived, tmp_path):
    dk.save(derived, [tmp_path / "a.json", tmp_path / "a.txt"])
    assert dk.load(tmp_path / "a.json") == derived == pickle.loads(pickle.dumps(derived))
    assert hash(dk.load(tmp_path / "a.json")) == hash(derived)
    assert (tmp_path / "a.txt").read_text("utf-8") == f"{derived}\n"
    dk.save(dk.load(tmp_path / "a.json"), tmp_path / "a.tex", fragment=True)
    assert "documentclass" not in (tmp_path / "a.tex").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("topologies", {"order": "1:2", "power": 4}),
        ("diagram", {"label": "c3 d1", "detuning": 1}),
        ("box", {"label": "P_m"}),
    ],
)
def test_the_first_format_loads(name, asked):
    stored, now = dk.load(ROOT / "tests" / "data" / "format-4" / f"formulas-{name}.json"), dk.formula(**asked)
    assert type(stored) is type(now) and (stored.power, stored.detuning) == (now.power, now.detuning)
    first, second = (each.expression if name == "box" else expressions(each)[1] for each in (stored, now))
    point = dict(zip(sympy.symbols("rabi s detuning nu omega"), (0.3, 0.7, 1.1, 0.4, 0.9), strict=True))
    assert complex(first.to_sympy().xreplace(point)) == pytest.approx(complex(second.to_sympy().xreplace(point)), abs=0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"enhancement": "__import__('os').getcwd()"}, "a formula of names"),
        ({"enhancement": "0.5*s"}, "a formula of names"),
        ({"topologies": [MISSPELLED], "orders": []}, "no symbol"),
        ({"format_version": 5}, "Upgrade"),
        ({"orders": []}, "not the orders"),
        ({"detuning": "1/0"}, "detuning"),
        ({"symbols": ["dephasing"]}, "no number 'dephasing'"),
        ({"enhancement": "sqrt(s)"}, "a formula of names"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, message):
    dk.save(dk.load(ROOT / "tests" / "data" / "format-4" / "formulas-topologies.json"), tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text("utf-8"))
    (tmp_path / "a.json").write_text(json.dumps(document | change), "utf-8")
    with pytest.raises(dk.InputError, match=message):
        dk.load(tmp_path / "a.json")


def test_the_keys_of_json(cli):
    series = cli("formula", "--order", 4, "--power", 4, "--json").json
    assert [part["topology"] for part in series["topologies"]] == [str(each) for each in dk.topologies(4)]
    exact, single = cli("formula", "--detuning", "3/2", "--json").json, cli("formula", "c3", "d1", "--json").json
    for document, symbols in ((series, "rabi detuning nu"), (exact, "s"), (single, "s detuning nu")):
        parts = [*document["topologies"], document["ladder"], document["crossed"]]
        texts = [part[name] for part in parts for name in ("elastic", "inelastic", "spectrum")]
        assert {str(symbol) for text in filter(None, texts) for symbol in sympy.sympify(text).free_symbols} == set(
            symbols.split()
        )
    assert exact["ladder"]["spectrum"] is None and exact["detuning"] == "3/2"
    assert single["inelastic"] == single["crossed"]["inelastic"] != single["ladder"]["inelastic"] == "0"


def test_the_command_says_that_it_has_left_out_a_long_spectrum(cli):
    rubidium = ("formula", "--topology", "o(o)", "--atom", "Rb85", "--channel", "h-perp")
    assert "--spectrum" in cli(*rubidium).err and not cli("formula", "--order", 1, "--atom", "Rb85").err


def test_the_command_prints_or_writes(cli, tmp_path):
    printed = cli("formula", "--order", 5, "--power", 2, "--no-spectrum").out
    assert "22 more topologies are zero" in printed and "spectrum" not in printed
    assert cli("formula", "--order", 5, "--power", 2, "--no-spectrum", "-o", "a.txt").out == "wrote a.txt\n"
    assert (tmp_path / "a.txt").read_text("utf-8") == printed


@pytest.mark.parametrize(
    "given", ["3/2", " 3 / 2", "1.5", "15e-1", 1.5, Fraction(3, 2), sympy.Rational(3, 2), "0.75Gamma"]
)
def test_ways_to_fix_the_detuning(given):
    assert dk.formula(1, detuning=given).detuning == Fraction(3, 2)


def test_a_float_is_the_fraction_that_was_meant():
    found = [str(dk.formula(1, detuning=x).detuning) for x in (np.float64(-0.1), 1 / 3, 0.123456789, np.int64(2))]
    assert found == ["-1/10", "1/3", "123456789/1000000000", "2"]


def test_a_drawn_diagram_has_the_formula_of_its_label(tmp_path):
    (tmp_path / "drawn.toml").write_text(
        'nodes = { a = { shape = "box", atom = 1 } }\narrows = ["a -solid-> detector", "a -dashed-> detector"]', "utf-8"
    )
    diagram = dk.diagram("o:b")
    assert dk.formula(diagram.to_networkx()) == dk.formula(tmp_path / "drawn.toml") == dk.formula(diagram)


def test_ways_to_name_a_subject():
    diagram = dk.diagram("a2 b5")
    assert dk.formula(diagram, power=4) == dk.formula("A2B5", power=4) == dk.formula(label=diagram.code, power=4)
    assert dk.formula(diagram.topology) == dk.formula("o(o)") == dk.formula(topology="AB")
    assert dk.formula("P_mp") == dk.formula("P^(-+)") == dk.formula("P(-+)(omega1, omega2; nu)")
    assert dk.formula("sigma_m_p") == dk.formula("<σ-(ω)>^(+)") == dk.formula("sigma-(+)") != dk.formula("sigma+(+)")
    for label in ("a2 b5", "a2 g9 d1", "a1 b3"):
        diagram = dk.diagram(label)
        blocks = {dk.formula(node) for node in diagram.nodes}
        assert blocks == set(map(dk.formula, diagram.integrand.factors))
        assert blocks == {dk.formula(factor.text) for factor in diagram.integrand.factors}


def test_the_factors_of_a_selection_without_a_ladder_or_without_inelastic_light():
    assert dk.formula("o-o", power=4).enhancement is None
    linear = dk.formula(3, power=3)
    assert (linear.enhancement.text, linear.inelastic_enhancement) == ("2", None)
    assert dk.formula(topology=["o(o,o)", "o-o-o"], power=4).enhancement is None


def test_workers_change_nothing_and_progress_is_shown():
    calls = []
    assert dk.formula(jobs=2) == dk.formula(jobs=1, progress=lambda *call: calls.append(call))
    assert ("topologies", 4, 4) in calls
    dk.formula("o-o", power=6, progress=lambda *call: calls.append(call))
    assert {done for what, done, _ in calls if what == "equations"} == set(range(3, 12))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--order 5", "order 5 at a fixed --detuning"),
        ("--order 6 --detuning 0", "half an hour"),
        ("--order 4 --spectrum", "reaches three atoms"),
        ("--order 14", "--power 4"),
        ("--order 14 --power 14", "a lower --power"),
        ("--order 6 --power 40", "--power of at most 10"),
        ("--order 3 --power 200", "further with --no-spectrum"),
        ("--topology o(o)-o --power 40", "5 GB"),
        ("--topology o(o,o) --power 40 --detuning 3/2", "5 GB"),
        ("--order 100 --power 4", "a lower --order"),
        ("--order 1 --power 5000", "limit of 1,000"),
        (f"--topology {chain('crossed', 300)} --power 6", "half an hour"),
        ("o(o,o,o,o,o,o,o,o):b.b.b.b.b.b.b.b.b", "use `show`"),
        ("--order 3 --transition 3-4 --channel lin-par --detuning 0", "circular light"),
        ("--order 5 --transition 0-1", "half an hour"),
        ("--order 30 --transition 0-1 --power 4", "half an hour"),
        ("--order 4 --scheme lambda --symbol control.rabi --power 8 --spectrum", "fewer symbols"),
        ("--order 2 --transition 1-2 --power 4 --spectrum", "no series"),
        ("--order 2 --transition 1-2 --max-power 4", "other diagrams lead"),
        ("--transition 1-1", "dark state"),
        ("--transition 2-1", "several steady states"),
        ("--symbol dephasing --dephasing 1", "Leave out one"),
        ("--scheme lambda --vary control.rabi=1,2", "one value"),
        ("--atom Rb85 --detuning 100", "next hyperfine line"),
        ("--dephasing 3.141592653589793", "no simple fraction"),
        ("--dephasing 0,1", "one value"),
        ("--transition 0-1 --link 1,0,1.4142135623730951", "simple ratios"),
        ("--symbol control.rabi", "number of a --scheme"),
        ("--transition 0-1 --symbol dephasing", "number of a --scheme"),
        ("--scheme lambda --symbol control", "control.rabi"),
        ("P_m[x;x,x]", "no polarisations"),
        ("P_m[x;x] --transition 0-1", "[x;x,x]"),
        ("P_0 --transition 3-4 --channel lin-par", "couples 27 operators"),
        ("c2 d2", "closed loop"),
        ("a2 b5 --boxes 2", "boxes: a filter chooses"),
        ("P_mp --merge", "names a circle or a box"),
        ("--topology o(o)-o(o)-o --boxes 5", "fewer --boxes"),
        ("--order 7 --boxes 1", "raise --max-diagrams"),
        ("--topology o(o,o,o,o,o,o,o,o,o) --boxes 10", "too many or too large"),
        ("--order 3 --boxes 2 --power 200", "a lower --power"),
        ("b5", "A circle or a box is named"),
        ("a2 b5 --order 2", "Give one of the three"),
        ("--power 1", "at least 2"),
        ("P_mp --power 4", "exact in the drive"),
        ("P^(-+)(ω;ν)", "3 frequencies"),
        ("P^(+)(1/2;ν)", "got '1/2'"),
        ("P^(-+-+-+-+-+-+)", "limit of 10"),
        ("--detuning 1/0", "rational number"),
        ("--detuning 0,1", "rational number"),
        ("--detuning 6MHz", "needs --linewidth"),
        ("--detuning 1e-40", "20 digits"),
        ("--spectrum --no-spectrum", "once"),
        ("--fragment -o a.txt", ".tex"),
        ("-o a.pdf", "suffix"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(cli, tmp_path, arguments, message):
    done = cli("formula", *arguments.split())
    assert (done.code, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.err


def test_a_rule_file_that_is_past_a_limit_is_not_taken_for_a_high_order(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(rule_file, "MAX_BYTES", 10)
    (tmp_path / "order-5.toml").write_text("format_version = 2\n", "utf-8")
    assert cli("formula", "--rules", "order-5.toml", "--power", 4).err.startswith("diagramkit: order-5.toml: ")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "asked"),
    [
        (3, (None, None, True)),
        (4, (None, None, False)),
        (5, (None, Fraction(3, 2), False)),
        (6, (10, None, True)),
        (3, (30, None, True)),
    ],
)
def test_what_the_refusals_advise_is_admitted(order, asked):
    request = Request(**dict(zip(("power", "detuning", "spectrum"), asked, strict=True)))
    assert max(admitted(select_products(Selection(order)), request)) > 1


def test_a_block_that_is_too_large_for_sympy_points_to_its_steps():
    with pytest.raises(dk.LimitError, match="steps"):
        dk.formula("P^(-+-+-+)").expression.to_sympy()
