"""This module keeps rational functions in a form that stays well conditioned when their poles crowd or coincide.

Every atom of a chain repeats the poles of the one before, so partial fractions cancel badly. The
orthonormal (Takenaka-Malmquist) basis of the same poles does not:

    φ_j(z) = g_j / (z - p_j) · Π_{i<j} (z + conj p_i) / (z - p_i),   g_j = sqrt(-2 Re p_j).

It is the response of a cascade of damped modes, each driven by what the earlier ones let through.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from diagramkit.physics.equations import Array

NO_POLES = np.zeros(0, complex)
SAMPLES_PER_MODE = 3.5
"""A fit needs so many samples for each mode. With fewer, the grid and not the tolerance would end it."""
_MIXTURES = 6


def gains(poles: Array) -> Array:
    """Return g_j for each pole."""
    return np.asarray(np.sqrt(-2 * poles.real))


def basis(poles: Array, z: Array) -> Array:
    """Return φ_j(z), with the axes (z, j)."""
    over = 1 / (z[:, None] - poles)
    over[:, 1:] *= np.cumprod((z[:, None] + poles[:-1].conj()) * over[:, :-1], axis=-1)
    return np.asarray(over * gains(poles))


class Cascade(NamedTuple):
    """A cascade is F(z) = Σ weights_j φ_j(z), the Laplace transform of a function of time that decays."""

    poles: Array
    weights: Array

    def __call__(self, z: Array) -> Array:
        return np.asarray(basis(self.poles, z) @ self.weights)

    def conjugate(self) -> "Cascade":
        return Cascade(self.poles.conj(), self.weights.conj())

    def separated(self) -> list["Cascade"]:
        """Return a cascade of one mode for each pole, unless their sum would cancel. Then it stays whole."""
        z = 1j * nodes(self.poles)
        weights = np.linalg.lstsq(gains(self.poles) / (z[:, None] - self.poles), self(z))[0]
        alone = [Cascade(self.poles[[k]], weights[[k]]) for k in range(len(weights))]
        size, missed = np.linalg.norm(self.weights), abs(sum(mode(z) for mode in alone) - self(z)).max()
        return alone if abs(weights).sum() <= 3 * size and missed <= 1e-15 * size else [self]

    def times(self, factor: float) -> "Cascade":
        return Cascade(self.poles, factor * self.weights)

    @property
    def start(self) -> complex:
        """Return the function of time at t = 0."""
        return complex(np.sum(self.weights * gains(self.poles)))


def nodes(poles: Array) -> Array:
    """Return as many ω as there are poles, at which the basis is an orthogonal matrix, once its rows are scaled.

    They are the frequencies of the cascade with its damping taken away.
    """
    g, steps = gains(poles), np.arange(len(poles))
    return np.linalg.eigvalsh(np.diag(poles.imag) + 0.5j * np.outer(g, g) * np.sign(steps[:, None] - steps))


def through(poles: Array, omega: Array, values: Array) -> Cascade:
    """Return the cascade with these poles that has these values at their `nodes`."""
    return Cascade(poles, np.linalg.solve(basis(poles, 1j * omega), values))


def fit_together(
    omega: Array, functions: Sequence[Array] | Array, tolerance: float, expected: int, known: Sequence[Array]
) -> list[Cascade]:
    """Fit each part of one message. No modes are spent on what is only the rounding of the largest."""
    sizes = [abs(values).max() for values in functions]
    return [
        fit(omega, values, max(tolerance, 1e-15 * max(sizes) / (size or 1)), expected, poles)
        for values, size, poles in zip(functions, sizes, known, strict=True)
    ]


def fit(omega: Array, values: Array, tolerance: float, expected: int, known: Array = NO_POLES) -> Cascade:
    """Return a short cascade for samples of F(iω) on an ascending grid, to a relative `tolerance`.

    It starts with the `known` poles. The `expected` number of further modes only saves time.
    """
    poles = np.append(known, fitted_poles(omega, values, tolerance, expected, known))
    return Cascade(poles, weights_for(poles, omega, values))


def weights_for(poles: Array, omega: Array, values: Array) -> Array:
    """Return the weights of the best cascade with these poles, for samples or for each column of them."""
    return least_squares(basis(poles, 1j * omega), values, np.sqrt(spacing_of(omega)))


def common_poles(omega: Array, values: Array, tolerance: float, expected: int) -> list[Array]:
    """Return, for each part of a message, poles that serve all its rows.

    `values` are at most 1, on the axes (part, row, ω).

    A few mixtures stand for the rows. No modes are spent on what is only the rounding of the largest part.
    """
    mixed = _mixing(values.shape[1], _MIXTURES).T @ values
    sizes = abs(values).max(axis=(1, 2))
    return [
        fitted_poles(omega, mixtures, max(tolerance, 1e-15 / (size or 1)), expected)
        for mixtures, size in zip(mixed, sizes, strict=True)
    ]


def misfit(poles: Array, omega: Array, rows: Array) -> float:
    """Return how far the best cascades with these poles are from some rows of samples, relative to the largest."""
    functions = basis(poles, 1j * omega)
    fitted = functions @ least_squares(functions, rows.T, np.sqrt(spacing_of(omega)))
    return float(abs(fitted - rows.T).max() / (abs(rows).max() or 1))


def fitted_poles(omega: Array, values: Array, tolerance: float, expected: int, known: Array = NO_POLES) -> Array:
    """Return the poles that `find_poles` gives, moved so far from the axis that the samples resolve them."""
    spacing = spacing_of(omega)
    return resolved(find_poles(omega, values, spacing, tolerance, expected, known), omega, 2 * spacing)


def spacing_of(omega: Array) -> Array:
    """Return each sample's share of the axis."""
    steps = omega[1:] - omega[:-1]
    return np.concatenate([steps[:1], (steps[1:] + steps[:-1]) / 2, steps[-1:]])


