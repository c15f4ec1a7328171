"""Thick, saturated media against quantum atoms that are followed in time.

They compare the field's correlation at each of `LAGS`: the total intensity, and then the spectrum's Fourier transform.
"""

from functools import cache

import numpy as np
import pytest
from media import PASSING, SolvedGuide, drop
from scipy.interpolate import CubicSpline
from simulation import HELICITIES, LAGS, long_runs, run
from support import ROOT, reference

import diagramkit as dk
from diagramkit.parallel.workers import one_core

ROWS = reference("simulation")
SIGMAS = 3.5
GRIDS = {
    "scalar": {"speckle": (3, 3), "exponentials": (3, 0), "states": 40},
    "polarised": {"speckle": (2, 2), "exponentials": (3, 2), "states": 60},
}
SYSTEMATIC = 0.005
"""The share of the ladder total by which finer grids move the solver, and that the extrapolation may leave."""
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def _one_core():
    with one_core():
        yield


@cache
def solved(thickness, saturation, detuning, channel, noise=True):
    grids = GRIDS["polarised" if channel else "scalar"] | ({} if noise else {"exponentials": (0, 0)})
    return SolvedGuide(thickness, saturation, detuning, channel, depths=4, step=0.7, span=8, tolerance=1e-3, **grids)


def correlation(physics, channel, noise=True):
    """The solver's, with the axes (lag, ladder or crossed, real or imaginary).

    The crossed spectrum is costly, but its ratio to the ladder spectrum is smooth, and on resonance it is even.
    """
    guide = solved(physics["thickness"], physics["saturation"], physics["detuning"], channel, noise)
    nodes, nu = np.array([-4.5, -2.5, -1, 0, 1, 2.5, 4.5]), np.linspace(-30, 30, 301)
    elastic, *spectra = guide.light(nodes if physics["detuning"] else abs(nodes))
    ratio = CubicSpline(nodes, [crossed / ladder for ladder, crossed in spectra])(nu.clip(nodes[0], nodes[-1]))
    spectrum = guide.ladder_spectrum(nu) * [np.ones_like(nu), ratio]
    light = elastic + np.trapezoid(spectrum * np.exp(-1j * np.outer(LAGS, nu))[:, None], nu)
    return np.stack([light.real, light.imag], axis=-1)


@cache
def _shared(thickness, saturation, detuning, channel, noise):
    return correlation({"thickness": thickness, "saturation": saturation, "detuning": detuning}, channel, noise)


def shared_correlation(physics, channel, noise=True):
    """The `correlation`, computed once for the tests that leave the solver as it is."""
    return _shared(physics["thickness"], physics["saturation"], physics["detuning"], channel, noise)


def extrapolated(row, channel):
    """The mean for infinitely many atoms, and its standard error. The bias is 1/N in a guide and 1/√N in a cloud."""
    few, more = row["runs"]
    ratio = (more["atoms"] / few["atoms"]) ** (1 if row["physics"]["shape"] == "guide" else 0.5)
    weights, k = np.array([-1, ratio]) / (ratio - 1), row["physics"]["channels"].index(channel)
    means, errors = (np.array([few[key][k], more[key][k]]) for key in ("mean", "error"))
    return np.tensordot(weights, means, 1), np.sqrt(np.tensordot(weights**2, errors**2, 1))


def misses(found, mean, error, bias=0.0):
    """The distance of each entry over what is allowed. The `bias` is a share of the ladder total."""
    return abs(found - mean) / (SIGMAS * error + (SYSTEMATIC + bias) * mean[0, 0, 0])


def name(row):
    return "{shape}-{channels[0]}-s={saturation}".format(**row["physics"])


def guides():
    return [
        pytest.param(row, channel, id=f"{channel}-s={row['physics']['saturation']}")
        for row in ROWS
        if row["physics"]["shape"] == "guide"
        for channel in row["physics"]["channels"]
    ]


@pytest.mark.parametrize(
    ("channels", "samples"), [([None], 8), pytest.param(HELICITIES, 30, marks=slow)], ids=["two levels", "0-1"]
)
def test_a_live_run(channels, samples):
    """It is not extrapolated. In the long runs, N times the bias of N atoms is below the ladder total."""
    physics, atoms = {"shape": "guide", "thickness": 3.5, "saturation": 0.5, "detuning": 0.0}, 56
    light = run(atoms, 4, samples, seed=7, channels=channels, **physics)
    for channel, *simulated in zip(channels, np.array(light["mean"]), np.array(light["error"]), strict=True):
        assert misses(shared_correlation(physics, channel), *simulated, bias=1 / atoms).max() < 1
        assert misses(shared_correlation(physics, channel, noise=False), *simulated, bias=1 / atoms).max() > 1


@slow
@pytest.mark.parametrize(("row", "channel"), guides())
def test_long_runs(row, channel):
    simulated = extrapolated(row, channel)
    assert misses(shared_correlation(row["physics"], channel), *simulated).max() < 1
    assert misses(shared_correlation(row["physics"], channel, noise=False), *simulated).max() > 2


@slow
@pytest.mark.parametrize(("row", "channel"), [case for case in guides() if case.id in ("None-s=0.5", "h-par-s=0.5")])
def test_long_runs_need_the_passing_diagrams(monkeypatch, row, channel):
    """They change only the crossed light. In the other cases that change is within the sampling error."""
    drop(monkeypatch, *PASSING)
    assert misses(correlation(row["physics"], channel), *extrapolated(row, channel)).max() > 1


def test_a_cloud_in_free_space():
    """`cloud` takes minutes here, so its result is that of the README's prediction. Only the sum is simulated."""
    (row,) = (row for row in ROWS if row["physics"]["shape"] == "cloud")
    sweep, keys = dk.load(ROOT / "docs" / "pictures" / "strontium.json"), ("thickness", "saturation", "detuning")
    (cloud,) = (point for point in sweep.points if all(getattr(point, key) == row["physics"][key] for key in keys))
    mean, error = (part[0, 0, 0] for part in extrapolated(row, "h-par"))
    ladder, crossed = (part.elastic + part.inelastic for part in (cloud.ladder, cloud.crossed))
    assert abs(ladder + crossed - mean) < SIGMAS * error + cloud.error * ladder < crossed


@pytest.mark.parametrize(
    ("row", "k"), [pytest.param(row, k, id=f"{name(row)}-{k}", marks=[slow] * k) for row in ROWS for k in (0, 1)]
)
def test_the_long_runs_come_from_this_code(row, k):
    """The first medium of each run is stored. Single precision rounds differently on other machines."""
    stored = row["runs"][k]
    again = run(stored["atoms"], stored["steps"], 1, **row["physics"])
    assert np.array(again["first"]) == pytest.approx(np.array(stored["first"]), abs=1e-3 * np.max(stored["first"]))


def test_the_script_would_write_the_same_rows():
    sizes = [[(stored["atoms"], stored["steps"], stored["samples"]) for stored in row["runs"]] for row in ROWS]
    assert list(zip((row["physics"] for row in ROWS), sizes, strict=True)) == long_runs()
