"""The equations of a medium, with only the directions of a guide, against guides that are solved without them."""

from functools import cache

import numpy as np
import pytest
from guide import many_atoms
from media import KINDS, PASSING, SolvedGuide, drop
from support import reference

import diagramkit as dk
from diagramkit.medium.transport.atom.dressed import DressedAtom
from diagramkit.parallel.workers import one_core
from diagramkit.physics.experiment import rabi_of

NU = [-1.2, 0.0, 0.8, 2.0]
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def _one_core():
    with one_core():
        yield


def guide(thickness, saturation, detuning, nu=(), channel=None, *, speckle=2, along=None, **grids):
    """In the icosahedron atoms feel no noise. That is of second order in s, and classical dipoles make none."""
    grids |= {
        "speckle": (speckle, 1 if along else speckle),
        "exponentials": (0, 0) if channel and not along else (3, 0),
    }
    return SolvedGuide(thickness, saturation, detuning, channel, along=along, **grids).light(nu)


def first_order(thickness, detuning, nu, channel=None):
    low, high = (guide(thickness, s, detuning, nu, channel, depth=1, span=6) for s in (1e-5, 2e-5))
    return (high - low) / 1e-5


@cache
def _first_order_on_all_frequencies(thickness, detuning, channel):
    return first_order(thickness, detuning, NU, channel)


def first_order_of(row):
    """The first order at a stored row's frequencies. The dense program and the long runs have the same guides."""
    found = _first_order_on_all_frequencies(row["thickness"], row["detuning"], row["channel"])
    return found[[0, *(1 + NU.index(nu) for nu in row["nu"])]]


def classical(monkeypatch):
    drop(monkeypatch, "box", "start_box")
    monkeypatch.setattr(DressedAtom, "box", lambda self, w: np.zeros((len(self.dipole), len(w), self.dipole.shape[1])))


def by_channel(rows):
    return [pytest.param(row, id=str(row["channel"]), marks=[slow] * bool(row["channel"])) for row in rows]


def long_runs(key):
    """A row for each channel of the stored runs that have this key."""
    return by_channel(
        row
        | {"channel": channel}
        | {name: np.array(row[name])[k if key == "nu" else ...] for name in ("mean", "error")}
        for row in reference("guide")
        if row[key]
        for k, channel in enumerate(row["channels"])
    )


@pytest.mark.parametrize("row", by_channel(reference("medium", "guide")))
def test_first_order_against_a_dense_program(row):
    expected = [[row[kind]["elastic_per_s"], *row[kind]["spectrum_per_s"]] for kind in KINDS]
    found = first_order_of(row)
    assert found == pytest.approx(np.transpose(expected), rel=1e-3 if row["channel"] else 2e-4)


@pytest.mark.parametrize("row", long_runs("nu"))
def test_first_order_against_long_runs_of_two_photons(row):
    found = first_order_of(row)
    assert (abs(found - row["mean"]) < 3.5 * row["error"]).all()


@pytest.mark.parametrize(
    ("thickness", "detuning", "nu", "atoms", "samples"),
    [(1.5, 0.5, [], 12, 1600), (2.0, -0.8, NU, 24, 1200)],
)
@slow
def test_two_photons_need_the_passing_terms(monkeypatch, thickness, detuning, nu, atoms, samples):
    exact, error = many_atoms(lambda medium: medium.two_photons(nu)[0], thickness, detuning, atoms, samples)
    assert (abs(first_order(thickness, detuning, nu) - exact) < 3.5 * error).all()
    drop(monkeypatch, *PASSING)
    assert (abs(first_order(thickness, detuning, nu) - exact) > 5 * error).any()


@pytest.mark.parametrize("row", by_channel(reference("medium", "classical")))
def test_classical_dipoles_against_a_dense_program(monkeypatch, row):
    classical(monkeypatch)
    (found,) = guide(
        row["thickness"], row["saturation"], 0, (), row["channel"], span=1, speckle=4 if row["channel"] else 6
    )
    assert found == pytest.approx([row["ladder"], row["crossed"]], abs=row["good_to"])


@slow
@pytest.mark.parametrize("channel", [None, "h-par"])
def test_classical_dipoles_need_the_passing_terms(monkeypatch, channel):
    if channel:
        ((exact, error),) = (np.array([row["mean"], row["error"]]) for row in reference("guide") if row["saturation"])
    else:
        exact, error = many_atoms(lambda medium: medium.classical_dipoles(0.15), 2, 0, 30, 3000)
    classical(monkeypatch)
    assert (abs(guide(2, 0.15, 0, (), channel, span=1, speckle=4)[0] - exact) < 3.5 * error).all()
    drop(monkeypatch, *PASSING)
    assert abs(guide(2, 0.15, 0, (), channel, span=1, speckle=4)[0] - exact)[1] > 5 * error[1]


@slow
def test_along_the_axis_real_atoms_have_two_levels():
    """Circular light keeps its helicity there, and drives one line. A dipole sends 3/2 of the mean that way."""
    physics, grids = (2, 0.7, 0.4, [-1.2, 0.8]), {"depths": 4, "span": 5}
    assert guide(*physics, "h-perp", along=1 / 3, **grids) == pytest.approx(1.5 * guide(*physics, **grids), rel=1e-3)


@pytest.mark.parametrize(("saturation", "detuning"), [(0.125, 0.0), (3.0, -1.3)])
def test_a_thin_guide_is_double_scattering(saturation, detuning):
    """At s = 1/8 on resonance, two eigenvalues of the atom coincide."""
    thickness, rabi = 1e-4, rabi_of(saturation, detuning)
    (pair,) = dk.spectrum(topology="double-crossed", rabi=rabi, detuning=detuning, nu=NU, jobs=1).topologies
    found = guide(thickness, saturation, detuning, NU, depths=2, span=25)[:, 1]
    assert found == pytest.approx(4 * thickness**2 * np.append(pair.elastic, pair.spectrum) / rabi**2, rel=1e-3, abs=0)
