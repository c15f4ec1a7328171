"""Closed forms against the paper, a separate program, the numerical methods and each other."""

import math
import pickle
import random
import re
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from exact import QUANTITIES, assert_same, precisely
from scipy.integrate import quad
from support import chain, reference

import diagramkit as dk
from diagramkit.formulas.derivation import diagram_formula
from diagramkit.formulas.request import Request
from diagramkit.parallel.workers import Workers

RABI, S, DELTA, NU = sympy.symbols("rabi s detuning nu")
slow = pytest.mark.slow


def test_the_ten_formulas_of_the_paper():
    triple, D = dk.formula(3, power=4), 1 + DELTA**2
    below, above, mixed = 1 + (DELTA - NU) ** 2, 1 + (DELTA + NU) ** 2, 1 + DELTA * (DELTA + NU)
    front = RABI**4 / (2 * sympy.pi * D**3)
    elastic = [
        3 * RABI**2 / (32 * D**3) - 27 * RABI**4 / (32 * D**4),
        -6 * RABI**4 / (32 * D**4),
        3 * RABI**2 / (32 * D**3) - 24 * RABI**4 / (32 * D**4),
        -24 * RABI**4 / (32 * D**4),
    ]
    spectra = [
        front * 6 / 32 * (3 * D + 4 * DELTA * NU + 2 * NU**2) ** 2 / (below * above**3),
        front / 32 * 12 / (below * above),
        front * 6 / 4 * mixed**2 / (below * above**3),
        front * 6 / 4 * mixed / (below * above**2),
    ]
    pairs = [
        *zip((part.elastic for part in triple.topologies), elastic, strict=True),
        *zip((part.spectrum for part in triple.topologies), spectra, strict=True),
        (triple.crossed.inelastic, 3 * (22 + DELTA**2) * RABI**4 / (128 * D**4)),
        (triple.ladder.inelastic, 3 * (154 + 25 * DELTA**2 + 3 * DELTA**4) * RABI**4 / (1024 * D**4)),
    ]
    assert [sympy.cancel(found.to_sympy() - printed) for found, printed in pairs] == [0] * 10
    factor = triple.inelastic_enhancement.to_sympy()
    assert factor.subs(DELTA, 0) == sympy.Rational(15, 7)
    assert sympy.nsolve(factor - 2, 1) == pytest.approx(1.042, abs=5e-4)


@pytest.mark.parametrize("row", reference("formulas", "weak"), ids=lambda row: row["topology"])
def test_series_against_the_reference(row):
    (found,) = dk.formula(topology=row["topology"], power=row["power"]).topologies
    for name in QUANTITIES:
        assert_same(getattr(found, name), row[name])


@pytest.mark.parametrize("row", reference("formulas", "resonant"), ids=lambda row: row["topology"])
def test_exact_intensities_against_the_reference(row):
    for detuning in (0, None) if row["topology"].count("o") < 4 else (0,):
        (found,) = dk.formula(topology=row["topology"], detuning=detuning, spectrum=False).topologies
        for name in QUANTITIES[:2]:
            assert_same(getattr(found, name), row[name], detuning=0)


def test_one_atom_has_the_spectrum_of_mollow():
    """Phys. Rev. 188, 1969, equation 4.15, whose decay rate is 2 here."""
    excited = RABI**2 / 4 / (RABI**2 / 2 + DELTA**2 + 1)
    cubic = NU**2 * (NU**2 - RABI**2 - DELTA**2 - 5) ** 2 + 4 * (2 * NU**2 - RABI**2 / 2 - DELTA**2 - 1) ** 2
    assert_same(dk.formula(1).ladder.spectrum, excited * RABI**2 * (NU**2 + RABI**2 / 2 + 4) / cubic / sympy.pi)


