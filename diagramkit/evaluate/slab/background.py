"""The laser E(z) and the diffuse light I(z, n, w) that dressed atoms make:

    dE/dz = i S()
    dI/ds = -kappa I + source,        kappa = 2 Im chi(w),        source = 4 [S() D() δ(w) + P(w)]

The dressing depends on the mean Ibar = I0 δ(w) + I1(w) over directions. Arrays over frequency end with one more entry,
the tone, which is the weight of δ(w).

Where the light that the atoms make differs from the light that they were dressed in, the difference is scattered on
with the rate 4 |chi|². That solves weak light in one step, and makes up for what the exponentials miss of the noise.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.slab.dressed import DressedAtom
from diagramkit.evaluate.slab.grids import Resolution
from diagramkit.evaluate.slab.hierarchy import OpenLinks
from diagramkit.evaluate.slab.speckle import speckle
from diagramkit.evaluate.slab.transport import Medium
from diagramkit.physics.equations import Array, AtomEquations

_AT_ONCE = 500
"""How many frequencies of a long spectrum are held in memory."""


class Light(NamedTuple):
    """E with the axis (depth), and Ibar with the axes (depth, frequency)."""

    laser: Array
    diffuse: Array


class Background:
    """Atoms that are dressed in the `given` light, and the light that they make."""

    def __init__(self, atom: AtomEquations, resolution: Resolution, links: Sequence[OpenLinks], given: Light) -> None:
        self.atom, self.given, self.frequencies = atom, given, resolution.frequencies
        self.depths, self.directions = resolution.depths, resolution.directions
        self.atoms, self._noise = [], []
        for own, laser, diffuse in zip(links, *given, strict=True):
            static = speckle(laser, diffuse[-1], saturating(atom), resolution.speckle)
            closing = own.modes.closing(diffuse[:-1])
            generators = own.generators([replace(atom, rabi=field) for field in static.fields], closing)
            self.atoms.append(DressedAtom(atom, generators, static))
            self._noise.append((own.modes, closing))

    def inelastic(self, w: Array) -> Medium:
        """The medium for light at any frequencies."""
        kappa, scattering, source = np.empty((3, len(w), self.depths.number))
        for k, (atom, (modes, closing)) in enumerate(zip(self.atoms, self._noise, strict=True)):
            mean, chi = atom.speckle.even, atom.susceptibility(w)
            kappa[:, k], scattering[:, k] = 2 * mean @ chi.imag, 4 * mean @ abs(chi) ** 2
            source[:, k] = 4 * mean @ atom.box(w) - scattering[:, k] * modes.spectrum(closing, w)
        return Medium(self.depths, kappa, scattering, source)

    @cached_property
    def medium(self) -> Medium:
        """The medium on the grid, and for the tone."""
        medium = self.inelastic(np.append(self.frequencies.w, 0))
        # The tone also saturates the atom, so the rate at which it scatters on is that of the mean response.
        medium.scattering[-1] = [
            4 * abs(atom.speckle.even @ atom.susceptibility(np.zeros(1))[:, 0]) ** 2 for atom in self.atoms
        ]
        elastic = np.array([4 * atom.speckle.even @ abs(atom.dipole) ** 2 for atom in self.atoms])
        medium.source[-1] = elastic - medium.scattering[-1] * self.given.diffuse[:, -1]
        return medium

    @cached_property
    def emission(self) -> Array:
        """The whole source, with the axes (frequency, depth)."""
        return self.medium.emission(self.directions)

    @cached_property
    def intensity(self) -> Array:
        """I, with the axes (frequency, direction, depth)."""
        return self.medium.intensity(self.directions, self.emission)

    @cached_property
    def laser_rate(self) -> Array:
        """d ln E/dz"""
        return np.asarray(1j * np.array([atom.speckle.odd @ atom.dipole for atom in self.atoms]) / self.given.laser)

    def laser(self, z: Array) -> Array:
        return np.asarray(self.atom.rabi * np.exp(self.depths.integration(z) @ self.laser_rate))

    @cached_property
    def ladder(self) -> Array:
        """What leaves along -z, over rabi²."""
        return np.asarray(self.medium.backscattered(self.emission) / self.atom.rabi**2)

    def ladder_spectrum(self, nu: Array) -> Array:
        """The same at any frequencies. Each is sent through the finished medium, so nothing is interpolated."""
        media = (self.inelastic(nu[start : start + _AT_ONCE]) for start in range(0, len(nu), _AT_ONCE))
        parts = [medium.backscattered(medium.emission(self.directions)) for medium in media]
        return np.asarray(np.concatenate([np.zeros(0), *parts]) / self.atom.rabi**2)

    def from_laser(self) -> Array:
        """At each depth, the power that the atoms take from the laser over the power that they emit."""
        taken = -2 * self.laser_rate.real * abs(self.given.laser) ** 2
        return np.asarray(np.minimum(taken / (self.frequencies.weights_with_tone @ self.emission), 1))

    def light(self) -> Light:
        return Light(self.laser(self.depths.z), self.directions.mean(self.intensity).T)

    def light_on(self, resolution: Resolution) -> Light:
        """The light on other grids."""
        z, medium = resolution.depths.z, self.inelastic(resolution.frequencies.w)
        inelastic = self.directions.mean(medium.intensity(self.directions, medium.emission(self.directions)))
        diffuse = np.column_stack([inelastic.T, self.light().diffuse[:, -1]])
        return Light(self.laser(z), np.maximum(self.depths.interpolation(z) @ diffuse, 0))


def saturating(atom: AtomEquations) -> float:
    """The |field|² at which s = 1."""
    return 2 * (1 + atom.detuning**2)
