"""The totals of whole orders, against the sums of their topologies and against formulas."""

import itertools
import math

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import deviation

import diagramkit as dk
from diagramkit.evaluate.methods.contraction import passes, sites
from diagramkit.evaluate.methods.contraction.summed import branches, cost, forest
from diagramkit.evaluate.methods.contraction.summed.budgets import Affordable, how_many

PARTS = ("elastic", "inelastic", "spectrum")
slow = pytest.mark.slow


def assert_agree(totals, summed, rtol=1e-6):
    """Each part on its own scale, and within the errors that the two report."""
    assert not totals.topologies and totals.by_order.keys() == summed.by_order.keys()
    for total in totals.totals:
        expected = getattr(summed.by_order[total.order], total.kind)
        for key in PARTS:
            found, right = getattr(total, key), getattr(expected, key)
            assert deviation(found, right) < rtol, (total.label, key)
            allowed = getattr(total, f"{key}_error") + getattr(expected, f"{key}_error")
            assert np.abs(found - right).max() <= allowed, (total.label, key)


@pytest.mark.parametrize(
    ("order", "physics"),
    [
        ("1:5", {"rabi": 1.3, "detuning": 0.6}),
        (4, {"rabi": 20, "detuning": -4}),
        (4, {"rabi": 1e-9, "detuning": 2}),
        (4, {"rabi": 0.5}),
        (4, {"rabi": 1, "pump": 0.5}),
        (3, {"rabi": 0.8, "detuning": 0.3, "scheme": "lambda"}),
        ("2:3", {"rabi": 2, "detuning": 0.5, "transition": "0-1", "channel": "lin-perp"}),
        pytest.param("6:7", {"rabi": 0.9, "detuning": -0.4}, marks=slow),
        pytest.param(4, {"rabi": 1.3, "transition": "0-1", "larmor": (0, 0.7)}, marks=slow),
        pytest.param(3, {"rabi": 1, "transition": "0-1", "channel": "lin-par", "link": (1, 1, 0.3)}, marks=slow),
        pytest.param(3, {"rabi": 1, "transition": "1/2-3/2"}, marks=slow),
    ],
    ids=str,
)
def test_totals_are_the_sums_of_the_topologies(order, physics):
    asked = physics | {"nu": "-5:5:21", "jobs": 1}
    assert_agree(dk.spectrum(order, totals=True, **asked), dk.spectrum(order, **asked))


def test_totals_against_the_master_equation():
    asked = {"rabi": 2.2, "detuning": -0.7, "nu": [-2, 0, 0.4], "jobs": 1}
    assert_agree(dk.spectrum(4, totals=True, **asked), dk.spectrum(4, method="master", **asked))


@pytest.mark.parametrize(("order", "rabi"), [(6, 1e-4), pytest.param(10, 1e-5, marks=slow)])
def test_weak_drive_against_the_formulas(order, rabi):
    nu, series = np.linspace(-3, 3, 7), dk.formula(order, power=4, detuning="1/2", jobs=1)
    light = dk.spectrum(order, totals=True, rabi=rabi, detuning=0.5, nu=nu, rtol=1e-4, jobs=1)
    for kind, key in itertools.product(("ladder", "crossed"), PARTS):
        formula = sympy.sympify(str(getattr(getattr(series, kind), key))).subs("rabi", rabi)
        expected = sympy.lambdify("nu", formula)(nu)
        assert deviation(getattr(getattr(light, kind), key), expected) < 1e-5, (kind, key)


@pytest.mark.slow
def test_small_batches_and_tasks_change_nothing(monkeypatch):
    """Orders that need them are too large for a test."""
    asked = {"totals": True, "rabi": 1.3, "nu": [0, 1.5], "jobs": 1}
    whole = dk.spectrum(4, **asked)
    monkeypatch.setattr(sites, "BATCH_ENTRIES", 3000)
    monkeypatch.setattr(cost, "WORTH_SHARING", 0)
    monkeypatch.setattr(branches, "_MANY_STAGES", 0)
    assert_agree(dk.spectrum(4, **asked), whole, 1e-7)


@pytest.mark.slow
def test_the_number_of_jobs_changes_nothing(monkeypatch):
    monkeypatch.setattr(cost, "WORTH_SHARING", 0)
    one, two = (dk.spectrum(4, totals=True, rabi=1.3, nu=[0, 1.5], jobs=jobs) for jobs in (1, 2))
    assert one == two


def test_coarse_totals_are_reported_and_not_returned(monkeypatch):
    asked = {"rabi": 3, "nu": [0, 3], "jobs": 1}
    exact = dk.spectrum(4, **asked)
    monkeypatch.setattr(passes, "Accuracy", lambda tolerance, *rest: sites.Accuracy(tolerance**0.2, *rest))
    with pytest.raises(dk.ToleranceError, match="light of order 4") as error:
        dk.spectrum(4, totals=True, **asked)
    for total in error.value.result.totals:
        right = getattr(exact, total.kind).spectrum
        assert deviation(total.spectrum, right) > 1e-6 and total.error > 1e-6
        assert abs(total.spectrum - right).max() < total.spectrum_error


def test_the_few_checks_of_a_ladder_find_a_wrong_line(monkeypatch):
    asked, right, calls = {"rabi": 3, "nu": "-30:30:601", "jobs": 1}, forest.detected_light, itertools.count()

    def first_is_wrong(site, omega, light, accuracy, nu):
        found = right(site, omega, light, accuracy, nu)
        return found if next(calls) else found._replace(spectrum=found.spectrum * (1 + 1e-4 * (abs(nu - 3) < 0.7)))

    monkeypatch.setattr(forest, "detected_light", first_is_wrong)
    assert_agree(dk.spectrum(3, totals=True, **asked), dk.spectrum(3, **asked))


@pytest.mark.parametrize("physics", [{"rabi": 0}, {"rabi": 1, "transition": "0-1", "link": (0, 0, 1)}], ids=str)
def test_light_that_is_forbidden_is_zero(physics):
    for total in dk.spectrum(3, totals=True, nu=[0, 1], **physics).totals:
        assert (total.elastic, total.inelastic, *total.spectrum, total.error) == (0, 0, 0, 0, 0)


@settings(max_examples=30)
@given(st.lists(st.integers(1, 4), min_size=1, max_size=5), st.integers(0, 5))
def test_multisets_within_a_budget(prices, budget):
    every = itertools.product(range(budget + 1), repeat=len(prices))
    expected = {counts for counts in every if np.dot(counts, prices) <= budget}
    multisets, one = Affordable(prices, budget), np.eye(len(prices), dtype=int)
    counts = multisets.sums(one)
    assert len(counts) == how_many(prices, budget) == len(expected) and set(map(tuple, counts)) == expected
    assert (np.diff(counts @ prices) >= 0).all()
    for mode, price in enumerate(prices):
        assert np.array_equal(counts[multisets.added(mode)], counts[counts @ prices <= budget - price] + one[mode])
    terms = [math.prod(2.0**n / math.factorial(n) for n in row) for row in counts]
    assert np.allclose(multisets.series(np.full(len(prices), 2.0)), terms, 1e-14, 0)