@pytest.mark.parametrize(
    "asked",
    [
        {"order": "1:2"},
        {"order": 2, "detuning": 1},
        {"order": 3},
        {"order": 3, "detuning": "-7/5"},
        {"topology": "o(o)-o", "detuning": 0, "spectrum": True},
        {"topology": "o(o)-o-o", "detuning": 0},
        pytest.param({"order": 3, "detuning": "3/2", "spectrum": True}, marks=slow),
        pytest.param({"order": 4, "detuning": 0}, marks=slow),
        pytest.param({"topology": ["o(o,o)-o", "o(o(o,o))"], "detuning": 1}, marks=slow),
        pytest.param({"topology": "o-o-o-o"}, marks=slow),
        pytest.param({"topology": chain("ladder", 5), "detuning": 0}, marks=slow),
    ],
    ids=str,
)
def test_exact_formulas_against_the_contraction(asked):
    derived, draw = dk.formula(**asked, jobs=1), random.Random(str(asked))
    for _ in range(2):
        rabi, nu = round(10 ** draw.uniform(-0.7, 0.8), 4), round(draw.uniform(-2, 2), 4)
        detuning = round(draw.uniform(-3, 3), 4) if derived.detuning is None else float(derived.detuning)
        selection = [part.topology for part in derived.topologies]
        numbers = dk.spectrum(topology=selection, rabi=rabi, detuning=detuning, nu=nu, rtol=1e-8, jobs=1)
        for order, light in numbers.by_order.items():
            formulas = derived.by_order[order]
            pairs = [*zip(formulas.topologies, light.topologies, strict=True)]
            for formula, part in (*pairs, (formulas.ladder, light.ladder), (formulas.crossed, light.crossed)):
                for name in QUANTITIES[: 2 if formula.spectrum is None else 3]:
                    found = float(precisely(getattr(formula, name), rabi, detuning, nu))
                    assert found == pytest.approx(np.squeeze(getattr(part, name)), rel=1e-6, abs=0), (formula, name)
            for name in ("enhancement", "inelastic_enhancement") if formulas.ladder else ():
                found = float(precisely(getattr(formulas, name), rabi, detuning))
                assert found == pytest.approx(getattr(light, name), rel=1e-6)


def power_of(difference):
    """The power of the Rabi frequency with which a function of it starts."""
    with mpmath.workdps(80):
        return round(float(mpmath.log10(abs(difference(1e-3) / difference(1e-4)))), 2)


@pytest.mark.slow
@pytest.mark.parametrize(("order", "power", "detuning"), [(1, 12, None), (2, 10, None), (2, 7, "1/3"), (3, 8, 0)])
def test_a_series_is_the_start_of_the_exact_formula(order, power, detuning):
    series, exact = dk.formula(order, power=power, detuning=detuning), dk.formula(order, detuning=detuning)
    at, next_power = {"detuning": 0.8 if detuning is None else Fraction(detuning), "nu": 0.3}, power // 2 * 2 + 2

    def rest(first, second):
        return power_of(lambda rabi: precisely(first, rabi, **at) - precisely(second, rabi, **at))

    for first, second in zip(series.topologies, exact.topologies, strict=True):
        for name in QUANTITIES[: 2 if second.spectrum is None else 3]:
            assert rest(getattr(first, name), getattr(second, name)) == next_power
    for name, lost in (("enhancement", 2), ("elastic_enhancement", 2), ("inelastic_enhancement", 4)) * (order > 1):
        assert rest(getattr(series, name), getattr(exact, name)) == next_power - lost


@slow
@pytest.mark.parametrize(("topology", "power"), [("o(o)-o-o(o)-o", 6), (chain("crossed", 9), 4), ("o(o(o,o),o(o))", 8)])
def test_a_series_against_the_contraction_at_a_high_order(topology, power):
    """What is left over must be the next term."""
    (shorter,), (longer,) = (dk.formula(topology=topology, power=p).topologies for p in (power, power + 2))
    (numbers,) = dk.spectrum(topology=topology, rabi=0.01, detuning=0.7, nu=0.4, rtol=1e-9, jobs=1).topologies
    for name in QUANTITIES:
        first, second = (float(precisely(getattr(formula, name), 0.01, 0.7, 0.4)) for formula in (shorter, longer))
        assert np.squeeze(getattr(numbers, name)) - first == pytest.approx(second - first, rel=0.02, abs=0)


@pytest.mark.parametrize("order", [3, 6, pytest.param(12, marks=slow)])
def test_the_elastic_light_of_any_order(order):
    light, u = dk.formula(order, power=4, spectrum=False, jobs=1), RABI**2 / (1 + DELTA**2)
    linear = sympy.Rational(math.factorial(order), 4**order) * u / (1 + DELTA**2) ** (order - 1)
    assert_same(light.ladder.elastic, linear * (1 - (order**2 + order - 1) * u))
    assert_same(light.crossed.elastic, linear * (1 - (2 * order**2 + 2 * order - 8) * u))


