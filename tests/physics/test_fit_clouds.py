"""Fits find the clouds that their data were simulated from, and their errors cover as they claim."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import diagramkit as dk
from diagramkit.fitting.cloud.model import CloudModel
from diagramkit.fitting.cones import ANGLES
from diagramkit.fitting.surrogate import Computed

MRAD = np.linspace(-0.6, 1, 41)
STRONTIUM = {"transition": "0-1", "channel": "h-perp"}


def simulated(noise, *, centre=0.0, rtol=1e-2, **cloud):
    """Angles, an enhancement with Gaussian noise, and its error. The seed is not that of the fit."""
    angles = [f"{angle}mrad" for angle in MRAD - centre]
    (light,) = dk.sweep(shape="cloud", saturation=0, angle=angles, rtol=rtol, seed=99, jobs=1, **cloud).points
    values = np.random.default_rng(0).normal(light.cone.enhancement, noise)
    return {"angle (mrad)": MRAD, "enhancement": values, "error": noise}


def assert_found(fit, **truth):
    """Each true value comes with the greatest error that the data should leave."""
    for name, (value, most) in truth.items():
        found = fit.parameters[name]
        assert abs(found.value - value) < 3 * found.error < 3 * most, fit


def test_the_blur_follows_a_free_radius():
    known = {"thickness": 1, "wavelength": "461nm", "resolution": "0.3mrad"}
    data = simulated(1e-3, centre=0.07, radius="0.65mm", **known)
    fit = dk.fit(data, free="radius,centre", transition="scalar", rtol=1e-2, jobs=1, **known)
    assert_found(fit, radius=(0.65e-3, 5e-6), centre=(0.07, 3e-3))
    assert fit.clouds == 1


@pytest.mark.slow
def test_a_temperature():
    known = {"atom": "Sr88", "thickness": 2, "radius": "0.65mm"}
    data = simulated(0.01, temperature="20mK", rtol=5e-3, **known)
    fit = dk.fit(data, free="temperature,scale", jobs=1, **known)
    assert_found(fit, temperature=(0.02, 0.003), scale=(1, 0.005))
    assert fit.method == "paths" and fit.parameters["temperature"].model_error > 0


@pytest.mark.slow
def test_a_radius_under_a_laser_of_known_waist():
    known = {"thickness": 1, "wavelength": "461nm", "waist": "0.8mm"}
    fit = dk.fit(simulated(3e-3, radius="0.65mm", **known), free="radius", transition="scalar", jobs=1, **known)
    assert_found(fit, radius=(0.65e-3, 2e-5))


@pytest.mark.slow
def test_a_blurred_cut_through_a_cone_that_is_not_round():
    known = {"transition": "0-1", "channel": "lin-par", "azimuth": "90deg", "resolution": "0.1mrad"}
    known |= {"thickness": 2, "radius": "0.65mm", "wavelength": "461nm"}
    data = simulated(3e-3, centre=0.05, rtol=3e-3, **known)
    assert_found(dk.fit(data, free="centre", jobs=1, **known), centre=(0.05, 0.005))
    with pytest.warns(dk.DiagramkitWarning, match="poor"):
        dk.fit(data, free="centre", rtol=5e-3, jobs=1, **known | {"azimuth": 0})


@pytest.mark.slow
def test_the_radius_from_a_cut_along_the_polarisation():
    known = {"atom": "Sr88", "channel": "lin-par", "thickness": 2}
    data = simulated(3e-3, radius="0.65mm", azimuth=0, rtol=5e-3, **known)
    assert_found(dk.fit(data, free="radius", azimuth=0, rtol=5e-3, jobs=1, **known), radius=(0.65e-3, 3e-5))


@pytest.mark.slow
def test_errors_from_the_noise_cover_as_they_claim(monkeypatch):
    """A spline through real clouds stands in for the solver, so that 120 fits take seconds."""
    thicknesses = np.array([0.01, 0.4, 1, 2, 4, 8, 16])
    scan = dk.sweep(shape="cloud", thickness=thicknesses, saturation=0, angle=abs(ANGLES), jobs=1, **STRONTIUM)
    cone = CubicSpline(thicknesses / (thicknesses + 4), [point.cone.enhancement - 1 for point in scan.points])

    def at(thickness):
        return cone(thickness / (thickness + 4))

    def clouds(_, places, rtol):
        return [Computed(values, at(values["thickness"]), 1e-5, rtol, 1e-5) for values in places]

    monkeypatch.setattr(CloudModel, "clouds", clouds)
    monkeypatch.setattr("diagramkit.api.fits.warn", lambda _: None)
    random, q, pulls, doubted = np.random.default_rng(0), np.linspace(-10, 10, 61), [], 0
    for k in range(120):
        truth = {"thickness": 0.3 * 20 ** random.random(), "scale": 3000, "centre": random.uniform(-1, 1)}
        counts = random.normal(3000 * (1 + CubicSpline(ANGLES, at(truth["thickness"]))(q - truth["centre"])), 10)
        fit = dk.fit((q, counts, 10)[: 2 + k % 2], free=list(truth))
        pulls.append([(found.value - truth[name]) / found.error for name, found in fit.parameters.items()])
        doubted += bool(fit.warnings)
    # Each margin is three standard deviations of its statistic.
    assert np.std(pulls, axis=0) == pytest.approx(1, abs=0.2)
    assert np.mean(pulls, axis=0) == pytest.approx(0, abs=0.28)
    assert np.mean(np.abs(pulls) < 1) == pytest.approx(0.683, abs=0.09)
    assert doubted <= 3


@pytest.mark.slow
def test_errors_from_sampled_clouds_cover_and_are_not_idle():
    """The data come from transport and have no noise, so all that moves the fit is the sampling of photon paths."""
    q = np.linspace(0, 10, 21)
    exact = dk.cloud(1.5, saturation=0, angle=q, rtol=1e-3, jobs=1, **STRONTIUM).cone.enhancement
    how = {"free": "thickness,scale", "method": "paths", "rtol": 0.03, "jobs": 1}
    found = [dk.fit((q, exact, 1e-3), seed=seed, **how, **STRONTIUM).parameters["thickness"] for seed in range(25)]
    pulls = np.array([(one.value - 1.5) / one.model_error for one in found])
    assert 0.3 < np.sqrt(np.mean(pulls**2)) < 1.1
    assert abs(pulls).max() < 3