def find_poles(
    omega: Array, values: Array, spacing: Array, tolerance: float, expected: int, known: Array = NO_POLES
) -> Array:
    """Return the poles in z = iω of a short rational function that is near the samples, or near each row of them.

    With the weights of a quadrature, the Loewner matrix of the samples is the Hankel operator of the
    function. Its leading singular vectors span the best modes, as in balanced truncation. Multiplying by z
    takes that span into itself but for a constant, and the poles are the eigenvalues of this map.
    If some are `known`, their span is taken off the matrix, and only the further ones are returned.
    """
    size = abs(values).max()
    if not 1e-290 < size < np.inf or tolerance >= 0.1:
        return np.zeros(0, complex)
    f, root = np.atleast_2d(values / size), np.sqrt(spacing)
    cauchy = root[::2, None] * root[1::2] / (omega[::2, None] - omega[1::2])
    loewner = ((f.T[::2, :, None] - f[:, 1::2]) * cauchy[:, None]).reshape(len(cauchy), -1)
    if len(known):
        span = _widened(root[::2, None] * basis(known, 1j * omega[::2]), loewner, tolerance, expected)
    else:
        span = _leading_span(loewner, tolerance, expected)
    modes = span[:, len(known) :]
    constant, moved = root[::2], 1j * omega[::2, None] * modes
    stray = constant - span @ (constant @ span).conj()
    moved -= np.outer(constant, stray.conj() @ moved / np.vdot(stray, stray))
    return np.linalg.eigvals(modes.conj().T @ moved)


def _widened(given: Array, matrix: Array, tolerance: float, expected: int) -> Array:
    """Return an orthonormal basis of the `given` columns, and after them of what else the `matrix` needs."""
    span = np.linalg.qr(given).Q
    rest = matrix - span @ (span.conj().T @ matrix)
    allowed, left = tolerance * np.linalg.norm(matrix), np.linalg.norm(rest)
    if left <= allowed:
        return np.asarray(span)
    return np.asarray(np.linalg.qr(np.hstack([span, _leading_span(rest, allowed / left, expected)])).Q)


def _leading_span(matrix: Array, tolerance: float, expected: int) -> Array:
    """Return an orthonormal basis of the columns, found from ever more random combinations of them."""
    columns = matrix.shape[1]
    tried = min(expected + 4, *matrix.shape)
    while True:
        whole = 1.3 * tried >= min(matrix.shape)
        vectors, sizes = _singular(matrix if whole else matrix @ _mixing(columns, tried))
        # If the samples resolve the function, the last few sizes hold only their noise.
        noise = 3 * sizes[-1 - len(sizes) // 8] if whole else 0.0
        rank = np.count_nonzero(sizes > max(tolerance * sizes[0], noise))
        if whole or rank <= tried - 3:
            return np.asarray(vectors[:, :rank])
        # The sizes fall about geometrically.
        needed = int(tried * np.log(tolerance) / np.log(sizes[-3] / sizes[0] / 2)) + 6
        tried = min(3 * tried, max(needed, tried + 3))


def _singular(matrix: Array) -> tuple[Array, Array]:
    """Return the left singular vectors and their sizes. numpy's fast algorithm fails on a rare matrix of low rank."""
    try:
        vectors, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        from scipy.linalg import svd

        vectors, sizes, _ = svd(matrix, full_matrices=False, lapack_driver="gesvd")
    return vectors, sizes


@lru_cache(maxsize=64)
def _mixing(rows: int, columns: int) -> Array:
    """Return a matrix of random complex numbers, which is the same in every run."""
    return np.random.default_rng(0).standard_normal((rows, 2 * columns)).view(complex)


def resolved(poles: Array, omega: Array, least: Array) -> Array:
    """Return poles in the left half plane, none nearer to the axis than `least`, lest its line hide between samples."""
    return np.asarray(-np.maximum(abs(poles.real), np.interp(poles.imag, omega, least)) + 1j * poles.imag)


def least_squares(functions: Array, values: Array, root: Array) -> Array:
    """Return the weights of the best fit, where `root` is the square root of each sample's share of the axis."""
    number = functions.shape[1]
    # The functions are nearly orthonormal on the grid. A trace of damping copes with any that it cannot see.
    columns = root[:, None] * np.column_stack([functions, values])
    triangle = np.asarray(np.linalg.qr(np.vstack([columns, 1e-14 * np.eye(number, columns.shape[1])]), mode="r"))
    return np.linalg.solve(triangle[:number, :number], triangle[:number, number:]).reshape(number, *values.shape[1:])
