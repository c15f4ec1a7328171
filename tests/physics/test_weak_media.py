"""Weak light in slabs and clouds, for two-level and real atoms."""

import numpy as np
import pytest
from media import misses, solved, total
from monte_carlo import monte_carlo
from scipy.integrate import quad
from scipy.optimize import least_squares
from scipy.special import exp1, i0e
from support import reference

import diagramkit as dk

CHANNELS = ("h-par", "h-perp", "lin-par", "lin-perp")
slow = pytest.mark.slow


def options(row):
    return {key: row[key] for key in ("detuning", "transition", "channel", "larmor", "aspect", "waist") if key in row}


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(
            row,
            marks=[slow]
            * (row["thickness"] > 5 or (row["shape"] == "cloud" and row["channel"] not in (None, "h-perp"))),
        )
        for row in reference("medium", "weak")
    ],
    ids=lambda row: "{shape}-{thickness}-{transition}-{channel}".format(**row),
)
def test_reference(row):
    light = solved(
        row["shape"], row["thickness"], angles=row["angle"], rtol=1e-3 if row["thickness"] < 5 else 3e-3, **options(row)
    )
    assert abs(total(light) - row["ladder"]) < 3.5 * row["ladder_sigma"] + light["ladder.elastic_error"]
    assert (
        abs(light["cone.crossed"] - row["crossed"]) < 3.5 * np.array(row["crossed_sigma"]) + light["cone.crossed_error"]
    ).all()
    assert light["cone.crossed"] == pytest.approx(row["crossed"], rel=0.025)
    if "single" in row:
        assert light["single"] == pytest.approx(row["single"], rel=3e-3, abs=1e-14 * ("lin" in str(row["channel"])))
    if row["shape"] == "cloud":
        assert light["scattered"] == pytest.approx(light["extinction"], rel=1e-3)


@pytest.mark.parametrize(
    ("thickness", "transition", "channel", "cloud"),
    [
        (1.2, "1/2-1/2", "h-perp", {"aspect": 2.5, "resolution": 1.5}),
        pytest.param(8, None, None, {"aspect": 0.4, "waist": 1}, marks=slow),
        pytest.param(12, "2-1", "lin-par", {"waist": 0.6}, marks=slow),
        pytest.param(40, "0-1", "lin-perp", {"aspect": 3}, marks=slow),
    ],
)
def test_other_clouds_against_monte_carlo(thickness, transition, channel, cloud):
    angles = [0, 0.5, 2, 6]
    mean, error = monte_carlo(thickness, transition, channel, angles, **cloud)
    light = solved("cloud", thickness, angles=angles, transition=transition, channel=channel, **cloud)
    assert abs(total(light) - mean[0]) < 4 * error[0] + light["ladder.elastic_error"]
    assert (abs(light["cone.crossed"] - mean[1:]) < 4 * error[1:] + light["cone.crossed_error"]).all()
    assert light["cone.crossed"][:3] == pytest.approx(mean[1:4], rel=0.05)


@pytest.mark.parametrize(("channel", "enhancement"), list(zip(CHANNELS, (2, 1.37933, 1.58023, 1.37835), strict=True)))
def test_a_slab_against_doubling(channel, enhancement):
    light = solved("slab", 2, transition="0-1", channel=channel, rtol=1e-5)
    assert light["enhancement"] == pytest.approx(enhancement, abs=1.5e-5)
    assert light["reflected"] + light["transmitted"] + light["coherent"] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(("thickness", "detuning"), [(0.3, 0), (20, 2)])
