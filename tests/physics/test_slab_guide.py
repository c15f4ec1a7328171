"""The equations of the slab, with only the directions mu = ±1, against media that are solved without them."""

from dataclasses import replace

import numpy as np
import pytest
from guide import many_atoms

import diagramkit as dk
from diagramkit.evaluate.parallel.workers import Workers, one_core
from diagramkit.evaluate.slab import crossed
from diagramkit.evaluate.slab.dressed import DressedAtom
from diagramkit.evaluate.slab.grids import Depths, Directions, Frequencies, Resolution
from diagramkit.evaluate.slab.settling import dressed_in, first_guess, solve_background
from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.experiment import rabi_of

NU = [-1.2, 0.0, 0.8, 2.0]
PASSING = ("start_solid", "start_dashed", "solid")


@pytest.fixture(autouse=True)
def _one_core():
    with one_core():
        yield


def guide(thickness, saturation, detuning, nu=(), **grids):
    """Rows (ladder, crossed): the elastic light, and then the spectrum at each nu."""
    atom = BlochEquations(rabi_of(saturation, detuning), detuning)
    along = Directions(np.ones(1), np.full(1, 0.5))
    resolution = replace(Resolution(Depths(thickness, 6, 1.0), along, Frequencies(0.4, 12), 2, 3, 2, 4), **grids)
    light = first_guess(atom, resolution)
    for _ in range(3):
        light = dressed_in(atom, resolution, light).light()
    background = solve_background(atom, resolution, light, 1e-9, Workers())
    media = background.medium, background.inelastic(np.array(nu))
    elastic, spectrum = (medium.backscattered(medium.emission(along)) / atom.rabi**2 for medium in media)
    centre, *each = (crossed.backward_light(background, w, np.zeros(1), 1e-11) for w in (0, *nu))
    ladder = np.append(elastic[-1], spectrum)
    backward = np.concatenate([centre.elastic, *(light.inelastic for light in each)]).real
    return np.column_stack([ladder, backward - ladder])


def first_order(thickness, detuning, nu):
    return (guide(thickness, 2e-5, detuning, nu, links=1) - guide(thickness, 1e-5, detuning, nu, links=1)) / 1e-5


def drop(monkeypatch, *names):
    whole = crossed.blocks

    def without(atom, w):
        blocks = whole(atom, w)
        return blocks._replace(**{name: 0 * getattr(blocks, name) for name in names})

    monkeypatch.setattr(crossed, "blocks", without)


def classical(monkeypatch):
    drop(monkeypatch, "box", "start_box")
    monkeypatch.setattr(DressedAtom, "box", lambda self, w: np.zeros((len(self.dipole), len(w))))


def test_first_order_against_long_runs_of_the_exact_guide():
    exact = [[-2.874, -3.68], [0.3024, 0.1067], [1.132, 1.342], [0.5839, 0.4068], [0.07085, 0.02233]]
    errors = np.array([[1e-3, 1e-2], [1e-4, 1e-4], [1e-3, 2e-3], [2e-4, 3e-4], [3e-5, 2e-5]])
    assert (abs(first_order(1.5, 0.5, NU) - exact) < 3 * errors).all()


@pytest.mark.parametrize(
    ("thickness", "detuning", "nu", "atoms", "samples"),
    [(1.5, 0.5, [], 12, 1600), pytest.param(2.0, -0.8, NU, 24, 1200, marks=pytest.mark.slow)],
)
def test_two_photons_need_the_passing_terms(monkeypatch, thickness, detuning, nu, atoms, samples):
    exact, error = many_atoms(lambda medium: medium.two_photons(nu), thickness, detuning, atoms, samples)
    assert (abs(first_order(thickness, detuning, nu) - exact) < 3.5 * error).all()
    drop(monkeypatch, *PASSING)
    assert (abs(first_order(thickness, detuning, nu) - exact) > 5 * error).any()


def test_classical_dipoles_in_the_equations(monkeypatch):
    classical(monkeypatch)
    assert guide(2, 0.15, 0, speckle=6)[0] == pytest.approx([0.66037, 0.14834], abs=2e-5)


@pytest.mark.slow
def test_classical_dipoles_need_the_passing_terms(monkeypatch):
    exact, error = many_atoms(lambda medium: medium.classical_dipoles(0.15), 2, 0, 30, 3000)
    classical(monkeypatch)
    assert (abs(guide(2, 0.15, 0, speckle=6)[0] - exact) < 3.5 * error).all()
    drop(monkeypatch, *PASSING)
    assert abs(guide(2, 0.15, 0, speckle=6)[0] - exact)[1] > 5 * error[1]


@pytest.mark.parametrize(("saturation", "detuning"), [(0.125, 0.0), (3.0, -1.3)])
def test_a_thin_guide_is_double_scattering(saturation, detuning):
    """At s = 1/8 on resonance, two eigenvalues of the atom coincide."""
    thickness, rabi = 1e-4, rabi_of(saturation, detuning)
    (pair,) = dk.spectrum(topology="double-crossed", rabi=rabi, detuning=detuning, nu=NU, jobs=1).topologies
    grids = {"depths": Depths(thickness, 2, 1.0), "frequencies": Frequencies(0.4, 25)}
    found = guide(thickness, saturation, detuning, NU, **grids)[:, 1]
    assert found == pytest.approx(4 * thickness**2 * np.append(pair.elastic, pair.spectrum) / rabi**2, rel=1e-3, abs=0)
