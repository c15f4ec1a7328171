"""What fields and emissions do to an atom, on real entries.

There a dashed arrow acts as the complex conjugate of a solid one, and every generator is real.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.physics.equations import SOLID, Array, AtomEquations, Operators, dense
from diagramkit.physics.levels import SPHERICAL
from diagramkit.physics.polarisation import cleaned, components


@dataclass(frozen=True, eq=False)
class Vertices:
    """`drive` and `emit` have a matrix for each component of a solid arrow. Entry 0 of a state is the trace.

    Leading axes, if any, are those of the static fields.
    """

    undriven: Array
    drive: Array
    emit: Array

    @classmethod
    def of(cls, atom: AtomEquations, polarisation: Polarisation) -> "Vertices":
        """The atom's own polarisations are spherical about z."""
        basis, into = polarisation.basis, _real_entries(atom)
        shares = np.ones((1, 1)) if basis is None else np.array([components(vector, SPHERICAL) for vector in basis])
        out_of = np.linalg.inv(into)

        def combined(operators: Operators, shares: Array) -> Array:
            matrices = [dense(operators[SOLID][q]) for q in atom.polarisations]
            return cleaned(into @ np.tensordot(shares, matrices, 1) @ out_of)

        undriven = cleaned(into @ replace(atom, rabi=0.0).generator @ out_of).real
        return cls(undriven, combined(atom.drive, shares), combined(atom.emit, shares.conj()))

    @property
    def size(self) -> int:
        return int(self.undriven.shape[-1])

    def generators(self, fields: Array) -> Array:
        """In real static fields with the axes (field, component)."""
        return np.asarray(self.undriven + 2 * (fields[..., None, None] * self.drive.real).sum(axis=-3))


def steady_states(generators: Array) -> Array:
    """As columns."""
    return np.insert(np.linalg.solve(generators[..., 1:, 1:], -generators[..., 1:, :1]), 0, 1, axis=-2)


def _real_entries(atom: AtomEquations) -> Array:
    """The matrix to entries that are real for Hermitian states, and whose length a field does not change."""
    states = atom.density_matrix(np.eye(atom.size))
    plain, transposed = (matrices.reshape(-1, atom.size) for matrices in (states, states.swapaxes(0, 1)))
    partner, one = abs(np.linalg.solve(plain, transposed)).argmax(axis=0), np.eye(atom.size)
    real = np.where((partner >= np.arange(atom.size))[:, None], one + one[partner], 1j * (one - one[partner])) / 2
    traceless = (plain @ np.linalg.inv(real))[:, 1:]
    return np.asarray(block_diag(1, np.linalg.cholesky((traceless.conj().T @ traceless).real).T) @ real)