def test_what_a_cloud_takes_from_a_plane_wave(thickness, detuning):
    def entire_exponential_integral(x):
        return exp1(x) + np.log(x) + np.euler_gamma

    light, optical = solved("cloud", thickness, 0, detuning, rtol=1e-4), thickness / (1 + detuning**2)
    assert light["extinction"] == pytest.approx(entire_exponential_integral(optical), rel=1e-4)
    assert light["scattered"] == pytest.approx(light["extinction"], rel=1e-4)
    assert light["single"] == pytest.approx(entire_exponential_integral(2 * optical) / 2, rel=1e-4)
    column = optical * np.exp(-(light["profile.rho"] ** 2) / 2)
    assert light["profile.laser"][len(light["profile.z"]) // 2] == pytest.approx(np.exp(-column / 2), rel=1e-6)


@slow
def test_the_error_holds_where_the_move_of_the_rays_changes_sign_with_the_sites():
    options = {"aspect": 2.8, "waist": 0.52, "angles": [0, 0.3, 1, 3]}
    rough, fine = (solved("cloud", 1.8, **options, rtol=rtol) for rtol in (1e-2, 2e-3))
    assert abs(rough["crossed.elastic"] - fine["crossed.elastic"]) < rough["crossed.elastic_error"]


@slow
def test_the_cone_of_a_thin_cloud_is_that_of_two_points():
    """The mean of J0(q rho)/r² over two points of a round Gaussian is a mean over the polar angle."""

    def pairs(angle):
        return quad(lambda mu: i0e(angle**2 * (1 - mu**2) / 2), 0, 1, points=[1 - 1e-3])[0]

    angles = np.array([0, 0.7, 2, 5, 40])
    light = solved("cloud", 1e-5, angles=angles, rtol=1e-9)
    exact = np.array([1e-10 / 4 * pairs(angle) for angle in angles])
    assert (abs(light["cone.crossed"] - exact) <= light["cone.crossed_error"]).all()
    assert light["cone.crossed_error"] < 2e-3 * exact[0] < 0.1 * exact[-1]
    assert light["cone.crossed"][:-1] == pytest.approx(exact[:-1], rel=2e-3, abs=0)
    assert pairs(light["cone.width"] / 2) == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize("shape", ["slab", pytest.param("cloud", marks=slow)])
def test_jones_vectors_and_their_named_channels(shape):
    """A rotation about the laser changes nothing, and two crossed analysers see all the light."""
    turned = [(0.6, 0.8), (-0.8j, 0.6j)]
    named, same = (solved(shape, 1.5, angles=[1], transition="1-2", channel=own) for own in ("lin-perp", turned))
    assert max(misses(named, same).values()) < 1
    sums = [
        sum(total(solved(shape, 1.5, transition="1-2", channel=own, rtol=1e-4)) for own in pair)
        for pair in (CHANNELS[:2], CHANNELS[2:])
    ]
    assert sums[0] == pytest.approx(sums[1], rel=1e-4)


@pytest.mark.parametrize("shape", ["slab", "cloud"])
def test_a_field_is_a_detuning_for_one_helicity(shape):
    """In a thin medium h-perp has single scattering alone, on the one line that the laser drives."""
    shifted, detuned = (
        solved(shape, 1e-6, 0, detuning, transition="0-1", channel="h-perp", larmor=larmor)
        for detuning, larmor in ((0.3, (0, 0.8)), (-0.5, None))
    )
    assert total(shifted) == pytest.approx(total(detuned), rel=1e-5, abs=0)


@slow
def test_a_thick_cloud_in_a_field_loses_no_light():
    light = solved("cloud", 12, 0, 0.5, transition="0-1", channel="lin-par", larmor=(0, 1.5))
    assert light["scattered"] == pytest.approx(light["extinction"], rel=5e-3)


@slow
def test_a_fit_of_the_thickness_to_a_cone_converges():
    def cone(thickness):
        return dk.cloud(
            thickness, saturation=0, transition="0-1", channel="h-perp", angle=[0, 1, 2, 4], jobs=1
        ).cone.enhancement

    wanted = cone(3.1)
    fit = least_squares(lambda p: cone(p[0]) - wanted, [1.0], bounds=(0.1, 40))
    assert fit.success and fit.x == pytest.approx([3.1], rel=1e-4)
