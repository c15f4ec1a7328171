"""Single diagrams of atoms with many levels: their sums, their errors, their zeros and their limits."""

import numpy as np
import pytest
from own_atoms import random_scheme, six_levels
from support import deviation, reference

import diagramkit as dk
from diagramkit.evaluate.methods.diagrams import digits, method, refusals, values
from diagramkit.evaluate.methods.diagrams.greens import ModalGreen, system_of
from diagramkit.evaluate.methods.kronecker import kronecker_sum

KEYS = ("elastic", "inelastic", "spectrum")
LASER = {"rabi": 1.3, "detuning": 0.6, "nu": [0, 0.45, -1.8]}
slow = pytest.mark.slow


def added_up(topology, **physics):
    """The light of a topology, from the values of its single diagrams."""
    entries = list(dk.catalog(topology=topology, jobs=1, **physics).entries())
    light = {
        "elastic": sum(value.total for diagram, value in entries if diagram.elastic),
        "inelastic": sum(value.total for diagram, value in entries if not diagram.elastic),
        "spectrum": sum(value.values for diagram, value in entries if not diagram.elastic),
    }
    if np.ndim(physics["rabi"]):
        return light
    return {key: entries[0][0].topology.weight * np.real(part) for key, part in light.items()}


def reference_rows():
    for row in reference("polarised"):
        if row["transition"] not in ("0-1", "1/2-1/2") and row["topology"] != "o":
            name = " ".join(str(row[key]) for key in ("transition", "channel", "rabi", "larmor", "topology"))
            yield pytest.param(row, id=name, marks=[] if row["topology"].count("o") == 2 else slow)


@pytest.mark.parametrize("row", list(reference_rows()))
def test_the_diagrams_add_up_to_the_reference(row):
    found = added_up(**{key: value for key, value in row.items() if key not in KEYS})
    for key in KEYS:
        assert deviation(found[key], row[key]) < 1e-6, key


@pytest.mark.parametrize(
    ("topology", "physics"),
    [
        ("o-o", {"atom": "Rb85"}),
        ("o(o)", {"transition": "2-3", "channel": "h-perp", "link": (1, 2, 3), "larmor": (0.2, 0.3)}),
        ("o-o", {"transition": "2-3", "channel": "lin-perp", "rabi": [1, 0.4], "detuning": [0, -1]}),
        ("o-o", {"scheme": random_scheme(np.random.default_rng(1), 5)}),
        pytest.param("o-o", {"scheme": random_scheme(np.random.default_rng(1), 9)}, marks=slow),
        pytest.param("o(o)", {"atom": "Cs133", "channel": "lin-par"}, marks=slow),
        pytest.param("o(o)-o", {"transition": "3-4", "detuning": 0}, marks=slow),
        pytest.param("o-o-o-o", {"transition": "0-1"}, marks=slow),
        pytest.param("o-o-o", {"scheme": six_levels(), "nu": [0.45]}, marks=slow),
    ],
)
def test_the_diagrams_add_up_to_the_contraction(topology, physics):
    found = added_up(topology, **LASER | physics)
    (whole,) = dk.spectrum(topology=topology, jobs=1, **LASER | physics).topologies
    for key in KEYS:
        assert deviation(found[key], getattr(whole, key)) < 1e-6, key


def test_the_method_and_the_parts_take_rubidium():
    options = {"topology": "o(o)", "transition": "3-4", "jobs": 1} | LASER
    (whole,) = dk.spectrum(**options, method="diagrams").topologies
    parts = [dk.spectrum(**options, boxes=boxes).topologies[0] for boxes in range(3)]
    for key, expected in added_up(options.pop("topology"), transition="3-4", **LASER).items():
        assert deviation(getattr(whole, key), expected) < 1e-10, key
        assert deviation(sum(getattr(part, key) for part in parts), expected) < 1e-10, key


def test_the_method_leaves_the_modes_where_they_miss_the_tolerance(monkeypatch):
    options = {"topology": "o-o", "transition": "1-2", "channel": "lin-perp", "rabi": 0.01, "nu": [0, 1], "jobs": 1}
    (usual,) = dk.spectrum(**options, method="diagrams").topologies
    monkeypatch.setattr(method, "_QUICK", 0)
    (quick,) = dk.spectrum(**options, method="diagrams", rtol=1e-3).topologies
    assert quick.error > usual.error and 0 < abs(quick.elastic - usual.elastic) < quick.elastic_error
    assert dk.spectrum(**options, method="diagrams", rtol=(quick.error * usual.error) ** 0.5).topologies == (usual,)


