"""The integrand of real atoms, read literally from its text or from sympy, gives the value of its diagram."""

import itertools
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import sympy
from own_atoms import random_scheme
from support import axis_rule, deviation
from sympy.core.function import AppliedUndef

import diagramkit as dk
from diagramkit.combiner import integrand as integrand_module

LASER, NU = {"rabi": 1.3, "detuning": 0.6}, 0.45
NODES, WEIGHTS = axis_rule(60)
FINE = axis_rule(130, 0.7)
"""This rule also resolves the narrow lines of optical pumping."""
SKEW = {"transition": "0-1", "channel": ((1, 0.3 + 0.5j), (0.6, 0.8j)), "larmor": (0, 0.4), "link": (1, 2, 3)}
"""No symmetry hides an index in the wrong place, or a missing conjugate."""
AVERAGED = SKEW | {"link": None}
PUMPED = {"transition": "1/2-3/2", "channel": "h-perp"}
AXES = np.eye(3)
CIRCLE = re.compile(r"<σ(?P<emits>[-+])(?:\((?P<probes>.*)\))?>\^\((?P<signs>[-+]*)0?\)")
BOX = re.compile(r"P\^\((?P<signs>[-+]*)0?\)\((?:(?P<probes>.*);)?(?P<dashed>.*)\)")


def atom_of(setup):
    return dk.Atom(**LASER, **{key: value for key, value in setup.items() if key != "link"})


def values_of(setup, order, **filters):
    return {d: v.values[0] for d, v in dk.catalog(order, **LASER, nu=NU, jobs=1, **setup, **filters).entries()}


def in_legend(legend, name):
    """The vector that a legend states."""
    found = re.search(rf" {name} = \((.*?)\)(?:/(√?)(\d+))?", legend)
    vector = np.array([complex(word.replace("−", "-").replace("i", "j")) for word in found[1].split(", ")])
    return vector / float(found[3] or 1) ** (0.5 if found[2] else 1)


def link_in_legend(legend):
    """The tensor that a legend states, from its formula."""
    formula = re.search(r"which is (.*?)(?: for its|\.$)", legend)[1].replace("−", "-")
    formula = re.sub(r"(?<=[\d\])]) (?=[δn(])", "*", formula)
    names = {"δ": AXES, "n": in_legend(legend, "n") if " n = " in legend else None}
    return eval(formula, names | dict(zip("abcd", np.indices((3,) * 4), strict=True)))


def by_components(atom, emits, signs, *frequencies):
    """A circle or a box from one call for each choice of x, y and z, which does without the tensors of `Atom`."""
    method = partial(atom.circle, emits) if emits else atom.box
    rank = len(signs) + (1 if emits else 2)
    entries = [
        method(signs, *frequencies, polarisations=AXES[at[: len(signs)]], emitted=AXES[at[len(signs) :]])
        for at in map(list, itertools.product(range(3), repeat=rank))
    ]
    return np.stack(entries, -1).reshape(*np.shape(entries[0]), *(3,) * rank)


def by_tensors(atom, emits, signs, *frequencies):
    return atom.circle_tensor(emits, signs, *frequencies) if emits else atom.box_tensor(signs, *frequencies)


def read_literally(text, legend, setup, response):
    """Sum and integrate a text of at most one integral. Of the `setup` it takes only the levels and the field."""
    laser, detector = in_legend(legend, "ε"), in_legend(legend, "εD")
    atom = dk.Atom(**LASER, transition=setup["transition"], larmor=setup.get("larmor"), channel=(laser, (1, 0)))
    fixed = {"W": link_in_legend(legend), "εD": detector, "εD*": detector.conj()}
    nodes, weights = FINE if setup is PUMPED else (NODES, WEIGHTS)
    sign, *words = text.removeprefix("∫dω ").split()
    arrays, subscripts = [], []
    for word in words:
        name, before, after = re.fullmatch(r"(.*)\[([a-z,]*);?([a-z,]*)\]", word).groups()
        subscripts.append("..." + (before + after).replace(",", ""))
        if name in fixed:
            arrays.append(fixed[name])
            continue
        found = (CIRCLE.fullmatch(name) or BOX.fullmatch(name)).groupdict()
        assert len(before.replace(",", "")) == len(found["signs"])
        frequencies = [f"[{found['probes'] or ''}]", *([found["dashed"]] if "dashed" in found else [])]
        numbers = [eval(frequency, {"ν": NU, "ω": nodes}) for frequency in frequencies]
        arrays.append(response(atom, found.get("emits"), found["signs"], *numbers))
    indices = sorted("".join(subscripts).replace(".", ""))
    assert indices[::2] == indices[1::2] and sign == f"Σ_{{{indices[0]}..{indices[-1]}}}"
    total = np.einsum(",".join(subscripts) + "->...", *arrays, optimize=True)
    return total @ weights if text.startswith("∫") else complex(total)


@pytest.mark.parametrize(
    ("setup", "response"),
    [(SKEW, by_components), (AVERAGED, by_tensors), (PUMPED, by_tensors)],
    ids=["skew", "averaged", "pumped"],
)
def test_the_text_of_double_scattering_gives_the_values(setup, response):
    expected = values_of(setup, 2)
    integrands = [dk.integrand(diagram, **setup) for diagram in expected]
    found = [read_literally(each.text, each.legend, setup, response) for each in integrands]
    largest = max(map(abs, expected.values()))
    assert len(found) == 18 and largest > 1e-4
    assert found == pytest.approx(list(expected.values()), rel=1e-7, abs=1e-14 * largest)


