"""The three methods against values from independent programs."""

from collections import defaultdict

import numpy as np
import pytest
from support import axis_rule, deviation, reference

import diagramkit as dk

METHODS = ["contraction", "diagrams", "master"]
REFERENCE_ROUNDING = 2e-12
"""The files hold 13 digits. At rabi 0.001 their inelastic values have lost six more to cancellation."""


def batches(keep, fast=False):
    rows = defaultdict(list)
    for row in reference("spectra"):
        order = row["topology"].count("o")
        if keep(order, row["rabi"]):
            rows[f"rabi {row['rabi']}, order {max(order, 3)}"].append(row)
    quick = {name: "order 3" in name or (fast and "rabi 1.3" in name) for name in rows}
    cases = [pytest.param(own, id=name, marks=[] if quick[name] else pytest.mark.slow) for name, own in rows.items()]
    return pytest.mark.parametrize("rows", cases)


def deviations(rows, method):
    physics = {key: rows[0][key] for key in ("rabi", "detuning", "nu")}
    result = dk.spectrum(topology=[row["topology"] for row in rows], method=method, jobs=1, **physics)
    for row, part in zip(rows, result.topologies, strict=True):
        assert part.weight == row["weight"]
        yield part, {key: deviation(getattr(part, key), row[key]) for key in ("elastic", "inelastic", "spectrum")}


@batches(lambda order, rabi: True, fast=True)
def test_contraction(rows):
    for part, found in deviations(rows, "contraction"):
        assert max(found.values()) < 1e-6, part.topology
        assert found["spectrum"] <= part.error + (3e-9 if rows[0]["rabi"] == 0.001 else REFERENCE_ROUNDING), (
            part.topology
        )


@batches(lambda order, rabi: order <= 5)
def test_master(rows):
    for part, found in deviations(rows, "master"):
        assert max(found.values()) < 1e-8, part.topology


@batches(lambda order, rabi: order <= 3 or (order == 4 and rabi == 1.3))
def test_diagrams(rows):
    for part, found in deviations(rows, "diagrams"):
        assert max(found.values()) < 1e-8, part.topology


@pytest.mark.parametrize("row", reference("diagrams"), ids=lambda row: row["label"])
def test_single_diagrams(row):
    assert dk.diagram(row["label"]).elastic == row["elastic"]
    value = dk.value(row["label"], rabi=row["rabi"], detuning=row["detuning"], nu=row["nu"])
    assert deviation(value.values, [complex(*row["value"])]) < 1e-7


@pytest.mark.parametrize("topology", [*dk.topologies("1:3"), "o(o)-o-o", "o(o,o(o))"], ids=str)
def test_each_integrand_integrates_to_its_value(topology):
    """This ties the frequency labels and the response functions to the residues, with unlike atoms."""
    order = dk.count(topology=topology)[0].order
    rabi, detuning, nu = [1.1, 0.6, 1.6, 0.9][:order], [0.3, -0.5, 0.1, 0.4][:order], -0.35
    atoms, (omega, weights) = list(map(dk.Atom, rabi, detuning)), axis_rule(120)
    few = 2 if order < 4 else 1
    catalog = dk.catalog(
        topology=topology, rabi=rabi, detuning=detuning, nu=nu, where=lambda d: len(d.integrand.variables) <= few
    )
    for diagram, value in catalog.entries():
        omegas = np.ix_(*[omega] * len(diagram.integrand.variables))
        integral = diagram.integrand(atoms, *omegas, nu=nu)
        for _ in omegas:
            integral = integral @ weights
        assert deviation(integral, value.values) < 1e-4, diagram


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("topology", "elastic", "spectrum"),
    [
        ("o-o-o", -1.42759620e-4 + 5.79126572e-6j, -1.26378296e-5 - 1.34493608e-5j),
        ("o(o(o))", -3.22870502e-5, -2.65293056e-5),
    ],
)
def test_per_atom_parameters(method, topology, elastic, spectrum):
    result = dk.spectrum(topology=topology, rabi=[1, 1.4, 0.7], detuning=[0, 0.3, -0.5], nu=0.45, method=method)
    (part,) = result.topologies
    assert part.weight == 1
    assert deviation(part.elastic, elastic) < 1e-8
    assert deviation(part.spectrum, spectrum) < 1e-8


@pytest.mark.parametrize("method", METHODS)
def test_per_atom_parameters_follow_the_notation_as_written(method):
    forward = dk.spectrum(topology="o(o)-o", rabi=[1, 2, 3], detuning=0.4, nu=0.2, method=method)
    backward = dk.spectrum(topology="o-o(o)", rabi=[3, 1, 2], detuning=0.4, nu=0.2, method=method)
    assert abs(forward.crossed.spectrum.imag) > 1e-7
    assert deviation(backward.crossed.spectrum, forward.crossed.spectrum.conj()) < 1e-7


@pytest.mark.parametrize("method", METHODS)
def test_no_laser_gives_zeros(method):
    for part in dk.spectrum("1:3", rabi=0, nu=[0, 1], method=method).topologies:
        assert [part.elastic, part.inelastic, *part.spectrum] == [0, 0, 0, 0]


def test_diagrams_that_vanish_at_saturation_one_still_have_values():
    values = [value for _, value in dk.catalog(3, saturation=1, nu=[0, 0.5]).entries()]
    assert min(abs(value.total) for value in values) < 1e-18
    assert max(value.error for value in values) < 1e-9
