"""This module applies Green's matrices through triangular forms of the generator.

App. C of the paper uses eigenvectors. Triangular forms exist at degenerate eigenvalues too, and they keep the zeros of
a symmetry.
"""

from typing import Any, Self

import numpy as np

from diagramkit.physics.equations import Array, Matrix

_MAX_CONDITION = 1e4
"""Eigenvectors that are worse lose more digits than one step of refinement brings back."""


def sectors_of(matrix: Matrix) -> list[Array]:
    """Return the smallest sets of entries that a matrix does not mix, in the order of their first entries."""
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(matrix != 0, directed=False)[1]
    return [np.flatnonzero(labels == label) for label in dict.fromkeys(labels)]


def lower_schur(matrix: Array) -> tuple[Array, Array]:
    """Return a lower triangular T and a unitary U with matrix = U T U†.

    U mixes only entries that feed each other. So a level that pumping has emptied stays exactly empty, and a
    conserved trace stays entry 0.
    """
    from scipy.linalg import schur
    from scipy.sparse.csgraph import shortest_path

    fed_by = np.isfinite(shortest_path(matrix != 0, unweighted=True))
    group = (fed_by & fed_by.T).argmax(axis=1)
    rotation, done = np.zeros(matrix.shape, complex), 0
    for first in dict.fromkeys(group[np.argsort(fed_by.sum(axis=1), kind="stable")]):
        members = np.flatnonzero(group == first)
        _, vectors = schur(matrix[np.ix_(members, members)], output="complex")
        rotation[members, done : done + len(members)] = vectors[:, ::-1]
        done += len(members)
    return np.tril(rotation.conj().T @ matrix @ rotation), rotation


class Resolvent:
    """A resolvent solves (z - matrix) x = f, with a z for each column of f."""

    def __init__(self, matrix: Array) -> None:
        self._matrix = matrix
        self._triangle, self._rotation = lower_schur(matrix)
        self._back = self._rotation.conj().T.copy()
        self.eigenvalues = np.diag(self._triangle)

    def __call__(self, z: Any, f: Array) -> Array:
        over = 1 / (z - self.eigenvalues[:, None])
        x = self._substitute(over, f)
        # The rotations mix entries of very different size. One step of refinement gives the small ones,
        # which carry the result at weak drive, their own relative accuracy back.
        x += self._substitute(over, f + self._matrix @ x - z * x)
        return x

    def transposed(self) -> Self:
        return type(self)(self._matrix.T.copy())

    def _substitute(self, over: Array, f: Array) -> Array:
        """Solve once, by forward substitution. `over` holds 1/(z - eigenvalue)."""
        x = self._back @ f
        x[0] *= over[0]
        for row in range(1, len(x)):
            x[row] += self._triangle[row, :row] @ x[:row]
            x[row] *= over[row]
        return np.asarray(self._rotation @ x)


class ModalResolvent(Resolvent):
    """This resolvent works in the eigenvectors unless they are nearly parallel, which is quicker if it is large."""

    def __init__(self, matrix: Array) -> None:
        from scipy.linalg import solve_triangular

        super().__init__(matrix)
        # The eigenvectors of the triangle keep its zeros.
        vectors = np.eye(len(matrix), dtype=complex)
        with np.errstate(all="ignore"):
            for row in range(1, len(matrix)):
                fed = self._triangle[row, :row] @ vectors[:row, :row]
                np.divide(fed, self.eigenvalues[:row] - self.eigenvalues[row], out=vectors[row, :row], where=fed != 0)
            vectors /= np.linalg.norm(vectors, axis=0)
        self._modes: tuple[Array, Array] | None = None
        if np.isfinite(vectors).all() and np.linalg.cond(vectors) <= _MAX_CONDITION:
            self._modes = self._rotation @ vectors, solve_triangular(vectors, self._back, lower=True)

    def _substitute(self, over: Array, f: Array) -> Array:
        if self._modes is None:
            return super()._substitute(over, f)
        x = self._modes[1] @ f
        x *= over
        return np.asarray(self._modes[0] @ x)
