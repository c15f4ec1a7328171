"""Media in the limits that have closed forms. Comparing two grids cannot see what both miss, and these can."""

import closed_forms
import numpy as np
import pytest
from media import misses, solved, total

import diagramkit as dk
from diagramkit.physics.experiment import rabi_of

slow = pytest.mark.slow


def assert_within_error(light, key, exact, *, rel):
    assert np.all(abs(light[key] - exact) <= light[f"{key}_error"]), key
    assert light[key] == pytest.approx(exact, rel=rel, abs=0), key


@pytest.mark.parametrize(
    ("saturation", "detuning", "waist", "rtol"),
    [
        (0, 0, 1, 1e-3),
        (0, 3, 0.5, 1e-2),
        pytest.param(2, 0, 1, 1e-2, marks=slow),
        pytest.param(1, 0.5, 0.6, 1e-2, marks=slow),
        pytest.param(20, 0, 0.5, 1e-2, marks=slow),
    ],
)
def test_a_thin_cloud_in_a_narrow_laser_is_a_sum_of_single_atoms(saturation, detuning, waist, rtol):
    light = solved("cloud", 1e-6, saturation, detuning, waist=waist, rtol=rtol)
    for key, exact in closed_forms.thin_cloud(1e-6, saturation, detuning, waist).items():
        assert_within_error(light, key, exact, rel=rtol)
    assert min(light[f"profile.{key}"].min() for key in ("laser", "elastic", "inelastic")) >= 0


@slow
@pytest.mark.parametrize(("saturation", "detuning", "aspect", "waist"), [(20, 0, 1, 0.5), (0.3, -2, 0.5, 0.6)])
def test_the_crossed_light_of_a_thin_cloud_in_a_narrow_laser(saturation, detuning, aspect, waist):
    """In strong light the elastic part comes from the rim of the beam, and takes far finer grids than the rest."""
    light = solved("cloud", 1e-4, saturation, detuning, aspect=aspect, waist=waist)
    pairs = closed_forms.tip_of_a_thin_cloud(1e-4, saturation, detuning, aspect, waist)
    for key, exact in pairs.items():
        assert abs(light[key] - exact) < light[f"{key}_error"] < exact, key
    assert total(light, "crossed") == pytest.approx(sum(pairs.values()), rel=0.2, abs=0)


@slow
@pytest.mark.parametrize(
    ("angle", "cloud"),
    [(3, {}), (1000, {}), (3, {"waist": 0.5}), (2, {"waist": 1, "aspect": 3}), (10, {"aspect": 0.4})],
)
def test_the_error_of_a_thin_cloud_holds_at_a_single_angle(angle, cloud):
    exact = closed_forms.cone_of_a_thin_cloud(1e-6, [angle], **cloud)
    assert_within_error(solved("cloud", 1e-6, angles=[angle], **cloud), "cone.crossed", exact, rel=0.1)


@pytest.mark.parametrize(
    ("thickness", "detuning", "angle"), [(1, 0, 300), (1, 0, 1e4), (101, 10, 3), (1e-3, 0, 1e6), (3e9, -1e4, 1e20)]
)
def test_the_wing_of_a_slab(thickness, detuning, angle):
    exact = closed_forms.wing_of_a_slab(thickness, [angle], detuning)
    assert solved("slab", thickness, 0, detuning, angles=[angle])["cone.crossed"] == pytest.approx(exact, 1e-3, abs=0)
    far = solved("slab", thickness, 0, detuning, angles=[1e5 * angle])
    assert_within_error(far, "cone.crossed", exact / 1e5, rel=1e-3)


def test_the_wing_of_a_slab_of_real_atoms():
    """Close pairs of 0-1 atoms pass the helicity on with (3/2)² sin⁴θ/4, and all polar angles count alike."""
    light = solved("slab", 1, angles=[1e6], transition="0-1", channel="h-par")
    assert_within_error(light, "cone.crossed", 9 / 16 * 3 / 8 * closed_forms.wing_of_a_slab(1, [1e6]), rel=1e-2)


@slow
def test_the_wing_of_a_thin_saturated_slab_is_the_double_scattering_of_the_engine():
    thickness, angle, rabi = 1e-4, 1e9, rabi_of(0.4, 0.5)
    pair = dk.spectrum(2, rabi=rabi, detuning=0.5, nu=0, jobs=1).crossed
    exact = 4 * np.pi * thickness / angle * (pair.elastic + pair.inelastic) / rabi**2
    assert_within_error(solved("slab", thickness, 0.4, 0.5, angles=[angle]), "cone.crossed", exact, rel=2e-2)


@pytest.mark.parametrize("thickness", [1e-8, 1e-12, 1e-50])
def test_the_crossed_light_of_the_thinnest_media_is_double_scattering(thickness):
    slab, cloud = (solved(shape, thickness, angles=[0, 1]) for shape in ("slab", "cloud"))
    assert_within_error(slab, "crossed.elastic", closed_forms.tip_of_a_thin_slab(thickness), rel=0.05)
    assert_within_error(cloud, "cone.crossed", closed_forms.cone_of_a_thin_cloud(thickness, [0, 1]), rel=2e-3)
    assert [total(slab), total(cloud)] == pytest.approx([thickness] * 2, rel=1e-6, abs=0)


@pytest.mark.parametrize(("shape", "detuning"), [("slab", 7), ("slab", -1e4), pytest.param("cloud", 300, marks=slow)])
def test_in_weak_light_a_detuning_only_lengthens_the_free_path(shape, detuning):
    path, angles, atoms = 1 + detuning**2, np.array([0, 0.5, 4]), {"transition": "1-2", "channel": "h-perp"}
    unit = path if shape == "slab" else 1
    detuned = solved(shape, 2 * path, 0, detuning, angles=angles / unit, **atoms)
    detuned |= {key: detuned[key] * unit for key in ("cone.width", "cone.width_error")}
    assert max(misses(detuned, solved(shape, 2, angles=angles, **atoms)).values()) < 0.01


def test_a_wide_blur_sees_the_wing():
    """The mean of 1/q over a round Gaussian is exp(-x) I0(x) with x = q²/4σ², which is 1/2 at x = 0.8768."""
    light = solved("cloud", 1, angles=[0], resolution=1000)
    assert_within_error(light, "cone.width", 4 * np.sqrt(0.8768 / (8 * np.log(2))) * 1000, rel=1e-2)
    assert light["cone.width_error"] < 0.2 * light["cone.width"]
