"""Single diagrams against their exact formulas, over the whole range of the drive and the detuning."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx
from own_atoms import random_scheme

import diagramkit as dk

CORNERS = [(1e4, 0), (1e4, 1e4), (1e4, -1e-3), (1e-12, 0), (1e-12, -1e4), (300, 0), (20, 0), (0.5, 0), (1, 0), (2, 1)]
DIAGRAMS = {order: list(dk.diagrams(order)) for order in (1, 2, 3, 4)}


def exact(expression, rabi, detuning, nu=0.0):
    """A formula at the decimals that `rabi` and `detuning` are typed as, with a thousand digits."""
    with ctx.workprec(3000):
        rabi, detuning = acb(repr(rabi)), acb(repr(detuning))
        names = {"s": rabi**2 / (2 + 2 * detuning**2), "nu": acb(float(nu)), "I": acb(0, 1), "pi": arb.pi(), "acb": acb}
        value = acb(eval(re.sub(r"(?<![\d*])(\*?)(\d+)", r"\1acb(\2)", expression.text), names))
        return 0j if value.contains(0) else complex(value)


def check(diagram, rabi, detuning, *, spectrum, **atom):
    """The value is within its error of the formula, and that error within the default tolerance."""
    sideband = math.hypot(rabi, detuning)
    nu = [0, 0.7, detuning, -sideband, sideband + 0.4, 2 * sideband + 3]
    value = dk.value(diagram, rabi=rabi, detuning=detuning, nu=nu, **atom)
    formula = dk.formula(diagram, detuning=Fraction(repr(detuning)), spectrum=spectrum, jobs=1)
    total = exact(formula.elastic if diagram.elastic else formula.inelastic, rabi, detuning)
    where = f"{diagram} at rabi {rabi}, detuning {detuning}"
    assert value.error <= 1e-6, where
    assert abs(value.total - total) <= value.error * abs(total), where
    if spectrum and not diagram.elastic:
        values = np.array([exact(formula.spectrum, rabi, detuning, one) for one in nu])
        assert abs(value.values - values).max() <= value.error * abs(values).max(), where


def drawn(random):
    """Half of the drives are strong, and a third of the lasers are on resonance."""
    rabi = 10 ** random.uniform(random.choice([-12, 0.5]), 4)
    detuning = random.choice([0, 1, -1]) * 10 ** random.uniform(-4, 4)
    return float(f"{rabi:.3g}"), float(f"{detuning:.3g}")


def some(random, order, number, most_boxes=4):
    pool = [diagram for diagram in DIAGRAMS[order] if diagram.boxes <= most_boxes]
    return [pool[k] for k in random.choice(len(pool), number, replace=False)]


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(k, marks=pytest.mark.slow) for k in range(4, 40))])
def test_a_scan_against_the_formulas(seed):
    random = np.random.default_rng(seed)
    rabi, detuning = CORNERS[seed] if seed < len(CORNERS) else drawn(random)
    for diagram in DIAGRAMS[1] + some(random, 2, 6):
        check(diagram, rabi, detuning, spectrum=True)
    for diagram in some(random, 3, 8):
        check(diagram, rabi, detuning, spectrum=diagram.boxes < 2)
    for diagram in some(random, 4, 2, most_boxes=1):
        check(diagram, rabi, detuning, spectrum=False)


@pytest.mark.slow
@pytest.mark.parametrize(("rabi", "detuning"), [(1e4, 0), (300, 0), (2320, -0.000342), (1e-3, 3000)])
def test_every_diagram_of_three_atoms(rabi, detuning):
    for diagram in DIAGRAMS[3]:
        check(diagram, rabi, detuning, spectrum=False)


def test_a_diagram_that_is_fifteen_digits_below_its_terms():
    assert dk.value("a2 e3 a2", rabi=1e4).total == pytest.approx(6.944438e-27, rel=1e-7, abs=0)


def test_the_first_diagram_of_the_paper_at_strong_drive():
    check(dk.diagram("a1 b3 b3"), 20, 0, spectrum=False)


@pytest.mark.parametrize(
    "atom", [{"dephasing": 0}, {"transition": "0-1", "channel": "h-perp", "link": (0, 0, 1)}], ids=["scheme", "0-1"]
)
@pytest.mark.parametrize(("rabi", "detuning"), [(1e4, 0), (1e-9, 0.4)])
def test_other_atoms_keep_their_digits_where_they_act_as_two_levels(atom, rabi, detuning):
    for label in ("a2 b5", "a1 b3", "c2 d3", "a2 e3 a2", "a2 g9 d1"):
        check(dk.diagram(label), rabi, detuning, spectrum=dk.diagram(label).boxes < 3, **atom)


@pytest.mark.parametrize(
    "physics",
    [
        {"rabi": [1.3, 0.4], "detuning": [0.6, -2]},
        {"rabi": 0.5},  # Two modes of the atom merge.
        {"rabi": 1.3, "detuning": 0.6, "transition": "0-1", "channel": "lin-perp", "larmor": (0, 0.7)},
        {"rabi": 1.3, "transition": "1/2-3/2", "channel": "h-par"},
        {"rabi": 1.3, "transition": "0-1", "channel": [[1, 0.3j], [0.5, 1]], "link": (1, 2, 0.4)},
        {"rabi": 0.8, "detuning": -0.3, "scheme": random_scheme(np.random.default_rng(5), 3)},
    ],
    ids=["per atom", "degenerate", "field", "pumped", "elliptical", "scheme"],
)
@pytest.mark.parametrize("label", ["a2 b5", "c3 d3"])
def test_both_precisions_agree_where_no_digits_are_lost(label, physics):
    plain, precise = (dk.value(label, nu=[0.2, -1.5], rtol=rtol, **physics) for rtol in (1e-6, 1e-13))
    assert precise.error <= 1e-13 < plain.error < 1e-9
    assert precise.total and abs(plain.total - precise.total) <= plain.error * abs(precise.total)
    assert abs(plain.values - precise.values).max() <= plain.error * abs(precise.values).max()


def test_the_error_holds_on_the_narrow_lines_of_pumping():
    physics = {"transition": "1-2", "channel": "lin-perp", "larmor": (0.3, 0.4), "saturation": 1e-7}
    plain, precise = (dk.value("o:b", rtol=rtol, **physics) for rtol in (1e-3, 1e-13))
    assert 0 < abs(plain.values - precise.values).max() <= plain.error * abs(precise.values).max()


@pytest.mark.parametrize("detuning", [0, 0.6, 1 / math.e])
def test_a_diagram_that_vanishes_is_zero_and_its_neighbours_are_not(detuning):
    """The elastic light of one atom is greatest at saturation 1, so a small change of the drive leaves it alone."""
    at_the_zero, beside = (
        {d: dk.value(d, saturation=s, detuning=detuning, nu=0).total for d in DIAGRAMS[3] if d.elastic}
        for s in (1, 1 + 1e-6)
    )
    vanishing = [d for d, total in at_the_zero.items() if abs(total) < 1e-6 * abs(beside[d])]
    assert vanishing and all(beside.values())
    assert [at_the_zero[diagram] for diagram in vanishing] == [0] * len(vanishing)


def test_a_value_that_no_float_can_hold_is_refused():
    with pytest.raises(dk.LimitError, match="where floats end"):
        dk.value("o(o(o(o(o(o))))):2.2.2.2.2.b", rabi=1e-12, detuning=1e4, nu=0)


def test_a_whole_ranking_at_strong_drive_has_every_diagram():
    shares = {share.diagram: share.contribution for share in dk.catalog(3, rabi=1e4, nu=0, top=196, jobs=1).shares()}
    least = dk.diagram("a1 b3 b3")
    assert shares[least] == pytest.approx(
        6 * exact(dk.formula(least, detuning=0).elastic, 1e4, 0).real, rel=1e-6, abs=0
    )
