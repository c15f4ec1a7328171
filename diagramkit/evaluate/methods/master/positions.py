"""The master equation of a few atoms at fixed positions, with every coupling and no disorder average."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from scipy import linalg

from diagramkit.evaluate.methods.kronecker import kronecker_product, kronecker_sum
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, dense
from diagramkit.results.positions import CloudIntensity

MAX_ATOMS = 5
MAX_ENTRIES = 4096
"""Of the state of all atoms: three of four levels, or two of eight. Its generator takes 270 MB."""


def dipole_couplings(positions: Array, dipole: Array) -> Array:
    """T = (3i/2) (1 - (d·r̂)²) exp(-ir) / r in the far field, for positions in units of 1/k_L."""
    between = positions[:, None] - positions
    distance = np.linalg.norm(between, axis=-1) + np.eye(len(positions))
    couplings = 1.5j * (1 - (between @ dipole / distance) ** 2) * np.exp(-1j * distance) / distance
    return np.asarray(couplings * (1 - np.eye(len(positions))))


class CoupledAtoms:
    """d<Q>/dt = (A + V) <Q> on the products of the atoms' bases, with the trace as entry 0."""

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
        return [dense(maps.get(k, np.eye(atom.size))) for k, atom in enumerate(self.atoms)]

    def steady_state(self) -> Array:
        generator = self.free + self.coupling
        return np.append(1, np.linalg.solve(generator[1:, 1:], -generator[1:, 0]))

    def expansion(self, highest: int) -> Array:
        """(GV)^n G Λ for n up to `highest`, with the axes (n, entry)."""
        factors = linalg.lu_factor(-self.free[1:, 1:])
        states = [np.append(1, linalg.lu_solve(factors, self.free[1:, 0]))]
        for _ in range(highest):
            states.append(np.append(0, linalg.lu_solve(factors, self.coupling[1:] @ states[-1], check_finite=False)))
        return np.array(states)

    def intensity(self, phases: Array, highest: int) -> CloudIntensity:
        """Σ <σ+_λ σ-_μ> exp(i (phase_λ - phase_μ)), where a phase is k·r."""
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
