"""This module has the Gauss rules, eigenvectors and fixed points that several parts of the solver need."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.sparse.linalg import LinearOperator, gmres

from diagramkit.medium.transport import failures
from diagramkit.physics.equations import Array

STEP = 1.4
"""The points of a grid grow by this factor with each level of refinement."""

_ILL_CONDITIONED, _SINGULAR = 1e6, 1e12
"""A matrix is nudged if its inverse eigenvectors exceed the first size. At the second too few digits are left."""
_NUDGES = (1e-10, 1e-9, 1e-8, 1e-7)
"""These relative changes of a matrix are tried in turn, until its eigenvectors part."""
_RESTART, _MOST_RESTARTS = 120, 3
"""GMRES restarts after so many steps, and so often. A medium in the supported range needs far fewer steps."""


def grown(points: float, level: int, by: int = 1, rounded: Callable[[float], int] = round) -> int:
    """Return the size at a level of a grid that has so many `points` at level 0. A higher level adds at least `by`."""
    size = rounded(points * STEP**level)
    return max(size, grown(points, level - 1, by, rounded) + by) if level > 0 else size


@cache
def gauss(number: int) -> tuple[Array, Array]:
    """Return the nodes and the weights of the Gauss-Legendre rule on -1..1."""
    return legendre.leggauss(number)


def gauss_between(edges: Array, number: int) -> tuple[Array, Array]:
    """Return the Gauss nodes and weights of each interval between the edges, with the axes (interval, node)."""
    nodes, weights = gauss(number)
    halves = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + halves * (nodes + 1), halves * weights


class Polynomials:
    """These are the first `number` orthonormal polynomials on many weighted points `x`.

    `nodes` and `weights` are their Gauss rule, by the method of Golub and Welsch.
    """

    def __init__(self, x: Array, weights: Array, number: int) -> None:
        self._total = weights.sum()
        rows = np.zeros((number, len(x)))
        rows[0] = np.sqrt(weights / self._total)
        centred = x - x @ rows[0] ** 2
        for degree in range(1, number):
            row = centred * rows[degree - 1]
            row -= rows @ row @ rows
            rows[degree] = row / np.linalg.norm(row)
        self._jacobi = rows * x @ rows.T
        self.nodes, vectors = np.linalg.eigh(self._jacobi)
        self.weights = self._total * vectors[0] ** 2

    def __call__(self, x: Array) -> Array:
        """Return the values of the polynomials at `x`, with the degree on a last axis."""
        jacobi = self._jacobi
        values = [np.full(x.shape, self._total**-0.5)]
        for k in range(len(jacobi) - 1):  # The Jacobi matrix holds the three-term recurrence.
            before = jacobi[k, k - 1] * values[k - 1] if k else 0
            values.append(((x - jacobi[k, k]) * values[k] - before) / jacobi[k + 1, k])
        return np.stack(values, axis=-1)

    def interpolation(self, x: Array) -> Array:
        """Return the matrix that takes values at the nodes to values at `x`."""
        return np.asarray(self(x) @ (self(self.nodes).T * self.weights))


def diagonalised(matrices: Array) -> tuple[Array, Array, Array]:
    """Return the eigenvalues, the eigenvectors and the inverse of the eigenvectors, for a stack of matrices.

    Where the eigenvectors nearly coincide, the entries are changed by just enough to part them. This is Davies's
    approximate diagonalisation.
    """
    values, vectors = (part.astype(complex) for part in np.linalg.eig(matrices))
    inverse = _inverses(vectors)
    for nudge in _NUDGES:
        poor = abs(inverse).max(axis=(-1, -2)) > _ILL_CONDITIONED
        if not poor.any():
            break
        pattern = np.cos(np.arange(matrices.shape[-1] ** 2) ** 2).reshape(matrices.shape[-2:])
        values[poor], vectors[poor] = np.linalg.eig(matrices[poor] * (1 + nudge * pattern))
        inverse[poor] = _inverses(vectors[poor])
    if abs(inverse).max() >= _SINGULAR:
        failures.report("eigenvectors that coincide")
    return values, vectors, inverse


def _inverses(matrices: Array) -> Array:
    """Invert a stack of matrices. A singular matrix gets an inverse that is too large to be used."""
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        if matrices.ndim == 2:
            return np.full_like(matrices, _SINGULAR)
        return np.array([_inverses(matrix) for matrix in matrices])


def fixed_point(step: Callable[[Array], Array], given: Array, sizes: Array, tolerance: float) -> Array:
    """Solve x = given + step(x) for a linear step, by GMRES. Each entry is measured against its entry in `sizes`.

    GMRES is the method of Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 856 (1986).
    """

    def residual(vector: Array) -> Array:
        return np.asarray(vector - (step(vector.reshape(given.shape) * sizes) / sizes).ravel())

    operator = LinearOperator((given.size,) * 2, residual, dtype=complex)
    start = (given / sizes).ravel().astype(complex)
    failures.require_finite(start)
    solution, failed = gmres(operator, start, rtol=tolerance, restart=_RESTART, maxiter=_MOST_RESTARTS)
    failures.require_finite(solution)
    if failed:
        failures.report("a linear solver that did not converge")
    return np.asarray(solution.reshape(given.shape) * sizes)
