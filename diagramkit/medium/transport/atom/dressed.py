"""The dressed atom at one site, in each static field of the speckle, and its blocks with at most one probe.

With x the steady state of the generator M, and G(c) = 1/(ic - M) on the states without trace,

    S() = read[SOLID] x        chi(w) = read[SOLID] G(-w) drive[SOLID] x        P(w) = Re read[DASHED] G(w) kick x / π

where `kick` emits a solid arrow and takes away its mean. All is held in the eigenbasis of M, where G is diagonal.
Arrays have the static field on their first axis and the eigenvector on their last, with the component between them.
"""

from functools import cached_property
from typing import Any

import numpy as np

from diagramkit.medium.transport.atom.speckle import Speckle
from diagramkit.medium.transport.atom.vertices import Vertices, steady_states
from diagramkit.medium.transport.numerics import diagonalised
from diagramkit.physics.equations import DASHED, SOLID, Array


class DressedAtom:
    """`atom` includes the noise, and has a first axis for the fields of `speckle`."""

    def __init__(self, atom: Vertices, speckle: Speckle) -> None:
        self.speckle, self._atom, generators = speckle, atom, atom.generators(speckle.fields)
        self.eigenvalues, vectors, inverse = diagonalised(generators[:, 1:, 1:])
        self._vectors, self._inverse = vectors[:, None], inverse[:, None]
        # The steady state and the first kick need no eigenvectors, and so keep their digits at weak drive.
        self._steady = steady_states(generators)[:, None]
        emitted, driven, read = atom.emit @ self._steady, atom.drive @ self._steady, atom.emit[..., :1, 1:]
        self.dipole = emitted[..., 0, 0]
        """S(), whose conjugate is D()."""
        self.kicked = self._diagonal(emitted - emitted[..., :1, :] * self._steady)[..., 0]
        """kick x"""
        self.driven = {sign: self._diagonal(state)[..., 0] for sign, state in _both(driven)}
        """drive[sign] x"""
        self.read = {sign: (row @ self._vectors)[..., 0, :] for sign, row in _both(read)}

    def __getstate__(self) -> dict[str, Any]:
        """These matrices are quicker to make again than to send."""
        return {key: value for key, value in vars(self).items() if key not in ("drive", "kick")}

    def conjugate(self, vectors: Array) -> Array:
        """That of states or readings. M is real, so each complex eigenvector is followed by its conjugate."""
        partners = np.arange(self.eigenvalues.shape[1]) + np.sign(self.eigenvalues.imag).astype(int)
        return np.stack([of_field[..., order] for of_field, order in zip(vectors, partners, strict=True)]).conj()

    def green(self, charge: Array) -> Array:
        """The diagonal of G, with the axes (field, charge, eigenvector)."""
        return np.asarray(1 / (1j * charge[:, None] - self.eigenvalues[:, None]))

    def susceptibility(self, w: Array) -> Array:
        """The diagonal of chi, with the axes (field, frequency, component)."""
        return np.asarray(self.green(-w) @ (self.read[SOLID] * self.driven[SOLID]).mT)

    def box(self, w: Array) -> Array:
        """That of P."""
        return np.asarray((self.green(w) @ (self.read[DASHED] * self.kicked).mT).real / np.pi)

    @cached_property
    def drive(self) -> dict[int, Array]:
        return {sign: self._diagonal(arrow[..., 1:] @ self._vectors) for sign, arrow in _both(self._atom.drive)}

    @cached_property
    def kick(self) -> Array:
        emit = self._atom.emit
        kick = emit - self.dipole[..., None, None] * np.eye(self._atom.size) - self._steady * emit[..., :1, :]
        return self._diagonal(kick[..., 1:] @ self._vectors)

    def _diagonal(self, columns: Array) -> Array:
        """States without trace, in the eigenbasis."""
        return np.asarray(self._inverse @ columns[..., 1:, :])


def _both(solid: Array) -> tuple[tuple[int, Array], ...]:
    return (SOLID, solid), (DASHED, solid.conj())
