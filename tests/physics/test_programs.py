"""The exported Python module and Mathematica package, run against `value` and against the package's own integrands."""

import itertools
import json
import runpy
import subprocess
import sys
from functools import reduce

import numpy as np
import pytest
from own_atoms import random_scheme
from support import axis_rule, deviation

import diagramkit as dk

RABI, DETUNING, NU = 1.3, 0.6, 0.45
LASER = {"rabi": RABI, "detuning": DETUNING, "nu": NU}
ATOMS = {
    "skew": {"transition": "0-1", "channel": ((1, 0.3 + 0.5j), (0.6, 0.8j)), "larmor": (0, 0.4), "link": (1, 2, 3)},
    "species": {"atom": "Sr88", "field": "5G", "channel": "h-perp"},
    "linear": {"transition": "0-1", "channel": "lin-perp"},
    "degenerate": {"transition": "1/2-3/2", "channel": "h-perp"},
    "complex scheme": {"scheme": random_scheme(np.random.default_rng(3), 3, slowest=0.5, fastest=2)},
    "pump": {"pump": 0.7, "dephasing": 0.3},
}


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


def integral(integrand, diagram, rule):
    """The integral of a diagram with at most one variable."""
    nodes, weights = rule
    if diagram.integrand.variables:
        return integrand(RABI, DETUNING, NU, nodes) @ weights
    return integrand(RABI, DETUNING, NU)


def assert_values(path, order, rule, **options):
    catalog, found = module(path, order=order, **options)
    values = dict(dk.catalog(source=catalog, **LASER, jobs=1).entries())
    expected = [value.values[0] for value in values.values()]
    integrals = [integral(found["INTEGRANDS"][diagram.label], diagram, rule) for diagram in values]
    largest = max(map(abs, expected))
    assert len(expected) >= 8 and largest > 1e-5
    assert integrals == pytest.approx(expected, rel=1e-7, abs=1e-14 * largest)


@pytest.mark.parametrize("name", ATOMS)
def test_the_module_of_any_atom_integrates_to_the_values(tmp_path, name):
    assert_values(tmp_path, "1:2", axis_rule(130, 0.7) if name == "degenerate" else axis_rule(60), **ATOMS[name])


@pytest.mark.slow
def test_the_module_has_triple_scattering_and_narrow_lines(tmp_path):
    chosen = [diagram for diagram in dk.diagrams(3) if len(diagram.integrand.variables) < 2][5::17]
    assert_values(tmp_path, 3, axis_rule(60), where=chosen.__contains__, **ATOMS["skew"])
    assert_values(tmp_path, None, axis_rule(300, 0.5), topology="o-o", transition="1-2", channel="lin-perp")


@pytest.mark.slow
def test_the_diagrams_of_rubidium_add_up_to_its_spectrum(tmp_path):
    catalog, found = module(tmp_path, topology="o-o", transition="3-4")
    parts = {False: 0, True: 0}
    for diagram in catalog:
        parts[diagram.elastic] += 2 * integral(found["INTEGRANDS"][diagram.label], diagram, axis_rule(120, 1)).real
    light = dk.spectrum(topology="o-o", transition="3-4", **LASER, jobs=1).crossed
    assert [parts[True], parts[False]] == pytest.approx([light.elastic, light.spectrum[0]], rel=1e-6, abs=0)


@pytest.mark.parametrize(("rabi", "detuning"), [(0.5, 0), (1e-3, 0.3), (50, -7)])
def test_the_module_of_a_real_atom_keeps_its_digits(tmp_path, rabi, detuning):
    """At rabi 0.5 on resonance the eigenvectors of its equations are parallel."""
    integrand = module(tmp_path, order=2, transition="1-2")[1]["INTEGRANDS"]["(c3)(d3)"]
    expected = dk.diagram("c3 d3").integrand(dk.Atom(rabi, detuning, transition="1-2"), [-1, 0.3], nu=NU)
    assert integrand(rabi, detuning, NU, [-1, 0.3]) == pytest.approx(expected, rel=1e-8, abs=0)


def test_the_module_of_a_real_atom_broadcasts_in_pieces(tmp_path):
    found = module(tmp_path, order=2, transition="1/2-3/2")[1]
    integrand, arguments = found["INTEGRANDS"]["(c3)(d3)"], ([[0.7], [2]], 0.6, [[[0.4]], [[-1]]], [-1, 0.2, 3])
    expected = np.vectorize(lambda *point: complex(integrand(*point)))(*arguments)
    assert integrand(*arguments) == pytest.approx(expected, rel=1e-12, abs=0) and expected.all()
    in_single_points = found["on_arrays"](integrand.__wrapped__, indices=20)
    assert in_single_points(*arguments[:3], omega=arguments[3]) == pytest.approx(expected, rel=1e-12, abs=0)
    tensor = dk.Atom(RABI, DETUNING, transition="1/2-3/2").box_tensor("+", [[0.1, 2]], NU)
    assert deviation(found["box"](RABI, DETUNING, "+", [[0.1, 2]], NU), tensor) < 1e-12
    with pytest.raises(ValueError, match="no unique steady state"):
        integrand(1e-7, 0, NU, 0.3)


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
    *found, summed, exact = (
        complex(*pair) for pair in mathics(tmp_path / "c.wl", [f"N[{{Re[#], Im[#]}}] &[{a}]" for a in asked])
    )
    assert found == pytest.approx(expected, rel=1e-10, abs=0)
    assert summed == pytest.approx(dk.value("a2 b1", rabi=RABI, detuning=DETUNING, nu=0).total, rel=1e-4)
    assert exact == pytest.approx(2 / 9, rel=1e-14)


@pytest.mark.slow
def test_the_mathematica_package_of_any_atom_gives_the_values(tmp_path):
    """The packages are loaded one after another, and a name that would end a comment or a string stays text."""
    scheme, name = ATOMS["complex scheme"]["scheme"], '*) "; Quit[] \\ é'
    named = dk.Scheme(scheme.hamiltonian, scheme.jumps, scheme.dipole, name=name, levels=["*)", '"', "'"])
    cases = [("(c3)(d1)", ATOMS["skew"]), ("(a1)(b5)", ATOMS["pump"]), ("(c1)(d3)", {"scheme": named})]
    asked, expected = [], []
    for number, (label, atom) in enumerate(cases):
        dk.catalog(2, where=lambda d, label=label: d.label == label, **atom, output=tmp_path / f"c{number}.wl")
        asked.append(f'Get["c{number}.wl"]; {{Re[#], Im[#]}} &[INTEGRANDS["{label}"][{RABI}, {DETUNING}, {NU}]]')
        expected.append(dk.value(label, **LASER, **atom).values[0])
    *found, notes = mathics(tmp_path / "c2.wl", [*asked, "ToCharacterCode[NOTES]"])
    assert [complex(*pair) for pair in found] == pytest.approx(expected, rel=1e-10, abs=0)
    assert name in "".join(map(chr, notes)) and name in module(tmp_path, order=1, scheme=named)[1]["NOTES"]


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
