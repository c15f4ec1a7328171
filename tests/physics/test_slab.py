"""The slab's solver against exact results, other programs, and itself on finer grids."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad
from support import reference

from diagramkit.errors import LimitError
from diagramkit.evaluate.parallel.workers import Workers, one_core
from diagramkit.evaluate.slab.crossed import backward_light
from diagramkit.evaluate.slab.saturated import FINEST, resolution, survey
from diagramkit.evaluate.slab.settling import solve_background
from diagramkit.evaluate.slab.solver import check_cost, solve_slab
from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.experiment import rabi_of
from diagramkit.physics.responses import Atom

slow = pytest.mark.slow


def atom(saturation, detuning):
    return BlochEquations(rabi_of(saturation, detuning), detuning)


def slab(thickness, saturation=0.0, detuning=0.0, *, nu=(), angles=(), rtol=1e-2, jobs=1):
    with Workers(jobs) as workers:
        light = solve_slab(atom(saturation, detuning), thickness, np.array(nu), np.array(angles), rtol, workers)
    assert light.error <= rtol
    return light


def row_name(row):
    return "{thickness}-{saturation}-{detuning}".format(**row)


def total(values):
    return values.ladder_elastic + values.ladder_inelastic


@pytest.mark.parametrize("detuning", [0.0, -3.0])
@pytest.mark.parametrize(
    ("optical", "ladder", "enhancement"), [(0.5, 0.56501, 1.44061), (2, 1.83901, 1.73309), (10, 3.48735, 1.85662)]
)
def test_weak_light_against_doubling(optical, ladder, enhancement, detuning):
    values = slab(optical * (1 + detuning**2), 0, detuning, rtol=1e-6).values
    assert (total(values), values.enhancement) == pytest.approx((ladder, enhancement), abs=6e-6)
    assert values.single == pytest.approx((1 - np.exp(-2 * optical)) / 2, abs=1e-6)
    assert values.reflected + values.transmitted + values.coherent == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("thickness", [0.3, 2, 20])
def test_weak_light_against_iadpython(thickness):
    with warnings.catch_warnings(action="ignore"):
        import iadpython

    reflected, transmitted, *_ = iadpython.Sample(a=1, b=thickness, g=0, n=1, quad_pts=24).rt()
    values = slab(thickness, rtol=1e-6).values
    assert (values.reflected, values.transmitted + values.coherent) == pytest.approx((reflected, transmitted), abs=1e-5)


def half_space_cone(angle):
    def logarithm(t):
        k = np.hypot(np.tan(t), angle)
        return np.log(1 - np.arctan(k) / k)

    return (np.exp(-2 / np.pi * quad(logarithm, 0, np.pi / 2)[0]) - 1) / 2


def test_the_cone_of_a_half_space():
    assert [half_space_cone(q) for q in (0.5, 1, 2)] == pytest.approx([1.523872, 0.859580, 0.430421], abs=1e-6)
    for angles in ([0.5, -1, 2, 1], np.geomspace(0.1, 300, 200)):
        light = slab(100, angles=angles, rtol=1e-5)
        assert (abs(light.values.cone - [half_space_cone(q) for q in angles]) <= light.errors.cone).all()
    thick, thicker = (slab(thickness, rtol=1e-6).values.enhancement for thickness in (500, 1000))
    assert 2 * thicker - thick == pytest.approx(1.881732, abs=3e-6)


@slow
def test_the_saturated_solver_joins_the_weak_limit():
    weak, faint = (slab(1.5, s, 0.7, angles=[0.4, 6], rtol=rtol) for s, rtol in ((0, 1e-6), (1e-6, 1e-2)))
    for name in ("ladder_elastic", "crossed_elastic", "single", "reflected", "transmitted", "cone", "diffuse_elastic"):
        difference = abs(getattr(faint.values, name) - getattr(weak.values, name))
        assert np.all(difference < getattr(faint.errors, name) + 2e-5), name


@slow
def test_faint_light_is_linear_in_the_saturation():
    faint, fainter = (slab(1, s, nu=[0, 1.5]).values for s in (1e-5, 1e-30))
    for name in ("ladder_inelastic", "crossed_inelastic", "ladder_spectrum", "crossed_spectrum"):
        assert 1e25 * getattr(fainter, name) == pytest.approx(getattr(faint, name), rel=1e-3), name


@pytest.mark.parametrize("thickness", [1e-200, pytest.param(1e-5, marks=slow)])
def test_a_thin_slab_is_one_atom(thickness):
    one, nu = Atom(0.5), np.array([-40, 0, 0.9])
    values, per_atom = slab(thickness, 0.125, nu=nu).values, 4 * thickness / one.rabi**2
    assert values.ladder_elastic / per_atom == pytest.approx(abs(one.circle("-")) ** 2, rel=1e-3)
    assert values.ladder_spectrum / per_atom == pytest.approx(one.box("", [], nu), rel=1e-3)
    assert (values.single / total(values), values.enhancement) == pytest.approx((1, 1), abs=1e-3)


def test_an_empty_slab_lets_the_laser_through():
    light = slab(0, 3, 1, nu=[0, 1], angles=[0, 1])
    for name, value in light.values._asdict().items():
        assert np.all(value == (name in ("coherent", "laser", "enhancement", "cone_enhancement"))), name
    assert not np.hstack(light.errors).any()


@slow
@pytest.mark.parametrize("row", reference("slab"), ids=row_name)
def test_reference(row):
    light = slab(row["thickness"], row["saturation"], row["detuning"], nu=row["nu"], rtol=3e-3)
    values, tolerance = light.values, max(3e-3 * total(light.values), row["change"])
    for kind in ("ladder", "crossed"):
        for part, expected in row[kind].items():
            assert getattr(values, f"{kind}_{part}") == pytest.approx(expected, abs=tolerance), (kind, part)
    assert values.coherent == pytest.approx(row["coherent"], abs=tolerance)
    assert values.reflected + values.transmitted + values.coherent == pytest.approx(1, abs=tolerance)
    assert values.single < total(values)


@pytest.mark.parametrize(
    "row", [pytest.param(row, marks=() if row["detuning"] == 0.5 else slow) for row in reference("slab")], ids=row_name
)
def test_reference_at_an_angle_with_real_light_and_conserved_flux(row):
    own, thickness, workers = atom(row["saturation"], row["detuning"]), row["thickness"], Workers()
    with one_core():
        rough, along = survey(own, thickness, workers)
        grids = resolution(own, thickness, along, dict.fromkeys(FINEST, 1))
        background = solve_background(own, grids, rough.light_on(grids), 1e-5, workers)
        centre, aside = (backward_light(background, nu, np.array([0, 1.0]), 1e-7) for nu in (0.0, 1.2))
    ladder = row["ladder"]["elastic"] + row["ladder"]["inelastic"]
    crossed = centre.elastic[1].real - background.ladder[-1]
    assert crossed == pytest.approx(row["crossed_elastic_at_angle_1"], abs=max(3e-3 * ladder, row["change"]))
    assert abs(np.imag([centre, aside])).max() < 3e-4 * ladder
    diffuse = grids.frequencies.weights_with_tone @ sum(
        background.medium.fluxes(grids.directions, background.intensity)
    )
    power = diffuse + abs(background.laser(np.array([thickness]))[0]) ** 2
    assert power / own.rabi**2 == pytest.approx(1, abs=1e-3 * thickness)


@slow
@pytest.mark.parametrize("physics", [(1.2, 0.3, -0.4), (7, 0.02, 0.3), (4, 3, 0), (3, 1.5, 1.5)])
def test_errors_hold_against_finer_grids(physics):
    grids = {"nu": np.linspace(-6, 6, 41), "angles": np.linspace(0, 4, 17)}
    rough, fine = (slab(*physics, **grids, rtol=rtol) for rtol in (1e-2, 1e-3))
    for name, moved, *errors in zip(
        rough.values._fields, rough.values.distance(fine.values), rough.errors, fine.errors, strict=True
    ):
        assert np.all(moved <= sum(errors)), name


@pytest.mark.parametrize(("saturation", "flattest"), [(0.5, 0), (2, 0.02)])
def test_flights_are_cut_only_where_atoms_amplify(saturation, flattest):
    absorption = Atom(rabi_of(saturation, 1), 1).circle("-", "-", [np.linspace(-6, 6, 121)]).imag
    assert (absorption.min() < 0) == bool(flattest)
    with one_core():
        assert survey(atom(saturation, 1), 0.1, Workers())[1].flattest == flattest


@slow
def test_workers_change_nothing():
    alone, shared = (slab(1, 0.4, 0.3, nu=[0.2], angles=[1], jobs=jobs) for jobs in (1, 2))
    assert np.array_equal(np.hstack([*alone.values, *alone.errors]), np.hstack([*shared.values, *shared.errors]))


def test_a_missed_tolerance_shows_in_the_error():
    light = solve_slab(atom(0, 0), 5, np.zeros(0), np.zeros(0), 1e-17, Workers())
    assert 1e-17 < light.error < 1e-8


@pytest.mark.parametrize(
    ("thickness", "saturation", "detuning", "name"),
    [
        (11, 1, 0, "thickness"),
        (1, 21, 0, "saturation"),
        (1, 1, -6, "detuning"),
        (1e4, 0, 1, "thickness"),
        (1, 20, 5, "rtol"),
    ],
)
def test_limits(thickness, saturation, detuning, name):
    check_cost(atom(20, -5), 10, 1e-2)
    with pytest.raises(LimitError, match=name):
        check_cost(atom(saturation, detuning), thickness, 1e-3)
