"""Slabs of two-level atoms against exact results, other programs, and themselves on finer grids."""

import warnings
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from media import KINDS, attempt, check, emitter, experiment, measured, misses, solved, total, without_the_cut
from scipy.integrate import quad
from scipy.optimize import least_squares
from support import deviation, reference

import diagramkit as dk
from diagramkit.errors import LimitError
from diagramkit.medium.transport import numerics, saturated
from diagramkit.medium.transport.equations import settling
from diagramkit.medium.transport.equations.crossed import crossed_light
from diagramkit.medium.transport.frequencies import Frequencies
from diagramkit.medium.transport.shapes import ordinates
from diagramkit.medium.transport.shapes.slab import SlabGeometry
from diagramkit.parallel.workers import Workers, one_core
from diagramkit.physics.experiment import rabi_of
from diagramkit.physics.responses import Atom

slow = pytest.mark.slow
slab = partial(solved, "slab")


def row_name(row):
    return "{thickness}-{saturation}-{detuning}".format(**row)


def power(light):
    return light["reflected"] + light["transmitted"] + light["coherent"]


def surveyed(thickness, saturation, detuning):
    atoms = emitter(saturation, detuning)
    return atoms, *saturated.survey(atoms, SlabGeometry(thickness, atoms.polarisation, 1 + detuning**2), Workers())


@pytest.mark.parametrize("detuning", [0.0, -3.0])
@pytest.mark.parametrize(
    ("optical", "ladder", "enhancement"), [(0.5, 0.56501, 1.44061), (2, 1.83901, 1.73309), (10, 3.48735, 1.85662)]
)
def test_weak_light_against_doubling(optical, ladder, enhancement, detuning):
    light = slab(optical * (1 + detuning**2), 0, detuning, rtol=1e-6)
    assert (total(light), light["enhancement"]) == pytest.approx((ladder, enhancement), abs=6e-6)
    assert light["single"] == pytest.approx((1 - np.exp(-2 * optical)) / 2, abs=1e-6)
    assert power(light) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("thickness", [0.3, 2, 20])
def test_weak_light_against_iadpython(thickness):
    with warnings.catch_warnings(action="ignore"):
        import iadpython

    reflected, transmitted, *_ = iadpython.Sample(a=1, b=thickness, g=0, n=1, quad_pts=24).rt()
    light = slab(thickness, rtol=1e-6)
    found = light["reflected"], light["transmitted"] + light["coherent"]
    assert found == pytest.approx((reflected, transmitted), abs=1e-5)


def half_space_cone(angle):
    def logarithm(t):
        k = np.hypot(np.tan(t), angle)
        return np.log(1 - np.arctan(k) / k)

    return (np.exp(-2 / np.pi * quad(logarithm, 0, np.pi / 2)[0]) - 1) / 2


def test_the_cone_of_a_half_space():
    assert [half_space_cone(q) for q in (0.5, 1, 2)] == pytest.approx([1.523872, 0.859580, 0.430421], abs=1e-6)
    for angles in ([0.5, -1, 2, 1], np.geomspace(0.1, 300, 200)):
        light = slab(100, angles=angles, rtol=1e-5)
        assert (abs(light["cone.crossed"] - [half_space_cone(q) for q in angles]) <= light["cone.crossed_error"]).all()
        assert half_space_cone(light["cone.width"] / 2) == pytest.approx(light["crossed.elastic"] / 2, rel=2e-5)
    thick, thicker = (slab(thickness, rtol=1e-6)["enhancement"] for thickness in (500, 1000))
    assert 2 * thicker - thick == pytest.approx(1.881732, abs=3e-6)


@slow
@pytest.mark.parametrize(("shape", "angles"), [("slab", [0.4, 6]), ("cloud", [])])
def test_the_slope_at_saturation_0_is_that_of_faint_light(shape, angles):
    weak, *faint = (solved(shape, 1.5, s, 0.7, angles=angles) for s in (0, 1e-8, 3e-6, 1e-4))
    for key in measured(weak):
        slopes = [(light[key] - weak[key]) / s for light, s in zip(faint, (1e-8, 3e-6, 1e-4), strict=True)]
        for slope in slopes[:2] if np.size(weak[key]) else ():
            assert deviation(slope, slopes[2]) < 0.01, key


