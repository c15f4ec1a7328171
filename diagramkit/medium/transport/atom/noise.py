"""The inelastic diffuse light at one site and in one polarisation, as a sum of a few exponentials in time:

    ∫dw I1(w) exp(iwt) = closing @ exp(t rates) @ opening        for t > 0

A link opens when the atom absorbs one arrow of that light, and closes when it absorbs the partner. The modes come from
balanced truncation: `rates` damps every vector, and each mode matters less than the one before it. That takes one
singular value decomposition, of the Loewner matrix of the Laplace transform H(w) = π I1(w) - i P∫dv I1(v)/(w - v).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import toeplitz

from diagramkit.medium.transport.frequencies import Frequencies
from diagramkit.physics.equations import Array

_NEGLIGIBLE = 1e-6
"""The strength of a mode, over that of the first, below which it is left out."""
_UNBALANCED = 3
"""The lines of balanced modes are orthogonal, with the roots of their strengths as sizes. If they miss that by this
condition number, the last is an artefact of the grid, whose closing would swing wildly with the spectrum."""
_RIDGE = 1e-3
"""Holds `closing` near its typical value wherever the spectrum says little about it."""


@dataclass(frozen=True, eq=False)
class Modes:
    """The exponentials, made for one spectrum. A spectrum near it needs only another `closing`."""

    frequencies: Frequencies
    rates: Array
    opening: Array
    typical_closing: Array
    strengths: Array

    def closing(self, spectrum: Array) -> Array:
        """The least-squares fit to a spectrum on the grid."""
        missing = spectrum - self.spectrum(self.typical_closing, self.frequencies.w)
        return np.asarray(self.typical_closing + self._fit @ missing)

    def spectrum(self, closing: Array, w: Array) -> Array:
        return np.asarray((self.lines(w) @ closing).real)

    def lines(self, w: Array) -> Array:
        shifted = 1j * w[:, None, None] * np.eye(len(self.rates)) - self.rates
        return np.asarray(np.linalg.solve(shifted, self.opening) / np.pi)

    @cached_property
    def _fit(self) -> Array:
        lines = self.lines(self.frequencies.w)
        sizes = np.tile(np.linalg.norm(lines, axis=0), 2)
        design = np.hstack([lines.real, -lines.imag]) / sizes
        solution = np.linalg.solve(design.T @ design + _RIDGE**2 * np.eye(len(sizes)), design.T) / sizes[:, None]
        real, imaginary = np.split(solution, 2)
        return np.asarray(real + 1j * imaginary)


def balanced_modes(frequencies: Frequencies, spectrum: Array, most: int) -> Modes:
    """Up to `most` modes for a spectrum on the grid. Darkness has none."""
    distance = np.arange(len(spectrum))
    hilbert = 2 * (distance % 2) / np.maximum(distance, 1)
    laplace = np.pi * spectrum - 1j * toeplitz(hilbert, -hilbert) @ spectrum
    (left, right), (z_left, z_right) = ((x[::2, None], x[1::2]) for x in (laplace, 1j * frequencies.w))
    u, strengths, v = np.linalg.svd((left - right) / (z_right - z_left), full_matrices=False)
    number = min(most, int(np.count_nonzero(strengths > _NEGLIGIBLE * strengths[0])))
    strengths = strengths[:number]
    u, v = u[:, :number].conj().T / np.sqrt(strengths)[:, None], v[:number].conj().T / np.sqrt(strengths)
    rates = u @ ((z_left * left - z_right * right) / (z_right - z_left)) @ v
    modes = Modes(frequencies, _no_narrower(rates, frequencies.step), u @ left[:, 0], right @ v, strengths)
    if number > 2 and np.linalg.cond(modes.lines(frequencies.w) / np.sqrt(strengths)) > _UNBALANCED:
        return balanced_modes(frequencies, spectrum, number - 1)
    # A widened line needs another closing, and the hierarchy is reduced for the typical one.
    return replace(modes, typical_closing=modes.closing(spectrum))


def _no_narrower(rates: Array, width: float) -> Array:
    """Widen the lines that could hide between the points of the grid."""
    values, vectors = np.linalg.eig(rates)
    return np.asarray(rates - vectors * np.maximum(values.real + width, 0) @ np.linalg.inv(vectors))