@pytest.mark.slow
def test_the_text_and_the_call_of_triple_scattering_give_the_values():
    chosen = [diagram for diagram in dk.diagrams(3) if len(diagram.integrand.variables) < 2][3::11]
    assert len({diagram.topology for diagram in chosen}) == 4
    for diagram, value in values_of(SKEW, 3, where=chosen.__contains__).items():
        integrand = dk.integrand(diagram, **SKEW)
        called = integrand(atom_of(SKEW), *[NODES] * len(integrand.variables), nu=NU)
        assert deviation(called @ WEIGHTS if integrand.variables else called, value) < 1e-7, diagram
        assert deviation(read_literally(integrand.text, integrand.legend, SKEW, by_tensors), value) < 1e-7, diagram


@pytest.mark.parametrize(("label", "setup"), [("a2 b5", SKEW), ("c3 d3", AVERAGED), ("c2 d1", SKEW), ("c3 d1", PUMPED)])
def test_sympy_gives_the_value(label, setup):
    formula = dk.integrand(label, **setup).to_sympy()
    is_integral = isinstance(formula, sympy.Integral)
    total = formula.function if is_integral else formula
    indices = np.meshgrid(*(range(first, last + 1) for _, first, last in total.limits), sparse=True, indexing="ij")

    def response(name, *arguments):
        _, *emits, signs = name.translate(str.maketrans("mp", "-+", "0")).split("_")
        probes, rest = list(arguments[: len(signs)]), arguments[len(signs) :]
        if emits:
            return atom_of(setup).circle_tensor(*emits, signs, probes)[..., *rest]
        return atom_of(setup).box_tensor(signs, probes, rest[0])[..., *rest[1:]]

    functions = {call.name: partial(response, call.name) for call in total.atoms(AppliedUndef)}
    summand = sympy.lambdify(
        [*sympy.symbols("nu omega"), *total.variables],
        total.function.replace(sympy.KroneckerDelta, sympy.Function("delta")),
        [functions | {"delta": np.equal}, "numpy"],
    )
    summed = summand(NU, NODES, *indices).sum(axis=tuple(range(-len(indices), 0)))
    expected = dk.value(label, **LASER, nu=NU, **setup).values[0]
    assert deviation(summed @ WEIGHTS if is_integral else summed, expected) < 1e-7


@pytest.mark.parametrize(
    "setup",
    [SKEW, PUMPED, {"scheme": random_scheme(np.random.default_rng(3), 3, slowest=0.5, fastest=2)}],
    ids=["skew", "pumped", "scheme"],
)
def test_any_integrand_takes_any_atom(setup):
    diagram, atom = dk.diagram("c3 d3"), atom_of(setup)
    nodes, weights = FINE
    own = dk.integrand(diagram, **setup)(atom, nodes, nu=NU)
    assert deviation(own @ weights, dk.value(diagram, **LASER, nu=NU, **setup).values[0]) < 1e-7
    assert np.array_equal(diagram.integrand(atom, nodes, nu=NU, link=setup.get("link")), own)


def test_each_atom_may_have_its_own_laser():
    atoms = [replace(atom_of(SKEW), rabi=rabi) for rabi in (0.7, 2)]
    expected = dk.value("o-o:b.1", rabi=(0.7, 2), detuning=0.6, nu=NU, **SKEW).values[0]
    assert deviation(dk.integrand("o-o:b.1", **SKEW)(atoms, nu=NU), expected) < 1e-9


def test_arrays_broadcast_and_are_taken_in_pieces(monkeypatch):
    integrand, atom = dk.integrand("c3 d3", **SKEW), atom_of(SKEW)
    omega, nu = np.array([[-1], [0.2], [3]]), [0.4, -2]
    expected = np.vectorize(lambda omega, nu: complex(integrand(atom, omega, nu=nu)))(omega, nu)
    assert integrand(atom, omega, nu=nu) == pytest.approx(expected, rel=1e-12, abs=0)
    monkeypatch.setattr(integrand_module, "_NUMBERS_AT_ONCE", 1000)
    assert integrand(atom, omega, nu=nu) == pytest.approx(expected, rel=1e-12, abs=0)


STRONTIUM = dk.Atom(1, transition="0-1")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dk.integrand("a2", transition="0-1")(dk.Atom(1), nu=0), "an Atom with a `transition`"),
        (lambda: dk.integrand("a2", transition="0-1", channel="lin-par")(STRONTIUM, nu=0), "the same `channel`"),
        (lambda: dk.integrand("a1 b1")([STRONTIUM, dk.Atom(1)]), "all atoms are real ones in one channel"),
        (lambda: dk.integrand("a1 b1")(dk.Atom(1), link=(1, 0, 0)), "link: .*`transition`"),
        (lambda: dk.integrand("a1 b1")(STRONTIUM, link=(0, 0, 0)), "link: three numbers"),
        (lambda: dk.integrand("a2", transition="0-1")(STRONTIUM, nu=np.nan), "finite"),
        (lambda: replace(dk.integrand("a1"))(STRONTIUM), "not that of a diagram"),
        (lambda: replace(dk.integrand("a1", transition="0-1"), tensors=()), "tensors: "),
        (lambda: replace(dk.integrand("a1", transition="0-1"), polarisations=None), "polarisations: "),
        (lambda: dk.integrand("a2", transition="0-1").to_sympy(explicit=True), r"`formula\(\)`"),
        (lambda: dk.integrand("c2 d2", transition="0-1"), "forbidden"),
        (lambda: dk.integrand("a2", channel="h-par"), "two-level atoms have none"),
        (lambda: dk.Atom(1).box_tensor("", [], 0), "only a real atom"),
        (lambda: STRONTIUM.circle_tensor("-", "-" * 12, [0] * 12), "12 probes need more than the limit"),
    ],
)
def test_what_does_not_fit_is_refused(call, message):
    with pytest.raises(dk.InputError, match=message):
        call()
