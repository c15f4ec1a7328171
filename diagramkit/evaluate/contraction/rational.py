"""Rational functions in a form that stays well conditioned when their poles crowd or coincide.

Every atom of a chain repeats the poles of the one before, so partial fractions cancel badly. The
orthonormal (Takenaka-Malmquist) basis of the same poles does not:

    φ_j(z) = g_j / (z - p_j) · Π_{i<j} (z + conj p_i) / (z - p_i),   g_j = sqrt(-2 Re p_j).

It is the response of a cascade of damped modes, each driven by what the earlier ones let through.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from diagramkit.physics.bloch import Array


def gains(poles: Array) -> Array:
    return np.asarray(np.sqrt(-2 * poles.real))


def basis(poles: Array, z: Array) -> Array:
    """φ_j(z), with the axes (z, j)."""
    over = 1 / (z[:, None] - poles)
    passed = np.cumprod((z[:, None] + poles.conj()) * over, axis=1)
    over[:, 1:] *= passed[:, :-1]
    return np.asarray(over * gains(poles))


class Cascade(NamedTuple):
    """F(z) = Σ weights_j φ_j(z), the Laplace transform of a function of time that decays."""

    poles: Array
    weights: Array

    def __call__(self, z: Array) -> Array:
        return np.asarray(basis(self.poles, z) @ self.weights)

    def conjugate(self) -> "Cascade":
        return Cascade(self.poles.conj(), self.weights.conj())

    @property
    def start(self) -> complex:
        """The function of time at t = 0."""
        return complex(np.sum(self.weights * gains(self.poles)))


def stacked(cascades: Sequence[Cascade]) -> Cascade:
    """The cascades on the axes (mode, cascade). Shorter ones are filled with modes of no weight."""
    shape = (max(len(cascade.poles) for cascade in cascades), len(cascades))
    poles, weights = np.full(shape, -4 + 0j), np.zeros(shape, complex)
    for k, cascade in enumerate(cascades):
        poles[: len(cascade.poles), k], weights[: len(cascade.poles), k] = cascade
    return Cascade(poles, weights)


def fit(omega: Array, values: Array, tolerance: float) -> Cascade:
    """A short cascade for samples of F(iω) on an ascending grid, to a relative `tolerance`.

    With the weights of a quadrature, the Loewner matrix of the samples is the Hankel operator of F. Its
    leading singular vectors span the best modes, as in balanced truncation, and the poles are the
    eigenvalues of the shift on that span.
    """
    size = abs(values).max()
    if not 1e-290 < size < np.inf:
        return Cascade(np.zeros(0, complex), np.zeros(0, complex))
    z, f, root = 1j * omega, values / size, np.sqrt(np.gradient(omega))
    loewner = (f[::2, None] - f[1::2]) * (root[::2, None] * root[1::2] / (omega[::2, None] - omega[1::2]))
    modes = _leading_span(loewner, tolerance)
    centre = float(np.median(abs(omega))) / 2 + 1
    over = 1 / (z[::2] - centre)
    shifted = ((z[::2] + centre) * over)[:, None] * modes
    # The shift takes the span into itself but for one function, which is projected out.
    stray = root[::2] * over
    stray -= modes @ (modes.conj().T @ stray)
    remainder = shifted - np.outer(root[::2] * over, stray.conj() @ shifted / np.vdot(stray, stray))
    turns = linalg.eigvals(modes.conj().T @ remainder, check_finite=False)
    poles = resolved(centre * (turns + 1) / (turns - 1), omega)
    return Cascade(poles, size * least_squares(basis(poles, z), f, root))


def _leading_span(matrix: Array, tolerance: float) -> Array:
    """An orthonormal basis of the columns, found from ever more random combinations of them."""
    columns = matrix.shape[1]
    tried = 32
    while True:
        whole = 1.5 * tried >= columns
        sketch = matrix if whole else matrix @ _mixing(columns, tried)
        q, r, _ = linalg.qr(sketch, mode="economic", pivoting=True, check_finite=False)
        sizes = abs(np.diag(r))
        # A grid has several points for each mode, so the last quarter of all columns holds only rounding.
        rank = np.count_nonzero(sizes > max(tolerance * sizes[0], 3 * whole * sizes[3 * len(sizes) // 4]))
        if whole or rank <= tried - 4:
            return np.asarray(q[:, :rank])
        tried *= 2


@lru_cache(maxsize=16)
def _mixing(rows: int, columns: int) -> Array:
    return np.random.default_rng(0).standard_normal((rows, 2 * columns)).view(complex)


def resolved(poles: Array, omega: Array) -> Array:
    """Poles in the left half plane, none so near the axis that its line could hide between two samples."""
    spacing = np.interp(poles.imag, omega, np.gradient(omega))
    return np.asarray(-np.maximum(abs(poles.real), spacing / 2) + 1j * poles.imag)


def least_squares(functions: Array, values: Array, root: Array) -> Array:
    """The weights of the best fit, where `root` is the square root of each sample's share of the axis."""
    if not functions.size:
        return np.zeros(0, complex)
    weighted = root[:, None] * functions
    return np.asarray(linalg.lstsq(weighted, root * values, lapack_driver="gelsy", check_finite=False)[0])
