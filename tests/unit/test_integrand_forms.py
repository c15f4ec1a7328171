import pickle
import re
import subprocess

import pytest
import sympy
from support import program
from sympy.core.function import AppliedUndef

import diagramkit as dk

LONG = "o(o,o,o,o,o,o,o,o):b.b.b.b.b.b.b.b.b"


def overfull_lines(folder, formulas):
    body = "\n\n".join(f"The diagram gives {formula} to the spectrum." for formula in formulas)
    (folder / "paper.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    subprocess.run([program("pdflatex"), "-interaction=batchmode", "paper.tex"], cwd=folder, check=True)
    return (folder / "paper.log").read_text("latin-1").count(r"Overfull \hbox")


def test_every_integrand_fits_a_column(tmp_path):
    integrands = [diagram.integrand for diagram in (*dk.diagrams(3), dk.diagram(LONG))]
    assert overfull_lines(tmp_path, [rf"\[{each.latex}\]" for each in integrands]) > 100
    assert overfull_lines(tmp_path, [each.latex_display for each in integrands]) == 0
    assert overfull_lines(tmp_path, [f"${each.latex_inline}$" for each in integrands]) == 0


def test_a_long_integrand_of_real_atoms_fits_a_column(tmp_path):
    labels = ["a2 g9 d1", "o(o,o,o):b.b.b.b", LONG]
    integrands = [dk.integrand(label, transition="0-1") for label in labels]
    assert overfull_lines(tmp_path, [each.latex_display for each in integrands]) == 0
    for each in integrands:
        unbroken = re.sub(r"\\hfil\\penalty\d+\\hfilneg ", "", each.latex_inline)
        assert re.sub(r"\}\{\}[_^]\{", "", unbroken) == each.latex


@pytest.mark.parametrize("label", ["a2 g9 d1", LONG])
def test_the_forms_of_a_formula_differ_only_in_their_breaks(cli, label):
    integrand = dk.diagram(label).integrand
    assert re.sub(r"\\hfil\\penalty\d+\\hfilneg ", "", integrand.latex_inline).replace("}{}^{", "") == integrand.latex
    assert r"\,".join(re.findall(r"\$\\displaystyle (.*?)\$", integrand._repr_latex_())) == integrand.latex
    assert integrand.latex_inline in integrand.latex_display in cli("show", label).out
    assert cli("show", label, "--json").json["latex_display"] == integrand.latex_display


def test_sympy_has_the_value_of_the_integrand():
    atom = dk.Atom(1.3, 0.6)

    def response(call):
        kind, *emits, signs = call.name.translate(str.maketrans("mp", "-+", "0")).split("_")
        values = [float(argument) for argument in call.args]
        return complex(atom.box(signs, values[:-1], values[-1]) if kind == "P" else atom.circle(*emits, signs, values))

    for diagram in dk.diagrams([2, 3]):
        integrand = diagram.integrand
        formula = integrand.to_sympy()
        omegas = dict(zip(formula.variables, (0.3, -0.8, 1.7), strict=False)) if integrand.variables else {}
        assert formula.free_symbols == (set() if diagram.elastic else {sympy.Symbol("nu")})
        product = (formula.function if omegas else formula).subs(omegas).subs("nu", 0.45)
        found = product.xreplace({call: response(call) for call in product.atoms(AppliedUndef)})
        assert complex(found) == pytest.approx(integrand(atom, *omegas.values(), nu=0.45), rel=1e-10, abs=0)


def test_sympy_prints_as_the_paper():
    formula = pickle.loads(pickle.dumps(dk.diagram("a2 g9 d1").integrand.to_sympy()))
    text = sympy.latex(formula)
    assert all(factor.latex in text for factor in dk.diagram("a2 g9 d1").integrand.factors)
    assert text.endswith(r"d\omega")
    assert r"\left[\langle\sigma^+\rangle^{(0)}\right]^{2}" in sympy.latex(dk.diagram("a1 b1").integrand.to_sympy())
