"""Hyperfine atoms: their states against an outside program, and their media against the limits that are known."""

from dataclasses import replace

import numpy as np
import pytest
from support import reference, total

import diagramkit as dk
from diagramkit.medium.paths.gas import susceptibility
from diagramkit.physics.setup import Setup
from diagramkit.physics.species_files import read_species
from diagramkit.physics.states import states_of

WEAK = {"saturation": 0, "angle": (0, 1.5), "jobs": 1}


def states(species, gauss=0.0, populations=None):
    return states_of(replace(Setup.checked(species.line), species=species, populations=populations), gauss)


def scaled(species, factor):
    """With all hyperfine splittings multiplied."""
    levels = {"ground": species.ground, "excited": species.excited}
    return replace(species, **{key: replace(one, a=factor * one.a, b=factor * one.b) for key, one in levels.items()})


def assert_agree(sampled, exact):
    ladder_error = sampled.ladder.elastic_error + sampled.ladder.inelastic_error + exact.ladder.elastic_error
    assert abs(total(sampled.ladder) - total(exact.ladder)) < 4 / 3 * ladder_error
    cone_error = sampled.cone.crossed_error + exact.cone.crossed_error
    assert abs(sampled.cone.crossed - exact.cone.crossed).max() < 4 / 3 * cone_error < exact.cone.crossed.min() / 3


@pytest.mark.parametrize("row", reference("hyperfine"), ids=lambda row: f"{row['atom']}-{row['gauss']}G")
def test_levels_and_line_strengths_are_those_of_atomic_physics(row):
    species = read_species(row["atom"])
    found = states(species, row["gauss"])
    for level in ("ground", "excited"):
        megahertz = np.sort(getattr(found, level)) * species.linewidth / 2e6
        assert megahertz - megahertz.mean() == pytest.approx(np.array(row[level]) - np.mean(row[level]), abs=2e-6)
    strengths = (found.raising**2).sum(axis=0)[np.argsort(found.excited)][:, np.argsort(found.ground)]
    assert strengths == pytest.approx(np.array(row["branching"]), abs=1e-8)


@pytest.mark.parametrize(
    ("name", "ground", "top", "g"),
    [
        ("Rb85", 3035.732439, 120.640, 1 / 3),
        ("Rb87", 6834.682611, 266.650, 1 / 2),
        ("Cs133", 9192.631770, 251.092, 1 / 4),
    ],
)
def test_the_shipped_constants_give_the_known_splittings(name, ground, top, g):
    """In MHz: that of the ground level, and that of the two highest excited levels.

    An octupole term, which is left out, makes 3 kHz of the second in caesium.
    """
    species = read_species(name)
    lower, upper = (np.unique(energies) * species.linewidth / 2e6 for energies in states(species)[:2])
    assert np.ptp(lower) == pytest.approx(ground, abs=1e-5)
    assert upper[-1] - upper[-2] == pytest.approx(top, abs=4e-3)
    assert species.larmor(1)[0] * species.linewidth / 2e6 == pytest.approx(1.3996 * g, rel=3e-3)


@pytest.mark.parametrize(("gauss", "detuning"), [(0, 0.3), (43, 19.85), (300, -60), (2000, 500)])
def test_the_optical_theorem(gauss, detuning):
    """What an atom takes from each polarisation is what it scatters into all states and polarisations."""
    atom = states(read_species("Rb85"), gauss, populations=(1, 0, 2, 3, 1, 5, 4))
    resonances = 0.5j / (1 - 1j * (detuning + atom.ground - atom.excited[:, None]))
    amplitudes = np.einsum("keh,qeg,eg->qgkh", atom.raising, atom.raising, resonances)
    scattered = np.einsum("g,qgkh->q", atom.populations, abs(amplitudes) ** 2) / atom.strength
    assert 2 * scattered == pytest.approx(susceptibility(atom, 0, detuning).imag, rel=1e-10, abs=0)


def test_the_thickness_is_that_of_the_named_line_alone():
    alone = dk.cloud(0.5, atom=scaled(read_species("Rb85"), 100), rtol=0.1, **WEAK)
    assert alone.optical_depth == pytest.approx(0.5, rel=1e-6)
    assert 1.0001 < dk.cloud(0.5, atom="Rb85", rtol=0.1, **WEAK).optical_depth / 0.5 < 1.001


@pytest.mark.parametrize("channel", ["h-perp", pytest.param("lin-perp", marks=pytest.mark.slow)])
def test_far_levels_leave_the_closed_line(channel):
    common = {"detuning": 0.4, "channel": channel, **WEAK}
    far = dk.slab(2, atom=scaled(read_species("Rb85"), 100), rtol=5e-3, **common)
    assert_agree(far, dk.slab(2, transition="3-4", rtol=1e-3, **common))


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["h-par", "lin-par"])
def test_without_splittings_the_nucleus_drops_out(channel):
    """An electron in F = 2 is as often up as down. The line 2-3 has 7/10 of its absorption."""
    unsplit = dk.slab(1.4, atom=scaled(read_species("Rb87"), 0), channel=channel, rtol=3e-3, **WEAK)
    plain = dk.slab(2, transition="1/2-3/2", channel=channel, rtol=1e-3, **WEAK | {"angle": (0, 1.5 * 0.7)})
    assert_agree(unsplit, plain)


def test_light_that_changes_the_ground_level_is_shifted_by_its_splitting():
    """The line 3-3 of Rb85 has 35/81 of the strength of 3-4, and nearly half of its photons leave the atom in F = 2."""
    species = read_species("Rb85")
    detuning, splitting = (2e6 * megahertz / species.linewidth for megahertz in (-120.640, 3035.732))
    shifted = replace(species, line="3-3")
    thin = dk.slab(
        1e-4, atom=species, detuning=detuning, nu=splitting + np.array([-1, 0, 1]), channel="lin-perp", **WEAK
    )
    same = dk.slab(1e-4 * 35 / 81, atom=shifted, nu=thin.nu, channel="lin-perp", **WEAK)
    assert thin.ladder.spectrum == pytest.approx([0, thin.ladder.inelastic, 0], rel=1e-9, abs=0)
    assert 0.3 < thin.ladder.inelastic / total(thin.ladder) < 0.7
    assert total(same.ladder) == pytest.approx(total(thin.ladder), rel=1e-2)
