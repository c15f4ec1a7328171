"""Closed forms of real atoms and of schemes, against the references, the numerical methods and each other."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from exact import QUANTITIES
from support import ROOT, reference

import diagramkit as dk

slow = pytest.mark.slow
ROOT_OF_2, ROOT_OF_3 = np.sqrt([2, 3])


def jump(end, start, levels=3):
    return np.outer(np.eye(levels)[end], np.eye(levels)[start])


# Its dipoles are square roots, its ground levels are coupled with a phase, and one jump has two transitions.
TWO_GROUNDS = dk.Scheme(
    hamiltonian=0.5j * (jump(0, 2) - jump(2, 0)) + 0.25 * jump(2, 2),
    jumps=[ROOT_OF_2 * jump(0, 1), np.sqrt(0.3) * jump(2, 1), np.sqrt(0.1) * (jump(0, 0) - jump(2, 2))],
    dipole=jump(0, 1) / ROOT_OF_3,
)
LADDER = dk.Scheme(np.diag([0, 0, -1.5]), [jump(0, 1) + ROOT_OF_2 * jump(1, 2)], jump(0, 1) + ROOT_OF_2 * jump(1, 2))


def assert_light(formula, expected, rtol, **point):
    """The values of a formula are those of a result or of a row, relative to the greatest of its kind.

    Where the light is zero, the reference has its rounding.
    """
    for name in QUANTITIES[: 2 if formula.spectrum is None else 3]:
        wanted = np.squeeze(expected[name] if isinstance(expected, dict) else getattr(expected, name))
        found = getattr(formula, name)(**point | ({} if name == "spectrum" else {"nu": 0}))
        assert found == pytest.approx(wanted, rel=0, abs=rtol * abs(wanted).max() + 1e-15), (formula, name)


def test_two_atoms_of_strontium_have_the_enhancement_of_the_manual():
    s = sympy.Symbol("s")
    printed = (6912 + 3168 * s + 264 * s**2 + 20 * s**3 + s**4) / ((4 + s) * (1152 + 528 * s + 132 * s**2 + 7 * s**3))
    pair = dk.formula(2, transition="0-1", channel="h-par", detuning=0)
    assert sympy.cancel(pair.enhancement.to_sympy() - 1 - sympy.Rational(2, 3) * printed) == 0
    assert pair.strong_drive["enhancement"].text == "23/21"
    assert dk.formula(2, atom="Sr88", detuning=0).enhancement == pair.enhancement


def settings_of_the_reference():
    """The rows of each atom, channel, detuning and order. Two degenerate atoms in linear light take too long."""
    groups = {}
    for row in reference("polarised"):
        key = row["transition"], row["channel"], row["detuning"], tuple(row["larmor"]), row["topology"].count("o")
        groups.setdefault(key, []).append(row)
    for (transition, channel, detuning, larmor, order), rows in groups.items():
        is_linear = channel.startswith("lin")
        if not (is_linear and transition in ("1-2", "3-4") and order > 1):
            is_large = order > 2 or (is_linear and (transition != "0-1" or any(larmor)))
            marks = [slow] if is_large else []
            spectrum = order == 1 or (not is_large and (channel == "h-par" or transition == "0-1"))
            yield pytest.param(rows, spectrum, marks=marks, id=f"{transition} {channel} {detuning} {larmor} {order}")


@pytest.mark.parametrize(("rows", "spectrum"), list(settings_of_the_reference()))
def test_real_atoms_against_the_reference(rows, spectrum):
    atoms = {key: rows[0][key] for key in ("transition", "channel", "detuning", "larmor")}
    derived = dk.formula(topology=sorted({row["topology"] for row in rows}), **atoms, spectrum=spectrum, jobs=1)
    formulas = {formula.topology: formula for formula in derived.topologies}
    for row in rows:
        assert_light(formulas[row["topology"]], row, 1e-9, rabi=row["rabi"], nu=row["nu"])


@slow
@pytest.mark.parametrize("entry", reference("schemes", "schemes"), ids=lambda entry: entry["name"])
def test_schemes_against_the_reference(entry):
    scheme, is_small = dk.Scheme(entry["hamiltonian"], entry["jumps"], entry["dipole"]), len(entry["dipole"]) == 2
    rows = {row["topology"]: row for row in entry["topologies"]}
    for order in (1, 2, 3) if is_small else (1, 2):
        spectrum = order < (3 if is_small else 2)
        for formula in dk.formula(
            order, scheme=scheme, detuning=entry["detuning"], spectrum=spectrum, jobs=1
        ).topologies:
            assert_light(formula, rows[formula.topology], 1e-9, rabi=entry["rabi"], nu=entry["nu"])


@pytest.mark.parametrize(
    ("atoms", "asked"),
    [
        ({"transition": "0-1", "channel": "h-perp"}, {"order": 2, "spectrum": False}),
        ({"transition": "0-1", "larmor": (0, -0.5), "link": (1, 2, -2)}, {"order": 2, "detuning": "1/4"}),
        ({"transition": "0-1", "channel": ((0, 1), (3, 4j))}, {"order": 2, "detuning": 0}),
        ({"transition": "3/2-5/2", "channel": "h-perp"}, {"order": 2, "detuning": -2, "spectrum": False}),
        ({"transition": "3/2-3/2", "channel": "lin-perp"}, {"order": 1, "detuning": 1}),
        ({"transition": "1/2-3/2", "channel": ((2, 1j), (1, 1))}, {"order": 1, "detuning": 0}),
        ({"atom": "Rb87", "field": "0.7G"}, {"order": 2, "detuning": 0, "spectrum": False}),
        ({"atom": "Cs133"}, {"order": 2, "detuning": 0}),
        ({"dephasing": 0.25, "pump": 0.5}, {"order": 2}),
        ({"scheme": "cascade"}, {"order": 1, "detuning": "2MHz"}),
        ({"scheme": TWO_GROUNDS}, {"order": 1}),
        ({"scheme": LADDER}, {"order": 1}),
        pytest.param({"scheme": LADDER}, {"order": 2, "detuning": 0}, marks=slow),
        pytest.param({"transition": "0-1", "channel": "lin-perp"}, {"order": 2, "spectrum": True}, marks=slow),
    ],
    ids=lambda value: str(value)[:50],
)
def test_exact_formulas_against_the_master_equation(atoms, asked):
    derived = dk.formula(**atoms, **{"spectrum": "scheme" not in atoms or asked["order"] == 1} | asked, jobs=1)
    draw = random.Random(str(asked))
    point = {"rabi": 10 ** draw.uniform(-0.3, 0.7), "nu": [draw.uniform(-2, 2) for _ in range(2)]}
    point["detuning"] = draw.uniform(-2, 2) if derived.detuning is None else float(derived.detuning)
    numbers = dk.spectrum(asked["order"], **atoms, **point, method="master", rtol=1e-8, jobs=1)
    assert numbers.ladder.inelastic
    for formula, part in zip(derived.topologies, numbers.topologies, strict=True):
        assert_light(formula, part, 1e-7, **point)


@pytest.mark.parametrize(
    ("scheme", "symbols", "asked"),
    [
        ("dephased", ["dephasing.e", "decay.e.g"], {"order": 2, "detuning": 0}),
        ("pumped", ["pump.g.e"], {"order": 2, "spectrum": False}),
        ("lambda", ["control.rabi", "control.detuning"], {"order": 1, "spectrum": False}),
    ],
)
def test_a_symbol_takes_any_value(scheme, symbols, asked):
    derived, values = dk.formula(scheme=scheme, symbol=symbols, **asked), dict(zip(symbols, (0.83, 1.9), strict=False))
    point = {"rabi": 1.7, "detuning": 0.45 if derived.detuning is None else 0, "nu": [-0.9, 0.2]}
    numbers = dk.spectrum(asked["order"], scheme=dk.scheme(scheme).at(values), **point, rtol=1e-8, jobs=1)
    for formula, part in zip(derived.topologies, numbers.topologies, strict=True):
        assert_light(formula, part, 1e-7, **point, **{name.replace(".", "_"): x for name, x in values.items()})


def test_numbers_of_a_scheme_are_fixed_or_named_by_any_name():
    lower, laser = jump(0, 1), jump(2, 1)
    jumps = [ROOT_OF_2 * lower, laser, 0.5 * jump(0, 2)]
    scheme = dk.Scheme(np.zeros((3, 3)), jumps, lower, lasers={"776": (laser, 1)}, shifts={"self": (jump(2, 2), 0)})
    free = dk.formula(1, scheme=scheme, symbol="776.rabi,self", detuning=0, spectrum=False).ladder.elastic
    fixed = dk.formula(1, scheme=scheme, vary=["776.rabi=2", "self=0.5"], detuning=0, spectrum=False).ladder.elastic
    assert free(rabi=1, _776_rabi=2, self=0.5) == fixed(rabi=1) != free(rabi=1, _776_rabi=1, self=0)
    assert {str(symbol) for symbol in sympy.sympify(free.text).free_symbols} == {"rabi", "_776_rabi", "self"}
    assert r"\Omega_{776}" in free.latex


def test_an_integrand_holds_for_the_atom_that_it_was_asked_for():
    dephased = dk.integrand("c3 d2", dephasing=0.7)
    integral, atom = dephased.to_sympy(explicit=True), dk.Atom(2, scheme=dk.scheme("dephased"))
    at = {"rabi": 2, "detuning": 0}
    assert complex(integral.function.subs(at | {"omega": 0.3})) == pytest.approx(dephased(atom, 0.3), rel=1e-12)
    assert float(integral.subs(at).doit()) == pytest.approx(dk.value("c3 d2", dephasing=0.7, **at).total, rel=1e-6)
    in_a_field = dk.catalog(2, transition="0-1", larmor=(0, 2)).integrand(dk.diagram("c3 d2"))
    strontium = dk.Atom(2, transition="0-1", larmor=(0, 2))
    assert in_a_field(strontium, 0.3) == dk.diagram("c3 d2").integrand(strontium, 0.3)
    for integrand, other in (
        (dephased, {}),
        (dephased, {"scheme": dk.scheme("pumped")}),
        (dephased, {"scheme": dk.scheme("lambda")}),
        (in_a_field, {"transition": "0-1"}),
        (in_a_field, {"transition": "1-2", "larmor": (0, 2)}),
    ):
        with pytest.raises(dk.InputError, match="this integrand is for"):
            integrand(dk.Atom(2, **other), 0.3)


def test_the_papers_atom_is_a_case_of_the_others():
    papers = dk.formula("1:3", power=4)
    as_a_line = dk.formula("1:3", power=4, transition="0-1", channel="lin-par", link=(0, 1, 0))
    as_a_scheme = dk.formula("1:3", power=4, dephasing=0, jobs=1)
    for formulas in zip(papers.topologies, as_a_line.topologies, as_a_scheme.topologies, strict=True):
        assert len({tuple(getattr(formula, name).text for name in QUANTITIES) for formula in formulas}) == 1


@pytest.mark.parametrize(
    ("atoms", "asked", "point"),
    [
        ({"transition": "0-1", "channel": "lin-perp"}, {"order": 2, "detuning": "1/2", "spectrum": True}, {}),
        ({"transition": "0-1", "channel": "h-perp", "larmor": "0,1/3"}, {"order": 2, "detuning": 0}, {}),
        ({"transition": "0-1"}, {"topology": "o(o)-o", "detuning": 0}, {}),
        ({"transition": "1-2", "channel": "h-perp"}, {"order": 2, "detuning": 1}, {}),
        ({"symbol": "dephasing"}, {"order": 2, "spectrum": True, "detuning": 0}, {"dephasing": 0.4}),
        ({"pump": 3}, {"order": 3, "detuning": 0}, {}),
        ({"scheme": "lambda", "symbol": "control.rabi"}, {"order": 1, "spectrum": True}, {"control_rabi": 1.5}),
        ({"scheme": LADDER}, {"order": 1, "spectrum": True}, {}),
        # The control laser has brought two eigenvectors together.
        ({"scheme": dk.scheme("lambda").at({"control.rabi": 1.49})}, {"topology": "o(o)", "detuning": 0}, {}),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_series_is_the_start_of_the_exact_formula(atoms, asked, point):
    series, exact = (dk.formula(**atoms, **{"spectrum": False} | asked, power=power, jobs=1) for power in (4, None))
    point = point | {"nu": 0.3} | ({"detuning": 0.7} if exact.detuning is None else {})
    for first, second in zip(series.topologies, exact.topologies, strict=True):
        for name in QUANTITIES[: 2 if second.spectrum is None else 3]:
            # With the series subtracted in the text, the call keeps the digits of what is left.
            rest = dk.Expression(f"({getattr(second, name)}) - ({getattr(first, name)})", detuning=exact.detuning)
            weak, weaker = rest(rabi=[1e-6, 1e-7], **point)
            assert weak / weaker == pytest.approx(1e6, rel=1e-6), (first, name)


@pytest.mark.parametrize(
    ("atoms", "asked"),
    [
        ({"transition": "0-1", "channel": "h-perp"}, {"topology": "o-o", "detuning": "1/2"}),
        ({"transition": "3-4"}, {"topology": "o(o)", "detuning": 0, "spectrum": False}),
        ({"transition": "1/2-3/2"}, {"topology": "o-o", "detuning": 1, "power": 4}),
        ({"pump": 1}, {"topology": "o(o)", "detuning": 1, "power": 2}),
        pytest.param({"transition": "0-1", "channel": "lin-par"}, {"topology": "o(o)-o", "power": 4}, marks=slow),
    ],
    ids=str,
)
def test_the_diagrams_of_a_topology_add_up_to_it(atoms, asked):
    (whole,), others = dk.formula(**atoms, **asked).topologies, {k: v for k, v in asked.items() if k != "topology"}
    parts = [dk.formula(diagram, **atoms, **others) for diagram in dk.diagrams(topology=asked["topology"])]
    point = {"rabi": 0.9, "nu": 0.3} | ({"detuning": 0.7} if whole.detuning is None else {})
    for name in QUANTITIES[: 2 if whole.spectrum is None else 3]:
        summed = whole.weight * sum(getattr(part, name)(**point) for part in parts).real
        assert summed == pytest.approx(getattr(whole, name)(**point), rel=1e-12, abs=0) and summed


@pytest.mark.parametrize(
    ("label", "atoms"),
    [
        ("a2 b5", {"transition": "3-4", "channel": "h-perp"}),
        ("c3 d3", {"transition": "1-2", "larmor": (0.25, 0.5), "link": (1, 0, 1)}),
        ("c1 f5 d1", {"transition": "0-1", "channel": "lin-perp"}),
        ("a1 b5", {"dephasing": 2}),
    ],
)
def test_a_diagram_against_its_value(label, atoms):
    derived = dk.formula(label, **atoms, detuning=0.5, spectrum=False)
    value = dk.value(label, **atoms, rabi=1.6, detuning=0.5, nu=0, rtol=1e-9)
    assert derived.elastic(rabi=1.6) + derived.inelastic(rabi=1.6) == pytest.approx(value.total, rel=1e-8, abs=0)
    assert value.total


@pytest.mark.parametrize("atoms", [{"transition": "0-1", "channel": "lin-perp"}, {"dephasing": 0.5}], ids=str)
def test_a_part_against_its_values(atoms):
    exact, series = (dk.formula(2, boxes=1, **atoms, detuning=1, power=power, spectrum=False) for power in (None, 2))
    numbers = dk.spectrum(2, boxes=1, **atoms, rabi=1.4, detuning=1, nu=0, rtol=1e-8, jobs=1)
    for formula, start, part in zip(exact.topologies, series.topologies, numbers.topologies, strict=True):
        assert_light(formula, part, 1e-7, rabi=1.4)
        assert start.inelastic(rabi=1) == pytest.approx(1e20 * formula.inelastic(rabi=1e-10), abs=1e-15)
    assert series.ladder.inelastic or "transition" in atoms


@pytest.mark.parametrize("atoms", [{"transition": "0-1", "channel": "h-perp"}, {"pump": 0.5}], ids=str)
def test_diagrams_are_ranked_at_strong_drive(atoms):
    ranked = dk.diagrams(2, strong_drive=True, top=3, **atoms, jobs=1)
    for diagram, leading in ranked.strong_drive.items():
        light = diagram.topology.weight * dk.value(diagram, rabi=3000, nu=0, **atoms).total.real
        assert leading(rabi=3000, detuning=0) == pytest.approx(light, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("emits", "signs", "indices", "atom"),
    [
        ("-", "", "x", {"transition": "0-1"}),
        ("+", "+", "zz", {"transition": "1-2", "channel": "h-perp"}),
        ("-", "-+", "xyx", {"transition": "0-1", "larmor": (0, 0.5)}),
        (None, "-", "yyx", {"transition": "0-1", "channel": "lin-perp"}),
        (None, "+-", "zzyx", {"transition": "1/2-3/2"}),
        (None, "-", "", {"scheme": dk.scheme("lambda")}),
        ("-", "-", "", {"scheme": LADDER}),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_block_against_the_atom(emits, signs, indices, atom):
    name = (f"<σ{emits}>" if emits else "P") + f"^({signs or 0})" + (f"[{','.join(indices)}]" if indices else "")
    omegas = [0.2, -0.7][: len(signs)]
    point = dict(zip(("omega1", "omega2") if signs[1:] else ("omega",), omegas, strict=False))
    found = dk.formula(name, **atom).expression(rabi=1.3, detuning=0.6, nu=0.4, **point)
    single, arguments = dk.Atom(1.3, 0.6, **atom), (emits, signs, omegas) if emits else (signs, omegas, 0.4)
    if indices:
        expected = (single.circle_tensor if emits else single.box_tensor)(*arguments)[tuple(map("xyz".index, indices))]
    else:
        expected = (single.circle if emits else single.box)(*arguments)
    assert found == pytest.approx(complex(expected), rel=1e-10, abs=0) and found


def test_the_box_of_a_real_atom_is_its_spectrum_in_the_channel():
    atom = {"transition": "1/2-3/2", "channel": "lin-perp", "detuning": Fraction(1, 2)}
    box, light = dk.formula("P^(0)", **atom), dk.formula(1, **atom).ladder
    assert box.name == "P^(0)(ν)[;D,D]"
    assert box.expression(rabi=2, nu=0.3) == pytest.approx(light.spectrum(rabi=2, nu=0.3), rel=1e-14)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dipole": np.pi / 4 * jump(0, 1)}, "neither a simple fraction nor the square root"),
        ({"hamiltonian": np.diag([0, 0, ROOT_OF_2])}, "does not cancel"),
        ({"jumps": [jump(0, 1)]}, "several steady states"),
        ({"jumps": [jump(0, 1), jump(2, 1)]}, "dark state"),
    ],
)
def test_schemes_without_a_formula(changes, message):
    parts = {"hamiltonian": np.zeros((3, 3)), "jumps": [jump(0, 1), jump(0, 2)], "dipole": jump(0, 1)}
    with pytest.raises(dk.InputError, match=message):
        dk.formula(1, scheme=dk.Scheme(**parts | changes))


@pytest.mark.parametrize("name", ["nu", "lambda", "gamma", "E", "x1"])
def test_a_symbol_that_would_mean_something_else_is_refused(name):
    scheme = dk.Scheme(np.zeros((2, 2)), [], jump(0, 1, 2), rates={name: (jump(0, 1, 2), 2)})
    with pytest.raises(dk.InputError, match="would mean something else"):
        dk.formula(1, scheme=scheme, symbol=name)


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("strontium", {"order": 2, "atom": "Sr88", "channel": "lin-perp", "power": 4}),
        ("lambda", {"order": 1, "scheme": "lambda", "symbol": "control.rabi", "power": 2}),
        ("circle", {"label": "<σ->^(0)[;x]", "transition": "0-1", "detuning": 1}),
    ],
)
def test_the_samples_of_formulas_for_other_atoms_load(name, asked, tmp_path):
    derived = dk.formula(**asked, output=tmp_path / "a.json")
    assert dk.load(ROOT / "tests" / "data" / "format-9" / f"formulas-{name}.json") == derived
    assert dk.load(tmp_path / "a.json") == derived and "Atoms: " in str(derived)
