"""The dressed atom at one depth, in each static field of the speckle, and its blocks with at most one probe.

With x the steady state of the generator M, and G(c) = 1/(ic - M) on the states without trace,

    S() = read[SOLID] x        chi(w) = read[SOLID] G(-w) drive[SOLID] x        P(w) = Re read[DASHED] G(w) kick x / π

where `kick` emits a solid arrow and takes away its mean. All is held in the eigenbasis of M, where G is diagonal.
Arrays have the static field on their first axis, and the eigenvector on their last.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from diagramkit.evaluate.slab.hierarchy import vertices
from diagramkit.evaluate.slab.speckle import Speckle
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations

_ILL_CONDITIONED = 1e5
_NUDGES = (1e-8, 1e-7, 1e-6, 1e-5)
"""Changes of the damping that part degenerate eigenvalues. The smallest that does so is taken."""


class DressedAtom:
    """`generators` act on (open links) ⊗ (atom), one for each field of `speckle`. Entry 0 is the trace."""

    def __init__(self, atom: AtomEquations, generators: Array, speckle: Speckle) -> None:
        self.speckle, self._vertices = speckle, vertices(atom)
        damped = generators[:, 1:, 1:]
        self.eigenvalues, self._vectors, self._inverse = map(np.array, zip(*map(_diagonalised, damped), strict=True))
        # The steady state and the first kick need no eigenvectors, and so keep their digits at weak drive.
        self._steady = np.insert(np.linalg.solve(damped, -generators[:, 1:, :1]), 0, 1, axis=1)
        drive, emit = self._vertices
        emitted = _on_atom(emit[SOLID], self._steady)
        self.dipole = emitted[:, 0, 0]
        """S(), whose conjugate is D()."""
        self.kicked = self._rows(emitted - emitted[:, :1] * self._steady)
        """kick x"""
        self.driven = {sign: self._rows(_on_atom(matrix, self._steady)) for sign, matrix in drive.items()}
        """drive[sign] x"""
        self.read = {sign: m[:1, 1:] @ self._vectors[:, : len(m) - 1] for sign, m in emit.items()}

    def green(self, charge: Array) -> Array:
        """The diagonal of G, with shape (fields, charges, eigenvectors)."""
        return np.asarray(1 / (1j * charge[:, None] - self.eigenvalues[:, None]))

    def susceptibility(self, w: Array) -> Array:
        """chi(w) in each field."""
        return np.asarray((self.green(-w) @ (self.read[SOLID] * self.driven[SOLID]).mT)[..., 0])

    def box(self, w: Array) -> Array:
        """P(w) in each field."""
        return np.asarray((self.green(w) @ (self.read[DASHED] * self.kicked).mT)[..., 0].real / np.pi)

    @cached_property
    def drive(self) -> dict[int, Array]:
        return {sign: self._rows(_on_atom(m, self._traceless)).mT for sign, m in self._vertices.drive.items()}

    @cached_property
    def kick(self) -> Array:
        emitted = _on_atom(self._vertices.emit[SOLID], self._traceless)
        return self._rows(emitted - self.dipole[:, None, None] * self._traceless - self._steady * emitted[:, :1]).mT

    @property
    def _traceless(self) -> Array:
        return np.insert(self._vectors, 0, 0, axis=1)

    def _rows(self, columns: Array) -> Array:
        """States without trace, as rows in the eigenbasis."""
        return np.asarray((self._inverse @ columns[:, 1:]).mT)


def _on_atom(matrix: Array, columns: Array) -> Array:
    """(1 ⊗ matrix) @ columns"""
    return np.asarray(matrix @ columns.reshape(-1, len(matrix), columns.shape[-1])).reshape(columns.shape)


def _diagonalised(matrix: Array) -> Sequence[Array]:
    """The eigenvalues, the eigenvectors and their inverse."""
    for nudge in (0, *_NUDGES):
        values, vectors = np.linalg.eig(matrix - nudge * np.diag(np.cos(np.arange(len(matrix)))))
        inverse = np.linalg.inv(vectors)
        if abs(inverse).max() < _ILL_CONDITIONED:
            break
    return values, vectors, inverse
