"""Catalogs and tables in LaTeX, as pdflatex sets them."""

import re
import subprocess

import pytest
from support import chain, program

import diagramkit as dk


def compile_latex(path):
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout[-2000:]
    log = path.with_suffix(".log").read_text(errors="replace")
    assert "Overfull" not in log
    assert "Missing character" not in log
    command = [program("pdftotext"), "-raw", "-enc", "UTF-8", path.with_suffix(".pdf"), "-"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.mark.slow
def test_the_order_three_document_compiles(tmp_path):
    catalog = dk.catalog(3, forbidden=True, output=tmp_path / "c.tex")
    text = compile_latex(tmp_path / "c.tex")
    assert all(diagram.label in text for diagram in catalog)


@pytest.mark.slow
def test_long_formulas_stay_on_the_page(tmp_path):
    wide = ["o(o,o,o,o,o)", "o-o-o-o-o-o", "o(o(o(o(o(o)))))", "o(o,o)-o(o,o)"]
    dk.catalog(
        topology=wide,
        where=lambda d: d.boxes >= 5 and sum(d.terms) % 41 in (0, 22, 28),
        output=tmp_path / "c.tex",
        max_diagrams=10**5,
    )
    assert "o(o,o,o,o,o):" in compile_latex(tmp_path / "c.tex")


def test_names_stay_text_in_latex(tmp_path, awkward_rules):
    dk.catalog(rules=awkward_rules, rabi=1, nu=0, output=tmp_path / "c.tex")
    text = "".join(compile_latex(tmp_path / "c.tex").split())
    assert all(name in text for name in ("1&<b>", "=1+1", "bye{#", "[U+6563]"))


def test_a_bare_picture_needs_only_tikz(tmp_path, awkward_rules):
    dk.draw("</script><!--", tmp_path / "block.tikz", rules=awkward_rules)
    dk.draw("c1f1d2", tmp_path / "loop.tikz")
    body = r"\hbox to 0pt{\input{block.tikz}\hss}\input{loop.tikz}"
    (tmp_path / "d.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    assert "f1" in compile_latex(tmp_path / "d.tex")


def article(path, body, packages=r"\usepackage{tikz}"):
    path.write_text(rf"\documentclass[twocolumn]{{article}}{packages}\begin{{document}}{body}\end{{document}}", "utf-8")
    return "".join(compile_latex(path).split())


def test_a_fragment_fits_a_column_and_its_equations_can_be_cited(tmp_path, awkward_rules, cli):
    assert cli("catalog", "--rabi", 1.3, "--nu", "-4:4:9", "--top", 6, "--fragment", "-o", "top.tex").code == 0
    dk.catalog(topology="o-o", forbidden=True, fragment=True, output=tmp_path / "pair.tex")
    dk.catalog(rules=awkward_rules, fragment=True, output=tmp_path / "names.tex")
    text = article(tmp_path / "a.tex", r"\input{top}\input{pair}\input{names}")
    assert all(share.diagram.label in text for share in dk.catalog(rabi=1.3, top=6).shares())
    for words in ("runningsum", "isleftout", "closedloop", "1&<b>", "at9frequencies"):
        assert words in text
    assert r"\newlabel{dk:o-o:b.b}" in (tmp_path / "a.aux").read_text("utf-8")
    assert cli("catalog", "--fragment", "-o", "c.html").code == 2


def test_fragments_that_share_diagrams_define_each_label_once(tmp_path):
    for name, prefix in (("first", None), ("second", None), ("third", "weak_1:")):
        dk.catalog(1, fragment=True, label_prefix=prefix, output=tmp_path / f"{name}.tex")
    article(tmp_path / "a.tex", r"\input{first}\input{second}\input{third}")
    labels = re.findall(r"\\newlabel\{(.*?)\}\{\{(\d+)\}", (tmp_path / "a.aux").read_text("utf-8"))
    assert labels == [("dk:o:0", "1"), ("dk:o:b", "2"), ("weak_1:o:0", "5"), ("weak_1:o:b", "6")]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        *(({"fragment": True, "label_prefix": bad}, "ASCII letters") for bad in ("a}\\bye", "a b", "a\n", "", "é", 3)),
        ({"label_prefix": "a:"}, "only a fragment"),
        ({"bare": True, "output": "c.html"}, "bare: an `output` that ends in .tex"),
    ],
)
def test_a_form_that_cannot_be_written_is_refused(tmp_path, given, message):
    with pytest.raises(dk.InputError, match=message):
        dk.catalog(1, **given | {"output": tmp_path / given.get("output", "c.tex")})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("fragment", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_the_bare_form_keeps_our_remarks_as_comments(tmp_path, fragment):
    dk.catalog(1, rabi=1, nu="-4:4:9", top=2, bare=True, fragment=fragment, output=(path := tmp_path / "c.tex"))
    text = article(tmp_path / "a.tex", r"\input{c}") if fragment else "".join(compile_latex(path).split())
    assert all(words in text for words in ("(a1)", "(a2)", "P(0)(ν)"))
    for remark in ("Diagrams", "Frequencies", "weight", "contribution", "integral"):
        assert remark not in text
        assert remark in path.read_text("utf-8")


def test_a_forbidden_diagram_names_its_rule_as_text(tmp_path):
    rule = dk.Rule(r"50%&\bye{#", lambda graph: len(graph) > 2)
    dk.catalog(1, rules=rule, forbidden=True, fragment=True, bare=True, output=tmp_path / "c.tex")
    assert re.search(r"50%&\\+bye\{#", article(tmp_path / "a.tex", r"\input{c}"))


def test_blocks_fit_any_column(tmp_path, awkward_rules, cli):
    dk.blocks(2, fragment=True, output=tmp_path / "two.tex")
    dk.draw("</script><!--", tmp_path / "named.tex", rules=awkward_rules, fragment=True)
    dk.draw("o-o-o-o-o-o-o-o", tmp_path / "wide.tex", fragment=True)
    narrow = r"\par\noindent\begin{minipage}{2cm}\input{named}\end{minipage}"
    text = article(tmp_path / "a.tex", r"\input{two}\input{wide}" + narrow)
    assert all(name in text for name in ("a1", "b5", "d3", "</script>"))
    assert cli("blocks", "--fragment").code == cli("blocks", "--fragment", "-o", "b.svg").code == 2


@pytest.mark.slow
def test_a_large_block_runs_on_over_pages(tmp_path):
    dk.draw("K", [tmp_path / "block.tex", tmp_path / "block.pdf"], fragment=True)
    article(tmp_path / "a.tex", r"\input{block}")
    for name, size in (("a.pdf", None), ("block.pdf", ("595", "841"))):
        command = [program("pdftotext"), "-bbox", tmp_path / name, "-"]
        found = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
        pages = re.findall(r'<page width="(\d+).*?height="(\d+)', found)
        assert len(pages) == 2
        assert not size or set(pages) == {size}
        heights = {term: float(b) - float(a) for a, b, term in re.findall(r'yMin="(\S+)".*yMax="(\S+)">(k\d+)<', found)}
        assert heights.keys() == {f"k{number}" for number in range(1, 34)}
        assert min(heights.values()) > 5


@pytest.mark.parametrize("atoms", [9, pytest.param(30, marks=pytest.mark.slow)])
def test_no_formula_overflows(tmp_path, atoms):
    star = f"o({','.join('o' * (atoms - 1))})"
    for name, fragment in (("whole.tex", False), ("part.tex", True)):
        every = {"topology": [star, chain("crossed", atoms)], "max_diagrams": 10**6}
        for boxes in (0, atoms - 1, atoms):
            limit = 2 if boxes < atoms else None
            dk.catalog(**every, boxes=boxes, limit=limit, fragment=fragment, output=tmp_path / f"{boxes}{name}")
            if not fragment:
                assert "o(o,o," in compile_latex(tmp_path / f"{boxes}{name}")
    assert "o(o,o," in article(tmp_path / "a.tex", "".join(rf"\input{{{n}part}}" for n in (0, atoms - 1, atoms)))


def test_tables_of_counts_fit_a_column(tmp_path, awkward_rules):
    dk.count(3, output=tmp_path / "three.tex")
    assert "(C)(F)(D)61332" in article(tmp_path / "a.tex", r"Some text.\input{three}", packages="")
    dk.count("4:6", output=tmp_path / "many.tex")
    dk.count([3, 30], totals=True, output=tmp_path / "totals.tex")
    dk.count(rules=awkward_rules, output=tmp_path / "names.tex")
    dk.count(3, boxes=9, output=tmp_path / "none.tex")
    text = article(tmp_path / "a.tex", "".join(rf"\input{{{name}}}" for name in ("many", "totals", "names", "none")))
    assert all(words in text for words in ("o(o,o,o,o,o)", "264770", "×10", "</script>"))
