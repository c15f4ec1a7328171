"""This module finds the states of an atom in a magnetic field, for light that is too weak to move it among them."""

from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np

from diagramkit.physics.atoms import Transition
from diagramkit.physics.equations import Array
from diagramkit.physics.levels import levels_of
from diagramkit.physics.setup import Setup
from diagramkit.physics.species import FineLevel, Species


class States(NamedTuple):
    """These are the ground and the excited states of an atom. They are quantised along the field, so each has one m.

    Attributes:
        ground: The energies of the ground states over gamma, from the ground level of the named line.
        excited: The energies of the excited states over gamma, from the excited level of the named line.
        raising: [1 + q, e, g] takes g to e with the polarisation e_q. Two-level atoms have q = 0 alone.
        populations: The populations of the ground states, whose sum is 1.
        strength: The mean of raising² over q and the ground states of the named line, summed over its excited states.
    """

    ground: Array
    excited: Array
    raising: Array
    populations: Array
    strength: float


def states_of(setup: Setup, gauss: float = 0.0) -> States:
    """Return the states of a setup's atom. A species takes its field in `gauss`, and a transition from `larmor`."""
    if setup.transition is None:
        return States(np.zeros(1), np.zeros(1), np.array([0.0, 1, 0]).reshape(3, 1, 1), np.ones(1), 1.0)
    line = cast(Transition, setup.atom)
    shares = np.array(setup.populations or [1.0] * int(2 * line.ground + 1), float)
    shares /= shares.max()
    shares /= shares.sum()
    if setup.species:
        return _hyperfine(setup.species, line, gauss, shares)
    shifts, raising = setup.larmor or (0, 0), _raising(line)
    ground, excited = shifts[0] * _projections(line.ground), shifts[1] * _projections(line.excited)
    return States(ground, excited, raising, shares, float(np.sum(raising**2)) / 3 / len(shares))


def _hyperfine(species: Species, line: Transition, gauss: float, shares: Array) -> States:
    """Return the states of all hyperfine levels. The light acts on the electron, and leaves the nucleus as it is."""
    dipole = np.kron(_raising(species.fine_line), np.eye(round(2 * species.nuclear_spin + 1)))
    levels = (species.ground, line.ground), (species.excited, line.excited)
    lower, upper = (_diagonalised(species, *level, gauss) for level in levels)
    raising = upper.vectors.T @ dipole @ lower.vectors
    populations = np.zeros(len(lower.energies))
    populations[lower.named] = shares
    lower_free, upper_free = (_diagonalised(species, *level, 0) for level in levels)
    alone = upper_free.vectors[:, upper.named].T @ dipole @ lower_free.vectors[:, lower.named]
    strength = float(np.sum(alone**2)) / 3 / len(shares)
    return States(lower.energies, upper.energies, np.where(abs(raising) < 1e-13, 0, raising), populations, strength)


class _Eigenstates(NamedTuple):
    """The eigenstates of a level go by ascending m, and then by the F that they have without a field.

    `vectors` has them as columns over |m_J, m_I>, and `named` marks those that belong to the named line.
    """

    energies: Array
    vectors: Array
    named: Array


def _diagonalised(species: Species, level: FineLevel, named: Fraction, gauss: float) -> _Eigenstates:
    """Diagonalise H = A I·J + B (quadrupole) + μB B (g_J J_z + g_I I_z) in one fine-structure level.

    H keeps m, and states of one m never cross as the field grows, so each keeps the F from which it came.
    """
    electron, nucleus = _projections(level.j), _projections(species.nuclear_spin)
    m_j, m_i = np.repeat(electron, len(nucleus)), np.tile(nucleus, len(electron))
    flips = np.kron(_step_up(electron), _step_up(nucleus).T)
    coupling = np.diag(m_j * m_i) + (flips + flips.T) / 2
    zeeman = species.magneton(gauss) * (level.g * m_j + species.nuclear_g * m_i)
    blocks = []
    for m in np.unique(m_j + m_i):
        inside, momenta = m_j + m_i == m, [f for f in species.momenta(level) if f >= abs(m)]
        vectors = np.eye(len(inside))[:, inside] @ np.linalg.eigh(coupling[inside][:, inside]).eigenvectors
        energies = np.array([species.energy(level, f) - species.energy(level, named) for f in momenta])
        if gauss:
            ranks = np.argsort(np.argsort(energies, kind="stable"))
            shifted, mixed = np.linalg.eigh(np.diag(energies) + vectors.T * zeeman @ vectors)
            energies, vectors = shifted[ranks], vectors @ mixed[:, ranks]
        blocks.append((energies, vectors, np.array([f == named for f in momenta])))
    return _Eigenstates(*(np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True)))


def _raising(line: Transition) -> Array:
    """Return the elements of the dipole from the ground to the excited states, as [1 + q, e, g]."""
    levels = levels_of(line)
    return np.asarray(levels.raising[:, levels.excited][..., ~levels.excited])


def _projections(momentum: float | Fraction) -> Array:
    """Return the m of an angular momentum as floats, in ascending order."""
    return np.arange(round(2 * momentum) + 1) - float(momentum)


def _step_up(m: Array) -> Array:
    """Return J+ among the states of these projections."""
    return np.diag(np.sqrt(m[-1] * (m[-1] + 1) - m[:-1] * (m[:-1] + 1)), -1)
