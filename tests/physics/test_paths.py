"""Photon paths against another program, against transport, against closed forms and against atoms followed in time.

An error is three standard errors. The many comparisons here allow four.
"""

from dataclasses import replace

import numpy as np
import pytest
from closed_forms import cone_of_a_thin_cloud, thin_cloud, tip_of_a_thin_slab
from guide import MU
from moving import DIRECTIONS, extrapolated
from scipy.integrate import quad
from scipy.special import voigt_profile
from support import reference, total

import diagramkit as dk
from diagramkit.medium.paths.sampler import Sampler
from diagramkit.medium.paths.solver import sampled
from diagramkit.medium.problem import MediumProblem
from diagramkit.parallel.workers import Workers
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.setup import Setup, oriented
from diagramkit.physics.species_files import read_species

FOUR = 4 / 3
RESULTS = ("ladder", "single", "crossed")


def slow(*values, **options):
    return pytest.param(*values, marks=pytest.mark.slow, **options)


def medium(shape, thickness, **options):
    return getattr(dk, shape)(thickness, **{"saturation": 0, "jobs": 1} | options)


def totals(light):
    """The ladder, single scattering and the cone, each with its error."""
    ladder = total(light.ladder), light.ladder.elastic_error + light.ladder.inelastic_error
    return ladder, (light.single, light.single_error), (light.cone.crossed, light.cone.crossed_error)


@pytest.mark.parametrize(
    "row", [row if k in (0, 5, 7) else slow(row) for k, row in enumerate(reference("paths", "steady"))]
)
def test_the_reference_values(row):
    if "atom" in row:  # The reference program had this Landé factor for rubidium.
        species = read_species(row["atom"])
        row = row | {"atom": replace(species, excited=replace(species.excited, g=1.3362))}
    light = medium(**{key: value for key, value in row.items() if not key.startswith(RESULTS)})
    assert light.method == "paths" and light.error <= 1e-2
    for name, (found, error) in zip(RESULTS, totals(light), strict=True):
        allowed = 4 * np.hypot(error / 3, row[f"{name}_sigma"]) + 1e-20
        assert np.all(abs(found - np.array(row[name])) <= allowed), name


@pytest.mark.parametrize(
    ("shape", "thickness", "options"),
    [
        ("slab", 1.5, {"detuning": 0.7}),
        ("cloud", 2, {"transition": "1/2-3/2", "channel": "lin-perp", "resolution": 1}),
        slow("slab", 4, {"transition": "0-1", "channel": "h-par", "larmor": (0, 0.8), "detuning": -0.5}),
        slow("slab", 2, {"transition": "0-1", "channel": "lin-par", "larmor": (0, 0.8), "field_direction": (0, 0, -1)}),
        slow("slab", 3, {"transition": "2-1", "channel": ((1, 0.5j), (0.6, 0.8))}),
        slow("slab", 0.02, {"transition": "0-1", "channel": "h-par"}),
        slow("cloud", 5, {"aspect": 0.5, "waist": 1.2}),
        slow("cloud", 12, {"transition": "3-4", "channel": "h-perp", "aspect": 2, "detuning": 1}),
    ],
)
def test_transport_agrees_wherever_both_serve(shape, thickness, options):
    common = {"angle": (0, 0.4, 3), "nu": 0, **options}
    found = medium(shape, thickness, method="paths", rtol=5e-3, **common).to_xarray()
    expected = medium(shape, thickness, rtol=2e-3, **common).to_xarray()
    assert expected.attrs["method"] == "transport"
    shared = [key.removesuffix("_error") for key in expected if key.endswith("_error") and "profile" not in key]
    assert {"cone_crossed", "cone_width", "single", "enhancement", "ladder_elastic"} <= {*shared}
    for key in (key for key in shared if expected[key].notnull().all()):
        allowed = FOUR * found[f"{key}_error"] + expected[f"{key}_error"] + 1e-12
        assert (abs(found[key] - expected[key]) <= allowed).all(), key


