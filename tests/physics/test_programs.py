"""The exported Python module and Mathematica package, run against `value` and against the package's own integrands."""

import itertools
import json
import runpy
import subprocess
import sys
from functools import reduce

import numpy as np
import pytest
from support import axis_rule, deviation

import diagramkit as dk

RABI, DETUNING, NU = 1.3, 0.6, 0.45


def module(path, **options):
    catalog = dk.catalog(**options, output=path / "integrands.py")
    return catalog, runpy.run_path(path / "integrands.py")


@pytest.mark.slow
def test_the_module_integrates_to_the_values(tmp_path):
    catalog, found = module(tmp_path, order="1:3", forbidden=True)
    assert found["FORBIDDEN"] == [diagram.label for diagram in catalog if not diagram.allowed]
    nodes, weights = axis_rule(70)
    for diagram, value in dk.catalog("1:3", rabi=RABI, detuning=DETUNING, nu=NU).entries():
        facts = found["DIAGRAMS"][diagram.label]
        assert (facts["weight"], facts["elastic"]) == (diagram.topology.weight, diagram.elastic)
        omegas = np.meshgrid(*[nodes] * facts["omegas"], sparse=True)
        measure = reduce(np.multiply.outer, [weights] * facts["omegas"], 1)
        integral = np.sum(measure * found["INTEGRANDS"][diagram.label](RABI, DETUNING, NU, *omegas))
        assert deviation(integral, value.values[0]) < (1e-8 if facts["omegas"] < 2 else 1e-4), diagram


@pytest.mark.parametrize(("rabi", "detuning"), [(1e-6, 0.3), (0.5, 0), (20, -7)])
def test_the_module_has_the_integrands_of_higher_orders(tmp_path, rabi, detuning):
    catalog, found = module(tmp_path, order=5, where=lambda diagram: hash(diagram.terms) % 700 == 0)
    random = np.random.default_rng(0)
    assert len(catalog) > 30
    for diagram in catalog:
        nu, *omegas = random.normal(size=(1 + len(diagram.integrand.variables), 3))
        expected = diagram.integrand(dk.Atom(rabi, detuning), *omegas, nu=nu)
        assert deviation(found["INTEGRANDS"][diagram.label](rabi, detuning, nu, *omegas), expected) < 1e-8, diagram


@pytest.mark.parametrize("label", ["(a1)", "(a1)(b5)", "(c3)(d3)", "(a2)(g9)(d1)", "(a2)(e17)(a2)"])
def test_all_arguments_of_the_module_broadcast(tmp_path, label):
    """Each has three values, as the Bloch vector has three components, and they come as lists."""
    diagram = dk.diagram(label)
    integrand = module(tmp_path, topology=diagram.topology)[1]["INTEGRANDS"][label]
    given = np.random.default_rng(0).uniform(0.2, 2, size=(3 + len(diagram.integrand.variables), 3))

    def expected(rabi, detuning, nu, *omegas):
        return complex(diagram.integrand(dk.Atom(rabi, detuning), *omegas, nu=nu))

    cases = [given.tolist(), [given[0, :, None], given[1], *given[2:, 0]]]
    cases += [[*given[:k, 0], given[k], *given[k + 1 :, 0]] for k in range(len(given))]
    for arguments in cases:
        found = integrand(*arguments)
        assert np.shape(found) == np.broadcast(*arguments).shape
        assert found == pytest.approx(np.vectorize(expected)(*arguments), rel=1e-9, abs=0)


def test_the_module_needs_only_numpy_and_keeps_names_as_text(tmp_path, awkward_rules):
    catalog, _ = module(tmp_path, rules=awkward_rules)
    code = "import sys, json, integrands; print(json.dumps([list(integrands.INTEGRANDS), list(sys.modules)]))"
    labels, modules = json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path))
    assert labels == [diagram.label for diagram in catalog]
    assert not {"diagramkit", "scipy"} & set(modules)


def mathics(path, expressions):
    """In a process of its own, since Mathics3 changes the interpreter's settings."""
    code = """
import json, sys
from mathics.session import MathicsSession
from mathics.core.load_builtin import import_and_load_builtins
import_and_load_builtins()
session = MathicsSession(character_encoding="ASCII")
found = [session.evaluate(expression).to_python(string_quotes=False) for expression in json.load(sys.stdin)]
print(json.dumps([found[1:], [str(message) for message in session.evaluation.out]]))
"""
    asked = json.dumps([f'Get["{path.name}"]; 0', *expressions])
    found, messages = json.loads(
        subprocess.check_output([sys.executable, "-c", code], input=asked.encode(), cwd=path.parent)
    )
    assert not messages
    return found


