"""This module models the inelastic diffuse light at one site, in one component, by a few exponentials in time.

    ∫dw I1(w) exp(iwt) = closing @ exp(t rates) @ opening        for t > 0

A link opens when the atom absorbs one arrow of that light, and closes when it absorbs the partner. The modes come from
balanced truncation (Moore, IEEE Trans. Autom. Control 26, 17 (1981)): `rates` damps every vector, and each mode matters
less than the one before it. That takes one singular value decomposition, of the Loewner matrix of the Laplace transform

    H(w) = π I1(w) - i P∫dv I1(v)/(w - v)
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import toeplitz

from diagramkit.medium.transport.frequencies import Frequencies
from diagramkit.physics.equations import Array

_NEGLIGIBLE = 1e-6
"""A mode is left out if its strength is below this share of the first mode's."""
_UNBALANCED = 3
"""The last mode is dropped if the lines miss being balanced by this condition number.

The lines of balanced modes are orthogonal, with the roots of their strengths as sizes. Otherwise the last is an
artefact of the grid, whose closing would swing wildly with the spectrum.
"""
_RIDGE = 1e-3
"""This penalty holds `closing` near its typical value wherever the spectrum says little about it."""


@dataclass(frozen=True, eq=False)
class Modes:
    """These exponentials are made for one spectrum. A spectrum near it needs only another `closing`.

    `rates` is a matrix over the modes, and `opening`, `typical_closing` and `strengths` have an entry for each mode.
    """

    frequencies: Frequencies
    rates: Array
    opening: Array
    typical_closing: Array
    strengths: Array

    def closing(self, spectrum: Array) -> Array:
        """Return the closing that fits a spectrum on the grid, by least squares."""
        missing = spectrum - self.spectrum(self.typical_closing, self.frequencies.w)
        return np.asarray(self.typical_closing + self._fit @ missing)

    def spectrum(self, closing: Array, w: Array) -> Array:
        """Return the spectrum that the exponentials have with this `closing`, at any frequencies."""
        return np.asarray((self.lines(w) @ closing).real)

    def lines(self, w: Array) -> Array:
        """Return the complex line shape that each entry of `closing` multiplies, with the axes (frequency, mode)."""
        shifted = 1j * w[:, None, None] * np.eye(len(self.rates)) - self.rates
        return np.asarray(np.linalg.solve(shifted, self.opening) / np.pi)

    @cached_property
    def _fit(self) -> Array:
        """Return the matrix that takes a change of the spectrum to the change of `closing` that fits it."""
        lines = self.lines(self.frequencies.w)
        sizes = np.tile(np.linalg.norm(lines, axis=0), 2)
        design = np.hstack([lines.real, -lines.imag]) / sizes
        solution = np.linalg.solve(design.T @ design + _RIDGE**2 * np.eye(len(sizes)), design.T) / sizes[:, None]
        real, imaginary = np.split(solution, 2)
        return np.asarray(real + 1j * imaginary)


def balanced_modes(frequencies: Frequencies, spectrum: Array, most: int) -> Modes:
    """Return up to `most` modes for a spectrum on the grid. Darkness has none."""
    distance = np.arange(len(spectrum))
    hilbert = 2 * (distance % 2) / np.maximum(distance, 1)
    laplace = np.pi * spectrum - 1j * toeplitz(hilbert, -hilbert) @ spectrum
    # The Loewner matrix has the divided differences of H between the even and the odd points of the grid.
    z = 1j * frequencies.w
    left, right = laplace[::2, None], laplace[1::2]
    z_left, z_right = z[::2, None], z[1::2]
    u, strengths, v = np.linalg.svd((left - right) / (z_right - z_left), full_matrices=False)
    number = min(most, int(np.count_nonzero(strengths > _NEGLIGIBLE * strengths[0])))
    strengths = strengths[:number]
    u = u[:, :number].conj().T / np.sqrt(strengths)[:, None]
    v = v[:number].conj().T / np.sqrt(strengths)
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
