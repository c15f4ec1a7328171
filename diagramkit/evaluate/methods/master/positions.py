"""This module solves the master equation of a few atoms at fixed positions, without any disorder average.

It follows Secs. II and III A of the paper.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from scipy import linalg

from diagramkit.evaluate.methods.kronecker import kronecker_product, kronecker_sum
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, dense
from diagramkit.results.positions import CloudIntensity

MAX_ATOMS = 5
MAX_ENTRIES = 4096
"""The state of all atoms may have so many entries: three atoms of four levels, or two of eight.

Its generator takes 270 MB.
"""


def dipole_couplings(positions: Array, dipole: Array) -> Array:
    """Return the far-field coupling T = (3i/2) (1 - (d·r̂)²) exp(-ir) / r, for positions in units of 1/k_L.

    This is Eq. (2) of the paper.
    """
    between = positions[:, None] - positions
    distance = np.linalg.norm(between, axis=-1) + np.eye(len(positions))
    couplings = 1.5j * (1 - (between @ dipole / distance) ** 2) * np.exp(-1j * distance) / distance
    return np.asarray(couplings * (1 - np.eye(len(positions))))


class CoupledAtoms:
    """The atoms obey d<Q>/dt = (A + V) <Q> on the products of their bases.

    This is Eq. (9) of the paper, whose constant Λ is here the column of entry 0, the trace.
    """

    def __init__(self, atoms: Sequence[AtomEquations], couplings: Array) -> None:
        self.atoms = atoms
        self.free = kronecker_sum([atom.generator for atom in atoms])
        self.coupling = np.zeros_like(self.free)
        for source, target in permutations(range(len(atoms)), 2):
            strengths = {DASHED: -2j * couplings[source, target], SOLID: 2j * couplings[target, source].conjugate()}
            for sign, strength in strengths.items():
                maps = {source: atoms[source].emit[sign][0], target: atoms[target].drive[sign][0]}
                self.coupling += strength * kronecker_product(self._factors(maps))

    def _factors(self, maps: dict[int, Array]) -> list[Array]:
        """Return a matrix for each atom: its own of the `maps`, or else the identity."""
        return [dense(maps.get(k, np.eye(atom.size))) for k, atom in enumerate(self.atoms)]

    def steady_state(self) -> Array:
        """Return the steady state to all orders in the coupling."""
        generator = self.free + self.coupling
        return np.append(1, np.linalg.solve(generator[1:, 1:], -generator[1:, 0]))

    def expansion(self, highest: int) -> Array:
        """Return (GV)^n G Λ for n up to `highest`, with the axes (n, entry). Eq. (10) of the paper is n = 4."""
        factors = linalg.lu_factor(-self.free[1:, 1:])
        states = [np.append(1, linalg.lu_solve(factors, self.free[1:, 0]))]
        for _ in range(highest):
            states.append(np.append(0, linalg.lu_solve(factors, self.coupling[1:] @ states[-1], check_finite=False)))
        return np.array(states)

    def intensity(self, phases: Array, highest: int) -> CloudIntensity:
        """Return Σ <σ+_λ σ-_μ> exp(i (phase_λ - phase_μ)), where a phase is k·r. This is Eq. (3) of the paper."""
        states = np.vstack([self.steady_state(), self.expansion(highest)])
        correlations = np.empty((len(self.atoms), len(self.atoms), len(states)), complex)
        for first, second in np.ndindex(correlations.shape[:2]):
            maps = {first: self.atoms[first].emit[DASHED][0]}
            maps[second] = self.atoms[second].emit[SOLID][0] @ self._factors(maps)[second]
            correlations[first, second] = states @ kronecker_product([m[0] for m in self._factors(maps)])[0]
        waves = np.exp(1j * phases)
        total = np.einsum("l,lmn,m->n", waves, correlations, waves.conj()).real
        background = np.trace(correlations).real
        return CloudIntensity(float(total[0]), total[1:], float(background[0]), background[1:])