@slow
def test_no_step_where_a_solution_stops_leaning_on_weak_light():
    steps = saturated.FAINT + 1e-4 * np.array([-1.5, -0.5, 0.5, 1.5])
    lights = [slab(1, s) for s in steps]
    (step,) = np.diff([light["enhancement"] for light in lights], 3) / 2
    assert abs(step) < lights[0]["enhancement_error"] / 100


@slow
@pytest.mark.parametrize(("saturation", "detuning"), [(0.0197, 0), (0.6, 0), (2, 0.5)])
def test_the_steps_of_a_fit_see_a_smooth_function(saturation, detuning):
    slopes = np.diff([slab(1, saturation + k * 1.5e-8, detuning)["enhancement"] for k in range(3)])
    assert slopes[0] == pytest.approx(slopes[1], rel=1e-2, abs=0)


@slow
def test_a_fit_finds_its_way_from_saturation_0():
    @cache
    def enhancement(saturation):
        return dk.slab(1, saturation=saturation, angle=0, nu=0, jobs=1).enhancement

    wanted = enhancement(0.02)
    fit = least_squares(lambda p: enhancement(p[0]) - wanted, [0.0], bounds=(0, 20), method="dogbox", gtol=1e-5)
    assert fit.x == pytest.approx([0.02], rel=1e-3)
    assert (enhancement(1e-8) - enhancement(0)) / 1e-8 == pytest.approx(-7.1, abs=0.1)


@slow
def test_faint_light_is_linear_in_the_saturation():
    faint, fainter = (slab(1, s, nu=[0, 1.5]) for s in (1e-5, 1e-30))
    for key in (f"{kind}.{part}" for kind in KINDS for part in ("inelastic", "spectrum")):
        assert 1e25 * fainter[key] == pytest.approx(faint[key], rel=1e-3), key


@pytest.mark.parametrize("thickness", [1e-200, pytest.param(1e-5, marks=slow)])
def test_a_thin_slab_is_one_atom(thickness):
    one, nu = Atom(0.5), np.array([-40, 0, 0.9])
    light, per_atom = slab(thickness, 0.125, nu=nu), 4 * thickness / one.rabi**2
    assert light["ladder.elastic"] / per_atom == pytest.approx(abs(one.circle("-")) ** 2, rel=1e-3)
    assert light["ladder.spectrum"] / per_atom == pytest.approx(one.box("", [], nu), rel=1e-3)
    assert (light["single"] / total(light), light["enhancement"]) == pytest.approx((1, 1), abs=1e-3)
    assert light["coherent_error"] < 1e-2 * thickness


def test_an_empty_slab_lets_the_laser_through():
    light = slab(0, 3, 1, nu=[0, 1], angles=[0, 1])
    for key in measured(light):
        assert np.all(light[key] == (key in ("coherent", "profile.laser", "enhancement", "cone.enhancement"))), key
        assert light[f"{key}_error"] == 0


@slow
@pytest.mark.parametrize("row", reference("slab"), ids=row_name)
def test_reference(row):
    """The reference has no cut. Where atoms amplify, that moves the crossed light by 3%."""
    with without_the_cut():
        light = slab(row["thickness"], row["saturation"], row["detuning"], nu=row["nu"], rtol=3e-3)
    tolerances = {"ladder": 3e-3, "crossed": 0.04 if light["flattest"] else 1e-2}
    for kind, tolerance in tolerances.items():
        for part, expected in row[kind].items():
            assert deviation(light[f"{kind}.{part}"], expected) < tolerance, (kind, part)
    assert light["coherent"] == pytest.approx(row["coherent"], rel=3e-3)
    assert power(light) == pytest.approx(1, abs=3e-3 * (1 - light["coherent"]))
    assert light["single"] < total(light)