def in_a_guide(channel, *, transition, thickness, doppler, detuning, rtol=3e-3, **levels):
    """The ladder and the crossed light with the twelve directions of a guide alone, and their standard errors."""
    setup = Setup.checked(transition, channel, levels.get("larmor"))
    setup = oriented(setup, levels.get("field_direction"), levels.get("populations"))
    asked = {"thickness": thickness, "doppler": doppler, "angles": np.zeros(1), "rtol": rtol}
    problem = MediumProblem(shape="slab", experiment=Experiment(0, detuning, np.zeros(0), setup), **asked)
    cosines = MU[[0, 1, 1, 1, 1, 1]]
    light = sampled(Sampler(problem, 0, 1, np.column_stack([DIRECTIONS, [*cosines, *-cosines]])), Workers())
    kinds = ("ladder", "crossed")
    return [[light[f"orders.{kind}"][0] for kind in kinds], [light[f"orders.{kind}_error"] / 3 for kind in kinds]]


def misses(physics, light, sigma, **changes):
    """The distances of the paths from a simulation, in standard errors."""
    levels = {key: value for key, value in physics.items() if key != "channels"} | changes
    found, errors = np.swapaxes([in_a_guide(channel, **levels) for channel in physics["channels"]], 0, 1)
    return abs(found - light) / np.hypot(errors, sigma)


@pytest.mark.slow
@pytest.mark.parametrize("row", reference("moving"), ids=lambda row: row["physics"]["transition"])
def test_moving_atoms_that_are_followed_in_time(row):
    light, sigma = np.array(row["light"]), np.array(row["sigma"])
    assert misses(row["physics"], light, sigma).max() < 3
    assert (sigma < [0.011, 0.09] * light).all()
    assert misses(row["physics"], light, sigma, doppler=0, rtol=1e-2).max() > 4, "atoms at rest would pass too"


@pytest.mark.slow
def test_the_simulation_behind_those_rows_still_gives_them():
    row = reference("moving")[0]
    light, sigma = extrapolated(((16, 150), (32, 100)), seed=5, **row["physics"])
    assert (abs(light - row["light"]) < 3.5 * np.hypot(sigma, row["sigma"])).all()
    assert (sigma[:, 0] < 0.03 * light[:, 0]).all()


@pytest.mark.parametrize(("doppler", "detuning"), [(0.1, 0), (2, 1.5)])
def test_single_scattering_by_moving_atoms(doppler, detuning):
    """An atom with the velocity u along the laser sees it at detuning - u, and sends it back shifted by -2u."""
    nu = doppler * np.arange(-6, 7.0)
    light = medium("slab", 1e-5, doppler=doppler, detuning=detuning, nu=nu, angle=0)

    def density(shift):
        u = -shift / 2
        return 1e-5 * np.exp(-((u / doppler) ** 2) / 2) / (doppler * np.sqrt(8 * np.pi) * (1 + (detuning - u) ** 2))

    cells = np.array([quad(density, centre - doppler / 2, centre + doppler / 2)[0] / doppler for centre in nu])
    assert abs(light.ladder.spectrum - cells).max() < FOUR * light.ladder.spectrum_error < 0.014 * cells.max()
    assert -np.log(light.coherent) == pytest.approx(1e-5 * np.pi * voigt_profile(detuning, doppler, 1), rel=1e-8)
    assert light.ladder.elastic == 0


@pytest.mark.slow
def test_a_field_shifts_raman_light_by_the_larmor_frequency():
    """Circular light takes m to m + 1, and comes back with the same helicity only from m + 1 to m + 2."""
    nu = np.arange(-4, 5) * 0.7
    light = medium("slab", 1e-6, transition="1-2", channel="h-par", larmor=(0.7, 0), nu=nu, angle=0)
    expected = 1.5 * 1e-6 * (1 / 36) / 3 / (5 / 9) / (1 + 0.7**2) / 0.7 * (nu == -1.4)
    assert light.ladder.spectrum == pytest.approx(expected, abs=FOUR * 1e-2 * expected.max())