@pytest.mark.slow
def test_the_mathematica_package_gives_the_values(tmp_path):
    def at(diagram, *omegas):
        arguments = ", ".join(f"{x:.17f}" for x in (RABI, DETUNING, NU, *omegas))
        return f'INTEGRANDS["{diagram.label}"][{arguments}]'

    chosen = [*dk.diagrams("1:2"), *map(dk.diagram, ("a2 g9 d1", "a2 e6 a1", "c3 f5 d3", "a2 e17 a2", "c1 a2 i17 d3"))]
    dk.catalog("1:4", where=chosen.__contains__, output=tmp_path / "c.wl")
    nodes, weights = axis_rule(24)
    asked, expected = [], []
    for diagram in chosen:
        omegas = [0.3, -0.7][: len(diagram.integrand.variables)]
        asked.append(at(diagram, *omegas))
        if omegas:
            expected.append(diagram.integrand(dk.Atom(RABI, DETUNING), *omegas, nu=NU))
        else:
            expected.append(dk.value(diagram, rabi=RABI, detuning=DETUNING, nu=NU).values[0])
    asked.append(" + ".join(f"{w:.17f} {at(dk.diagram('a2 b1'), x)}" for x, w in zip(nodes, weights, strict=True)))
    asked.append('Pi INTEGRANDS["(a2)"][2, 0, 0]')
    *found, integral, exact = (
        complex(*pair) for pair in mathics(tmp_path / "c.wl", [f"N[{{Re[#], Im[#]}}] &[{a}]" for a in asked])
    )
    assert found == pytest.approx(expected, rel=1e-10, abs=0)
    assert integral == pytest.approx(dk.value("a2 b1", rabi=RABI, detuning=DETUNING, nu=0).total, rel=1e-4)
    assert exact == pytest.approx(2 / 9, rel=1e-14)


@pytest.mark.slow
def test_the_mathematica_package_goes_through_lists(tmp_path):
    dk.catalog("1:2", output=tmp_path / "c.wl")
    rabi, nu = (0.5, 1.0, 2.0), (0.1, 0.4, -0.9)
    asked = [
        'INTEGRANDS["(a1)(b5)"][{0.5, 1.0, 2.0}, 0.6, 0.4]',
        'INTEGRANDS["(a1)"][1.3, 0.6, {0.1, 0.4, -0.9}]',
        "AtomBox[{0.5, 1.0, 2.0}, 0.6, {-1}, {0.3}, {0.1, 0.4, -0.9}]",
        "AtomCircle[1.3, 0.6, -1, {-1}, {{0.1, 0.4, -0.9}}]",
    ]
    expected = [
        [dk.diagram("a1 b5").integrand(dk.Atom(r, 0.6), nu=0.4) for r in rabi],
        [dk.diagram("a1").integrand(dk.Atom(1.3, 0.6))] * 3,
        [dk.Atom(r, 0.6).box("-", [0.3], n) for r, n in zip(rabi, nu, strict=True)],
        dk.Atom(1.3, 0.6).circle("-", "-", [nu]),
    ]
    found = np.array(mathics(tmp_path / "c.wl", [f"N[{{Re[#], Im[#]}}] &[{a}]" for a in asked]))
    assert found[:, 0] + 1j * found[:, 1] == pytest.approx(np.array(expected), rel=1e-10, abs=0)


@pytest.mark.slow
def test_names_stay_text_in_mathematica(tmp_path, awkward_rules):
    catalog = dk.catalog(rules=awkward_rules, output=tmp_path / "c.wl")
    assert (tmp_path / "c.wl").read_bytes().isascii()
    codes, weights = mathics(tmp_path / "c.wl", ["ToCharacterCode /@ LABELS", '("weight" /. DIAGRAMS[#]) & /@ LABELS'])
    assert ["".join(map(chr, label)) for label in codes] == [diagram.label for diagram in catalog]
    assert weights == list(itertools.repeat(2, 10))
