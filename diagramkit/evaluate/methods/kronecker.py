"""This module applies the Green's matrix (z - M1 ⊕ M2 ⊕ ...)^-1 of independent systems, where ⊕ is a Kronecker sum.

App. B of the paper writes that of two and three atoms as integrals over frequencies. Here it is solved for directly.
"""

from collections.abc import Sequence
from functools import reduce
from math import prod

import numpy as np

from diagramkit.evaluate.methods.sectors import Sector
from diagramkit.physics.equations import Array

_MAX_DENSE = 27


def _kronecker(left: Array, right: Array) -> Array:
    """Return `np.kron` of two matrices, at a tenth of its overhead."""
    return np.asarray(left[:, None, :, None] * right[:, None]).reshape(len(left) * len(right), -1)


def kronecker_product(factors: Sequence[Array]) -> Array:
    return reduce(_kronecker, map(np.atleast_2d, factors), np.ones((1, 1)))


def kronecker_sum(matrices: Sequence[Array]) -> Array:
    def add(left: Array, right: Array) -> Array:
        return np.asarray(_kronecker(left, np.eye(len(right))) + _kronecker(np.eye(len(left)), right))

    return reduce(add, matrices, np.zeros((1, 1), complex))


class Green:
    """A Green's matrix solves (z - M) x = f for a batch of z. M is the Kronecker sum of the `sectors`' generators.

    The systems are split in two halves. The first has the largest, and is made triangular by Schur forms, which
    exist at degenerate eigenvalues too. The second is inverted for each diagonal entry of the first.

    If entry 0 of each system is a conserved trace, f has to be 0 in the joint trace. The undamped mode is then
    never excited, and z = 0 is a regular point.
    """

    def __init__(self, sectors: Sequence[Sector], z: Array) -> None:
        self._sizes = [sector.size for sector in sectors]
        self._order = sorted(range(len(sectors)), key=lambda k: -self._sizes[k])
        sectors = [sectors[k] for k in self._order]
        most = max(_MAX_DENSE, prod(self._sizes) ** 0.5)
        split = min(k for k in range(len(sectors) + 1) if prod(sector.size for sector in sectors[k:]) <= most)
        first, second = sectors[:split], sectors[split:]
        self._z = z[:, None, None, None]
        self._first, self._second = (kronecker_sum([sector.generator for sector in half]) for half in (first, second))
        triangle = kronecker_sum([sector.schur[0] for sector in first])
        self._couplings = [(earlier := np.flatnonzero(row[:k]), row[earlier]) for k, row in enumerate(triangle)]
        self._rotation = kronecker_product([sector.schur[1] for sector in first])
        self._back = self._rotation.conj().T
        blocks = (self._z - np.diag(triangle)[:, None, None]) * np.eye(len(self._second)) - self._second
        if not any(sector.generator[0].any() for sector in sectors):
            blocks[:, 0, 0, 0] += 1
        self._inverses = np.linalg.inv(blocks)
        self.nbytes = self._inverses.nbytes + 4 * self._rotation.nbytes

    def __call__(self, source: Array) -> Array:
        """Solve for x. `source` and the result have the axes (z, state, column)."""
        axes = (0, *(1 + k for k in self._order), -1)
        arranged = source.reshape(len(source), *self._sizes, -1).transpose(axes)
        x = self._solve(arranged.reshape(len(source), len(self._first), len(self._second), -1))
        result = np.empty(source.shape, complex)
        result.reshape(len(source), *self._sizes, -1).transpose(axes)[...] = x.reshape(arranged.shape)
        return result

    def _solve(self, f: Array) -> Array:
        if len(self._first) == 1:
            return np.asarray(self._inverses @ f)
        x = self._substitute(f)
        # The rotations mix entries of very different size. One step of refinement gives the small ones,
        # which carry the result at weak drive, their own relative accuracy back.
        residual = self._second @ x
        residual += _on_first(self._first, x)
        residual -= self._z * x
        residual += f
        x += self._substitute(residual)
        return x

    def _substitute(self, f: Array) -> Array:
        """Solve by forward substitution in the Schur basis of the first half."""
        x = _on_first(self._back, f)
        flat = x.reshape(*x.shape[:2], -1)
        for row, (columns, couplings) in enumerate(self._couplings):
            if len(columns):
                flat[:, row] += couplings @ flat[:, columns]
            x[:, row] = self._inverses[:, row] @ x[:, row]
        return _on_first(self._rotation, x)


def _on_first(matrix: Array, x: Array) -> Array:
    """Apply a matrix to the first half of the systems."""
    return np.asarray(matrix @ x.reshape(*x.shape[:2], -1)).reshape(x.shape)