@pytest.mark.parametrize(
    "row", [pytest.param(row, marks=() if row["detuning"] == 0.5 else slow) for row in reference("slab")], ids=row_name
)
def test_reference_at_an_angle_with_real_light_and_conserved_flux(monkeypatch, row):
    """The reference takes three azimuths over half a turn. Many of them give what the solver finds exactly."""

    def with_azimuths(number):
        cosines = np.cos(np.pi * (np.arange(number) + 0.5) / number)
        monkeypatch.setattr(
            ordinates, "_filtered", lambda m, a, *_: sum(1 / (m + 1j * a * c) for c in cosines) / number
        )
        return crossed_light(background, 0.0, np.ones(1), 0.5).elastic[0].real

    with one_core():
        atoms, geometry, rough = surveyed(row["thickness"], row["saturation"], row["detuning"])
        medium = saturated.medium_at(atoms, geometry, dict.fromkeys(geometry.finest | saturated.FINEST, 1), 1e-4)
        background = settling.self_consistent(medium, rough.light_for(medium), 1e-5)
        centre, aside = (crossed_light(background, nu, np.array([0, 1.0]), 0.5) for nu in (0.0, 1.2))
        assert with_azimuths(3) == pytest.approx(
            row["crossed_elastic_at_angle_1"], rel=4e-2 if geometry.along.flattest else 2e-2
        )
        assert with_azimuths(400) == pytest.approx(centre.elastic[1].real, rel=1e-3)
    assert abs(np.imag([centre[:2], aside[:2]])).max() < 3e-4 * (row["ladder"]["elastic"] + row["ladder"]["inelastic"])
    transport, weights = background.on_grid, background.frequencies.weights_with_elastic
    diffuse = weights @ sum(transport.flights.escaping(transport.emission).values()) / atoms.rabi**2
    coherent = medium.shape.laser_readings(2 * background.laser_rate.real)["coherent"]
    assert diffuse + coherent == pytest.approx(1, abs=1e-3 * row["thickness"])


@slow
@pytest.mark.parametrize("physics", [(1.2, 0.3, -0.4), (7, 0.02, 0.3), (4, 3, 0), (3, 1.5, 1.5), (8.9, 0.76, 0)])
def test_errors_hold_against_finer_grids(physics):
    grids = {"nu": np.linspace(-6, 6, 41), "angles": np.linspace(0, 4, 17)}
    with without_the_cut():
        rough, fine = (slab(*physics, **grids, rtol=rtol) for rtol in (1e-2, 1e-3))
    for key, share in misses(rough, fine).items():
        assert share <= 1, key


@one_core()
def ladders(physics, grids):
    """The ladder total on each grid of frequencies. A number stands for the solver's own grid at that level."""
    atoms, geometry, rough = surveyed(*physics)
    totals = []
    for grid in grids:
        own = isinstance(grid, int)
        levels = dict.fromkeys(geometry.finest, 0) | {"noise": 0, "speckle": -1, "frequencies": grid if own else 0}
        medium = saturated.medium_at(atoms, geometry, levels, 1e-3)
        medium = medium if own else replace(medium, detail=replace(medium.detail, frequencies=grid))
        background = settling.self_consistent(medium, rough.light_for(medium), 3 * medium.tolerance)
        totals.append(background.frequencies.weights_with_elastic @ background.on_grid.ladder.real)
    return totals


@slow
@pytest.mark.parametrize("physics", [(10, 20, 0), (10, 7, 0), (1, 2, 5), (3, 20, 2)])
def test_a_move_of_the_frequencies_reaches_the_light_at_twice_the_sideband(physics):
    base, finer, right = ladders(physics, [0, 1, Frequencies(0.5, 25 + 4 * emitter(*physics[1:]).sideband)])
    assert abs(finer - right) < 0.7 * abs(finer - base)


@slow
@pytest.mark.parametrize("physics", [(10, 0.5, 0), (8.9, 0.76, 0)])
def test_the_noise_of_a_thick_slab_does_not_jump_with_the_frequencies(physics):
    """At some depths the weakest of its three lines is an artefact of the fit."""
    first, *others = ladders(physics, [Frequencies(0.7, span) for span in (9, 10, 10.9, 12, 15)])
    assert others == pytest.approx([first] * len(others), rel=1e-3)


