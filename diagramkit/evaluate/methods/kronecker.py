"""The Green's matrix of independent systems: (z - M1 ⊕ M2 ⊕ ...)^-1 for a Kronecker sum."""

from collections.abc import Sequence
from functools import reduce
from math import prod

import numpy as np

from diagramkit.physics.bloch import Array

_MAX_DENSE = 27


def kronecker_product(factors: Sequence[Array]) -> Array:
    product: Array = np.ones((1, 1))
    for factor in factors:
        product = np.kron(product, factor)
    return product


def kronecker_sum(matrices: Sequence[Array]) -> Array:
    def add(left: Array, right: Array) -> Array:
        return np.asarray(np.kron(left, np.eye(len(right))) + np.kron(np.eye(len(left)), right))

    return reduce(add, matrices, np.zeros((1, 1), complex))


class Green:
    """Solves (z - M) x = f for a batch of z, where M is the Kronecker sum of `matrices`.

    The systems are split in two halves. The first is made triangular by Schur forms, which exist at
    degenerate eigenvalues too, and the second is inverted for each diagonal entry of the first.

    With `traceless`, entry 0 of each system is a conserved trace, and f has to be 0 in the joint trace.
    The undamped mode is then never excited, and z = 0 is a regular point.
    """

    def __init__(self, matrices: Sequence[Array], z: Array, *, traceless: bool = False) -> None:
        sizes = [len(matrix) for matrix in matrices]
        size = prod(sizes)
        split = 0 if size <= _MAX_DENSE else max(k for k in range(len(sizes)) if prod(sizes[:k]) ** 2 <= size)
        forms = [_lower_schur(matrix, traceless) for matrix in matrices[:split]]
        self._z = z[:, None, None, None]
        self._first, self._second = kronecker_sum(matrices[:split]), kronecker_sum(matrices[split:])
        self._triangle = kronecker_sum([triangle for triangle, _ in forms])
        self._rotation = kronecker_product([rotation for _, rotation in forms])
        shifts = self._z - np.diag(self._triangle)[:, None, None]
        blocks = shifts * np.eye(len(self._second)) - self._second
        if traceless:
            blocks[:, 0, 0, 0] += 1
        self._inverses = np.linalg.inv(blocks)
        self.nbytes = self._inverses.nbytes

    def __call__(self, source: Array) -> Array:
        """`source` and the result have the axes (z, state, column)."""
        f = source.reshape(len(source), len(self._first), len(self._second), -1)
        if len(self._first) == 1:
            return np.asarray(self._inverses @ f).reshape(source.shape)
        x = self._substitute(f)
        # The rotations mix entries of very different size. One step of refinement gives the small ones,
        # which carry the result at weak drive, their own relative accuracy back.
        residual = self._second @ x
        residual += _on_first(self._first, x)
        residual -= self._z * x
        residual += f
        x += self._substitute(residual)
        return x.reshape(source.shape)

    def _substitute(self, f: Array) -> Array:
        x = _on_first(self._rotation.conj().T, f)
        for row, couplings in enumerate(self._triangle):
            for column in np.flatnonzero(couplings[:row]):
                x[:, row] += couplings[column] * x[:, column]
            x[:, row] = self._inverses[:, row] @ x[:, row]
        return _on_first(self._rotation, x)


def _on_first(matrix: Array, x: Array) -> Array:
    return np.asarray(matrix @ x.reshape(*x.shape[:2], -1)).reshape(x.shape)


def _lower_schur(matrix: Array, keep_trace: bool) -> tuple[Array, Array]:
    """T and a unitary U with matrix = U T U†, where T is lower triangular. With `keep_trace` U leaves entry 0 alone."""
    from scipy.linalg import schur

    rest = slice(int(keep_trace), None)
    rotation = np.eye(len(matrix), dtype=complex)
    rotation[rest, rest] = schur(matrix[rest, rest], output="complex")[1][:, ::-1]
    return np.tril(rotation.conj().T @ matrix @ rotation), rotation