def test_a_spectrum_adds_up_to_the_inelastic_light():
    for part in dk.formula(3, power=6, detuning="-4/5").topologies:
        spectrum = sympy.lambdify(NU, part.spectrum.to_sympy().subs(RABI, 1))
        integral = quad(spectrum, -np.inf, np.inf, epsabs=0, epsrel=1e-10)[0]
        assert integral == pytest.approx(float(precisely(part.inelastic, 1)), rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(("order", "detuning"), [(1, None), (2, None), (2, 0), (2, 1), (3, None), (3, 0)])
def test_the_leading_terms_at_strong_drive(order, detuning):
    derived = dk.formula(order, detuning=detuning, spectrum=False)
    point = {"rabi": 10**9, "detuning": 0.8 if detuning is None else detuning}
    for formula in (*derived.topologies, derived.ladder, derived):
        assert len(formula.strong_drive) == (3 if formula is derived else 2)
        for name, leading in formula.strong_drive.items():
            assert float(precisely(getattr(formula, name), **point) / precisely(leading, **point)) == pytest.approx(1)
            assert leading.to_sympy().as_coeff_exponent(S)[0].free_symbols <= {DELTA}


def without_rules(diagram, power, detuning=None):
    """Its formula, even if it is forbidden."""
    return diagram_formula(diagram, Request(power=power, detuning=detuning, spectrum=True), Workers())


@pytest.mark.parametrize(
    ("topology", "power"),
    [("o", None), ("o(o)", None), ("o-o", None), ("o-o-o", 6), ("o(o)-o", 6), ("o(o,o)", 6), ("o(o)-o-o", 4)],
)
def test_the_diagrams_of_a_topology_sum_to_its_formula(topology, power):
    (whole,) = dk.formula(topology=topology, power=power).topologies
    parts = [dk.formula(diagram, power=power) for diagram in dk.diagrams(topology=topology)]
    with mpmath.workdps(80):
        for name in QUANTITIES:
            summed = whole.weight * sum(precisely(getattr(part, name), 0.9, 0.7, 0.3) for part in parts).real
            assert abs(summed / precisely(getattr(whole, name), 0.9, 0.7, 0.3) - 1) < 1e-60


@pytest.mark.parametrize("selection", [{"order": "1:2"}, {"topology": "o-o-o"}, pytest.param({"order": 3}, marks=slow)])
def test_a_diagram_starts_at_its_leading_power(selection):
    for diagram in dk.diagrams(**selection):
        derived = dk.formula(diagram, power=diagram.leading_power, spectrum=False)
        light, other = (derived.elastic, derived.inelastic)[:: 1 if diagram.elastic else -1]
        assert re.findall(r"rabi\*\*(\d+)", light.text) == [str(diagram.leading_power)], diagram
        assert not other


def test_forbidden_diagrams_vanish():
    assert not any(without_rules(diagram, 10) for diagram in dk.diagrams(topology=["o-o", "o-o-o"], allowed=False))
    assert not without_rules(dk.diagram("c2 d2"), None) and without_rules(dk.diagram("c2 d1"), None)


def some_diagrams():
    draw = random.Random(5)
    chosen = [*dk.diagrams(2), *draw.sample(list(dk.diagrams(3)), 14), *draw.sample(list(dk.diagrams(4)), 6)]
    return [*chosen, dk.diagram("o(o(o(o(o(o))))):1.1.1.1.1.b")]


@pytest.mark.parametrize("diagram", some_diagrams(), ids=str)
def test_a_diagram_against_its_value(diagram):
    draw = random.Random(diagram.code)
    rabi, detuning, nu = (round(draw.uniform(0.3, 2.5), 1) for _ in range(3))
    few = diagram.topology.order < 4
    derived = dk.formula(diagram, detuning=draw.choice([None, detuning]) if few else detuning)
    value = dk.value(diagram, rabi=rabi, detuning=detuning, nu=nu, rtol=1e-9)
    light = derived.elastic if diagram.elastic else derived.inelastic
    assert complex(precisely(light, rabi, detuning)) == pytest.approx(value.total, rel=1e-8, abs=0)
    if not diagram.elastic and diagram.topology.order < 4:
        spectrum = dk.formula(diagram, detuning=detuning, spectrum=True).spectrum
        assert complex(precisely(spectrum, rabi, detuning, nu)) == pytest.approx(value.values[0], rel=1e-8, abs=0)


@pytest.mark.parametrize("signs", ["", "-", "+", "-+", "++", "+-+", "-+-+--"])
@pytest.mark.parametrize("emits", ["-", "+", None])
@pytest.mark.parametrize("detuning", [None, 0, -1])
def test_a_block_against_the_atom(signs, emits, detuning):
    block = dk.formula((f"<σ{emits}>" if emits else "P") + f"^({signs or 0})", detuning=detuning).expression
    omegas, atom = [0.2, -0.7, 1.1, 0.9, -1.6, 0.35][: len(signs)], dk.Atom(1.3, 0.6 if detuning is None else detuning)
    names = {"I": 1j, "pi": np.pi, "rabi": 1.3, "nu": 0.4} | ({"detuning": 0.6} if detuning is None else {})
    names |= {f"omega{k + 1}" if signs[1:] else "omega": omega for k, omega in enumerate(omegas)}
    for name, text in block.steps:
        names[name] = eval(text, names)
    expected = atom.circle(emits, signs, omegas) if emits else atom.box(signs, omegas, 0.4)
    assert eval(block.text, names) == pytest.approx(complex(expected), rel=1e-10, abs=0)


@pytest.mark.parametrize("diagram", [d for d in some_diagrams() if max(map(len, d.topology.inputs)) < 4][::2], ids=str)
def test_an_integrand_with_its_blocks_written_out(diagram):
    integrand = diagram.integrand
    explicit, omegas = integrand.to_sympy(explicit=True), [0.3, -0.8, 1.7, 0.6][: len(integrand.variables)]
    variables, product = (explicit.variables, explicit.function) if omegas else ([], explicit)
    function = sympy.lambdify([RABI, DELTA, NU, *variables], product, cse=True)
    expected = integrand(dk.Atom(1.3, 0.6), *omegas, nu=0.45)
    assert function(1.3, 0.6, 0.45, *omegas) == pytest.approx(expected, rel=1e-9, abs=0)


@slow
def test_the_largest_block_of_three_atoms_is_written_out():
    test_an_integrand_with_its_blocks_written_out(dk.diagram("a2 e17 a2"))


@pytest.mark.slow
@pytest.mark.parametrize("label", ["c3 d2", "c3 d3"])
def test_sympy_integrates(label):
    integral = dk.diagram(label).integrand.to_sympy(explicit=True)
    expected = dk.value(label, rabi=2, detuning=0.5, nu=[0.25, 1], rtol=1e-9).values
    at = integral.subs({RABI: 2, DELTA: sympy.Rational(1, 2)}).subs(NU, sympy.Rational(1, 4))
    assert not at.doit().atoms(sympy.Float, sympy.Integral)
    assert [complex(at.doit()), complex(at.evalf())] == pytest.approx([expected[0]] * 2, rel=1e-9)
    found = sympy.lambdify([RABI, DELTA, NU], integral)(2, 0.5, np.array([0.25, 1]))
    assert np.ravel(found) == pytest.approx(expected, rel=1e-7, abs=0)
    values = {RABI: 2, DELTA: sympy.Rational(1, 2), NU: sympy.Rational(1, 4)}
    others = integral.subs(values, simultaneous=True), integral.xreplace(values), pickle.loads(pickle.dumps(at))
    assert [other.doit() for other in others] == [at.doit()] * 3
    with pytest.warns(dk.DiagramkitWarning, match="stays undone"):
        assert isinstance(integral.subs(RABI**2, 4).doit(), sympy.Integral)


def test_an_integrand_that_was_changed_does_not_keep_the_value_of_its_diagram():
    integrand = dk.diagram("c3 d2").integrand
    assert pickle.loads(pickle.dumps(integrand)).to_sympy(explicit=True).doit().free_symbols == {RABI, DELTA}
    with pytest.warns(dk.DiagramkitWarning, match="stays undone"):
        replace(integrand, factors=integrand.factors[:2]).to_sympy(explicit=True).doit()


def test_sympy_expands_an_integral():
    integral = dk.diagram("c3 d2").integrand.to_sympy(explicit=True).subs(DELTA, 0)
    assert integral.series(RABI, 0, 9).removeO() == dk.formula("c3 d2", power=8, detuning=0).elastic.to_sympy() != 0


@slow
def test_sympy_integrates_the_spectrum_of_mollow_on_its_own():
    mollow = dk.formula("P^(0)", detuning=0).expression.to_sympy().subs(RABI, 2)
    assert sympy.integrate(mollow, (NU, -sympy.oo, sympy.oo)) == sympy.Rational(2, 9)
