"""This module diagonalises the dressed atom at one site, and gives its blocks with at most one probe.

They are the response functions of Sec. V of the paper, with the generator of the atom and its noise in place of the
Bloch matrix. With x the steady state of that generator M, and G(c) = 1/(ic - M) on the states without trace,

    S() = read[SOLID] x        chi(w) = read[SOLID] G(-w) drive[SOLID] x        P(w) = Re read[DASHED] G(w) kick x / π

`drive` absorbs an arrow, `read` takes the mean of the dipole that emits one, and `kick` emits a solid arrow and takes
away its mean. All is held in the eigenbasis of M, where G is diagonal. Arrays have the static field of the speckle on
their first axis and the eigenvector on their last, with the component between them.
"""

from functools import cached_property
from typing import Any

import numpy as np

from diagramkit.medium.transport.atom.speckle import Speckle
from diagramkit.medium.transport.atom.vertices import Vertices, steady_states
from diagramkit.medium.transport.numerics import diagonalised
from diagramkit.physics.equations import DASHED, SOLID, Array


class DressedAtom:
    """This is an atom with its noise, in each static field of the `speckle`. `atom` has a first axis for these."""

    def __init__(self, atom: Vertices, speckle: Speckle) -> None:
        self.speckle, self._atom = speckle, atom
        generators = atom.generators(speckle.fields)
        self.eigenvalues, vectors, inverse = diagonalised(generators[:, 1:, 1:])
        self._vectors, self._inverse = vectors[:, None], inverse[:, None]
        # The steady state and the first kick need no eigenvectors, and so keep their digits at weak drive.
        self._steady = steady_states(generators)[:, None]
        emitted, driven = atom.emit @ self._steady, atom.drive @ self._steady
        read = atom.emit[..., :1, 1:]
        self.dipole = emitted[..., 0, 0]
        """This is the mean dipole S(), whose conjugate is D(). It has the axes (field, component)."""
        self.kicked = self._in_eigenbasis(emitted - emitted[..., :1, :] * self._steady)[..., 0]
        """This is the state kick x."""
        self.driven = {sign: self._in_eigenbasis(state)[..., 0] for sign, state in _solid_and_dashed(driven)}
        """These are the states drive[sign] x."""
        self.read = {sign: (row @ self._vectors)[..., 0, :] for sign, row in _solid_and_dashed(read)}
        """These are the rows read[sign]."""

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the matrices that a worker makes again faster than they are sent to it."""
        return {key: value for key, value in vars(self).items() if key not in ("drive", "kick")}

    def conjugate(self, vectors: Array) -> Array:
        """Return the conjugates of states or readings in the eigenbasis.

        M is real, so each complex eigenvector is followed by its conjugate.
        """
        partners = np.arange(self.eigenvalues.shape[1]) + np.sign(self.eigenvalues.imag).astype(int)
        return np.stack([of_field[..., order] for of_field, order in zip(vectors, partners, strict=True)]).conj()

    def green(self, charge: Array) -> Array:
        """Return the diagonal of G at each frequency `charge`, with the axes (field, frequency, eigenvector)."""
        return np.asarray(1 / (1j * charge[:, None] - self.eigenvalues[:, None]))

    def susceptibility(self, w: Array) -> Array:
        """Return the diagonal of chi, with the axes (field, frequency, component)."""
        return np.asarray(self.green(-w) @ (self.read[SOLID] * self.driven[SOLID]).mT)

    def box(self, w: Array) -> Array:
        """Return the diagonal of the inelastic spectrum P, with the axes (field, frequency, component)."""
        return np.asarray((self.green(w) @ (self.read[DASHED] * self.kicked).mT).real / np.pi)

    @cached_property
    def drive(self) -> dict[int, Array]:
        """Return the matrices that absorb a solid and a dashed arrow, with the axes (field, component, row, column)."""
        return {
            sign: self._in_eigenbasis(arrow[..., 1:] @ self._vectors)
            for sign, arrow in _solid_and_dashed(self._atom.drive)
        }

    @cached_property
    def kick(self) -> Array:
        """Return the matrices that emit a solid arrow less its mean, with the axes (field, component, row, column)."""
        emit = self._atom.emit
        kick = emit - self.dipole[..., None, None] * np.eye(self._atom.size) - self._steady * emit[..., :1, :]
        return self._in_eigenbasis(kick[..., 1:] @ self._vectors)

    def _in_eigenbasis(self, columns: Array) -> Array:
        """Return states without trace in the eigenbasis."""
        return np.asarray(self._inverse @ columns[..., 1:, :])


def _solid_and_dashed(solid: Array) -> tuple[tuple[int, Array], ...]:
    """Return what a solid arrow does and what a dashed one does, which is its conjugate, each with its sign."""
    return (SOLID, solid), (DASHED, solid.conj())