@slow
@pytest.mark.parametrize("physics", [(0.5, 0.22, 5), (1.6, 0.28, 3.5), (1, 1.4, 1)])
def test_the_error_holds_at_a_sideband_that_nearly_amplifies_and_in_the_wings(physics):
    nu = np.linspace(-8, 8, 321)
    with without_the_cut():
        rough, fine = (slab(*physics, nu=nu, rtol=rtol) for rtol in (1e-2, 1e-3))
    assert abs(rough["crossed.spectrum"] - fine["crossed.spectrum"]).max() < rough["crossed.spectrum_error"]
    assert rough["crossed.spectrum_error"] < 0.1 * fine["crossed.spectrum"].max()


@pytest.mark.parametrize(("saturation", "flattest"), [(0.5, 0), (2, 0.02)])
def test_flights_are_cut_only_where_atoms_amplify(saturation, flattest):
    absorption = Atom(rabi_of(saturation, 1), 1).circle("-", "-", [np.linspace(-6, 6, 121)]).imag
    assert (absorption.min() < 0) == bool(flattest)
    with one_core():
        assert surveyed(0.1, saturation, 1)[1].facts["flattest"] == flattest


@slow
def test_a_loose_tolerance_is_what_the_grids_are_held_to(monkeypatch):
    def spied(*arguments, refinement=saturated.Refinement):
        tolerances.append(arguments[-2])
        return refinement(*arguments)

    tolerances = []
    monkeypatch.setattr(saturated, "Refinement", spied)
    slab(0.3, 0.2, rtol=0.3)
    assert tolerances == pytest.approx([0.3], rel=0.1)


@slow
@pytest.mark.parametrize("shape", ["slab", "cloud"])
def test_workers_change_nothing(shape):
    alone, shared = (solved(shape, 1, 0.4, 0.3, nu=[0.2], angles=[1], jobs=jobs) for jobs in (1, 2))
    assert [key for key in alone if not np.array_equal(alone[key], shared[key])] == []


def test_a_background_that_has_not_settled_is_dressed_anew(monkeypatch):
    with one_core():
        atoms, geometry, rough = surveyed(2, 1, 0)
        monkeypatch.setattr(settling, "_MOST_STEPS", 4)
        medium = saturated.medium_at(atoms, geometry, dict.fromkeys(geometry.finest | saturated.FINEST, 0), 1e-2)
        light = rough.light_for(medium)
        poor, tolerance = light._replace(diffuse=light.diffuse / 2), 1e-3
        assert not settling._mixed(medium, settling._dressings(medium, poor, None), poor, tolerance)[1]
        background = settling.self_consistent(medium, poor, tolerance)
    assert deviation(background.light().diffuse, background.given.diffuse) < 2e-3


def test_a_missed_tolerance_shows_in_the_error(monkeypatch):
    monkeypatch.setattr(SlabGeometry, "finest", {"directions": 1, "depths": 1})
    assert 1e-8 < attempt("slab", 5, rtol=1e-8)["error"] < 1e-4


@pytest.mark.parametrize(("module", "name"), [(settling, "_MOST_STEPS"), (numerics, "_RESTART")])
def test_a_slab_that_does_not_settle_is_a_marked_point_of_its_sweep(monkeypatch, tmp_path, module, name):
    monkeypatch.setattr(module, name, 1)
    with pytest.raises(dk.ToleranceError, match=r"at thickness 1, saturation 0\.3") as failure:
        dk.sweep(thickness=1, saturation=[0, 0.3], jobs=1, output=tmp_path / "scan.json")
    assert [point.converged for point in dk.load(tmp_path / "scan.json").points] == [True, False]
    assert failure.value.result.points[1].ladder.elastic_error >= failure.value.result.points[1].ladder.elastic > 0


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
    check("slab", 10, experiment(20, -5), 1e-2)
    with pytest.raises(LimitError, match=f"^{name}"):
        check("slab", thickness, experiment(saturation, detuning), 1e-3)
