"""This module writes what fields and emissions do to an atom as matrices on the real entries of its state.

On such entries a dashed arrow acts as the complex conjugate of a solid one, and every generator is real.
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
    """Vertices are an atom's equations on real entries, of which entry 0 is the trace.

    Any leading axes are those of the static fields.

    Attributes:
        undriven: The generator without any field.
        drive: For each component, the matrix that absorbs a solid arrow.
        emit: For each component, the matrix that emits a solid arrow.
    """

    undriven: Array
    drive: Array
    emit: Array

    @classmethod
    def of(cls, atom: AtomEquations, polarisation: Polarisation) -> "Vertices":
        """Convert an atom's equations, whose polarisations are spherical about z, to the components of a medium."""
        basis = polarisation.basis
        shares = np.ones((1, 1)) if basis is None else np.array([components(vector, SPHERICAL) for vector in basis])
        into = _real_entries(atom)
        out_of = np.linalg.inv(into)

        def combined(operators: Operators, shares: Array) -> Array:
            matrices = [dense(operators[SOLID][q]) for q in atom.polarisations]
            return cleaned(into @ np.tensordot(shares, matrices, 1) @ out_of)

        undriven = cleaned(into @ replace(atom, rabi=0.0).generator @ out_of).real
        return cls(undriven, combined(atom.drive, shares), combined(atom.emit, shares.conj()))

    @property
    def size(self) -> int:
        """Return the number of entries of a state."""
        return int(self.undriven.shape[-1])

    def generators(self, fields: Array) -> Array:
        """Return the generator in each real static field. `fields` has the axes (field, component)."""
        return np.asarray(self.undriven + 2 * (fields[..., None, None] * self.drive.real).sum(axis=-3))


def steady_states(generators: Array) -> Array:
    """Return the steady state of each generator, as a column with the trace 1."""
    return np.insert(np.linalg.solve(generators[..., 1:, 1:], -generators[..., 1:, :1]), 0, 1, axis=-2)


def _real_entries(atom: AtomEquations) -> Array:
    """Return the matrix to entries that are real for Hermitian states, and whose length no field changes."""
    states = atom.density_matrix(np.eye(atom.size))
    plain, transposed = states.reshape(-1, atom.size), states.swapaxes(0, 1).reshape(-1, atom.size)
    # An entry and its partner are conjugates. The first of the two becomes the real part, and the second the imaginary.
    partner = abs(np.linalg.solve(plain, transposed)).argmax(axis=0)
    one = np.eye(atom.size)
    real = np.where((partner >= np.arange(atom.size))[:, None], one + one[partner], 1j * (one - one[partner])) / 2
    traceless = (plain @ np.linalg.inv(real))[:, 1:]
    return np.asarray(block_diag(1, np.linalg.cholesky((traceless.conj().T @ traceless).real).T) @ real)