@pytest.mark.parametrize(
    "physics",
    [
        {"transition": "3-4", "rabi": 1e-3},
        {"transition": "3-4", "channel": "h-perp", "rabi": 300},
        {"transition": "1-2", "channel": "lin-perp", "rabi": 0.002},
        pytest.param({"transition": "3-4", "channel": "lin-par", "rabi": 50}, marks=slow),
    ],
    ids=str,
)
def test_the_errors_of_floats_hold_against_more_digits(physics):
    plain, precise = (dict(dk.catalog(2, nu=[0.2], rtol=rtol, jobs=1, **physics).entries()) for rtol in (1e-2, 2e-14))
    assert sum(value.error > 1e-13 for value in plain.values()) >= 4
    for diagram, value in plain.items():
        exact = precise[diagram]
        assert abs(value.total - exact.total) <= (value.error + exact.error) * abs(exact.total), diagram
        assert abs(value.values - exact.values).max() <= (value.error + exact.error) * abs(exact.values).max(), diagram


def test_a_selection_rule_gives_exact_zeros_without_more_digits(monkeypatch):
    """A circle of a stretched atom emits the detected helicity only if a probe of its own kind has reached it."""
    monkeypatch.setattr(digits, "BITS", None)
    found = {d.label: value for d, value in dk.catalog(topology="o(o)", transition="3-4", jobs=1, **LASER).entries()}
    zeros = [value for value in found.values() if not value.total]
    assert len(zeros) == 6 and found["(a2)(b5)"].total
    assert all(value.error == 0 and not value.values.any() for value in zeros)


def test_polarisations_that_cancel_give_an_exact_zero():
    """A link along y carries no light of that polarisation, which is a sum of two helicities about the laser's x."""
    physics = {"transition": "1-2", "channel": "lin-perp"} | LASER
    cancelled, beside = (dk.value("c3 d1", link=link, **physics) for link in ((0, 1, 0), (0.1, 1, 0)))
    assert (cancelled.total, cancelled.error) == (0, 0) and not cancelled.values.any()
    assert beside.total and beside.error < 1e-6


def test_modes_that_merge_stay_coupled():
    jordan = np.array([[-1, 0, 0, 0], [1, -1, 0, 0], [0.5, 2, -3, 0], [1, 1, 1, -1 + 1e-9]], complex)
    generators, z = [jordan, np.kron(jordan, np.eye(3)) - 0.3j * np.diag(np.arange(12) % 3)], np.array([0, 0.7j])
    systems = list(map(system_of, generators))
    assert [system.depth for system in systems] == [2, 2]
    green, source = ModalGreen(systems), np.cos(np.arange(48.0))[:, None]
    expected = np.hstack([np.linalg.solve(one * np.eye(48) - kronecker_sum(generators), source) for one in z])
    assert deviation(green.solve(source, z, green.diagonal(z)), expected) < 1e-13


def test_a_catalog_that_would_take_hours_is_refused_before_any_value(monkeypatch):
    monkeypatch.setattr(values, "_singles", None)
    catalog = dk.catalog(topology="o(o(o))", transition="3-4", channel="lin-par", rabi=1, nu="0:5:100000", jobs=1)
    with pytest.raises(dk.LimitError, match=r"50 diagrams would take .* or more on one core.*`boxes`.*`nu`"):
        next(iter(catalog.entries()))


def test_one_diagram_that_would_take_hours_is_refused():
    with pytest.raises(dk.LimitError, match=r"its value would take about .* past the limit of 30 minutes"):
        dk.value("o(o,o):b.b.b", transition="2-3", channel="lin-par", rabi=1, nu="0:5:100000")


def test_the_time_for_more_digits_counts_too(monkeypatch):
    def catalog(rabi):
        return list(dk.catalog(topology="o(o)", transition="0-1", rabi=rabi, nu="0:5:5000", jobs=1).entries())

    monkeypatch.setattr(refusals, "MAX_SECONDS", 0.1)
    assert len(catalog(1)) == 10
    with pytest.raises(dk.LimitError, match="Floats have too few digits at these parameters, unless `rtol` is larger"):
        catalog(1e-9)
    monkeypatch.setattr(values, "MAX_SECONDS", 0.1)
    with pytest.raises(dk.LimitError, match=r"floats have too few digits .* A larger `rtol` may spare them"):
        dk.value("a2 b5", transition="0-1", rabi=1e-9, nu="0:5:5000")