@pytest.mark.parametrize(("aspect", "waist"), [(10, None), (1, 0.15), slow(0.05, 0.02)])
def test_thin_clouds_that_transport_refuses(aspect, waist):
    thickness, angles = 1e-4 * min(aspect, 1), (0, 1, 8)
    light = medium("cloud", thickness, aspect=aspect, waist=waist, angle=angles, rtol=3e-3)
    expected = cone_of_a_thin_cloud(thickness, angles, aspect, waist)
    assert light.method == "paths" and light.transmission == pytest.approx(np.exp(-thickness), rel=1e-12)
    assert abs(light.cone.crossed - expected).max() < FOUR * light.cone.crossed_error < 0.1 * expected[0]
    assert light.single == pytest.approx(
        thin_cloud(thickness, 0, 0, waist)["single"], abs=FOUR * light.single_error + thickness * light.single
    )


@pytest.mark.parametrize("thickness", [1e-5, 1e-7, 1e-9])
def test_the_cone_of_the_thinnest_slabs(thickness):
    """Its crossed light falls as -ln(q b), so it is at half height where that logarithm is halved."""
    width = 4 * np.exp(0.75 - np.euler_gamma / 2) / np.sqrt(thickness)
    for method in ("transport", "paths"):
        cone = medium("slab", thickness, method=method, angle=0, nu=0).cone
        assert abs(cone.width - width) < FOUR * cone.width_error < 0.5 * width
        assert cone.crossed[0] == pytest.approx(tip_of_a_thin_slab(thickness), rel=0.05, abs=0)


def test_the_orders_add_up_and_reciprocity_holds_in_each():
    light = medium("cloud", 3, transition="0-1", channel="h-par", method="paths", angle=0)
    orders = light.orders
    assert orders.ladder.sum() == pytest.approx(total(light.ladder), rel=1e-12)
    assert orders.crossed.sum() == pytest.approx(total(light.crossed), rel=1e-12)
    assert orders.ladder[0] < 1e-20 and orders.ladder[1] > orders.ladder[2] > orders.ladder[5] > 0
    assert orders.crossed[1:4] == pytest.approx(orders.ladder[1:4], rel=1e-9)
    assert abs(light.scattered - light.extinction) < FOUR * light.scattered_error


@pytest.mark.slow
def test_the_two_sides_of_a_cut():
    """A field across the laser makes them differ, and turning the cut by half a turn swaps them."""
    options = {"transition": "1-2", "larmor": (0, 0.6), "populations": (1, 0, 0), "detuning": 0.5, "rtol": 5e-3}
    options |= {"field_direction": (1.4, -0.7, 0.4), "angle": (-0.3, 0.3), "nu": 0}
    cut, turned = (medium("slab", 10, azimuth=azimuth, **options).cone for azimuth in (0, "180deg"))
    assert cut.crossed == pytest.approx(turned.crossed[::-1], rel=1e-9)
    assert np.diff(cut.crossed)[0] > 2 * cut.crossed_error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "thickness", "options"),
    [
        ("slab", 2, {"transition": "0-1", "channel": "lin-par"}),
        ("cloud", 6, {"transition": "1-2", "channel": "h-par", "doppler": 0.3, "larmor": (0.4, 0.7), "waist": 1}),
    ],
)
def test_errors_cover_as_often_as_they_claim(shape, thickness, options):
    """The truth is transport where that serves, and otherwise a run with over 200 times the photons."""
    common = {"angle": (0, 1), "nu": (-1, 0, 1), **options}
    truth = medium(shape, thickness, rtol=1e-4 if shape == "slab" else 3e-3, seed=10**6, **common)
    runs = [medium(shape, thickness, method="paths", rtol=0.05, seed=seed, **common) for seed in range(150)]

    def readings(light):
        pairs = [(light.single, light.single_error), (light.enhancement, light.enhancement_error)]
        return np.array([*pairs, totals(light)[0], (light.cone.width, light.cone.width_error)]).T

    values, errors = np.moveaxis([readings(run) for run in runs], 1, 0)
    pulls = 3 * (values - readings(truth)[0]) / errors
    # Each margin is three standard deviations of its statistic.
    assert pulls.std(axis=0) == pytest.approx(1, abs=0.18)
    assert pulls.mean(axis=0) == pytest.approx(0, abs=0.33)
    assert np.mean(abs(pulls) < 1) == pytest.approx(0.683, abs=0.07) and np.mean(abs(pulls) > 3) < 0.015
