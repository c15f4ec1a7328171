"""The sites of a cloud, and the polynomials that join them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.medium.transport.shapes.gaussian import Panels, bounded, radial_polynomials, radii
from diagramkit.physics.equations import Array

PROFILE_Z, PROFILE_RHO = np.linspace(-2.5, 2.5, 21), np.linspace(0, 2.5, 11)


@dataclass(frozen=True)
class Sites:
    """So many `beams` along z, at radii that crowd within `scale`. The sites run along each beam in turn.

    The diffuse light is a polynomial of this `degree`. A narrow laser needs more beams than that polynomial does, since
    what it does to the atoms changes fast with the radius.
    """

    degree: int
    beams: int
    scale: float

    @cached_property
    def beam(self) -> Panels:
        return Panels(1, self.degree + 1)

    @cached_property
    def rho(self) -> Array:
        return radii(self.beams, self.scale)[0]

    @cached_property
    def across(self) -> Array:
        """The weights of the beams."""
        return radii(self.beams, self.scale)[1]

    @cached_property
    def points(self) -> tuple[Array, Array]:
        """rho and z"""
        return np.repeat(self.rho, len(self.beam.t)), np.tile(self.beam.t, len(self.rho))

    @cached_property
    def weights(self) -> Array:
        return np.outer(self.across, self.beam.weights).ravel()

    def functions(self, harmonic: int, rho: Array, z: Array) -> Array:
        """The orthonormal ones that go with exp(±i `harmonic` φ), along a last axis. Past the degree there are none."""
        left, x = self.degree - harmonic, bounded(rho, self.scale)
        if left < 0:
            return np.zeros((*rho.shape, 0))
        radial = x[..., None] ** harmonic * radial_polynomials(left // 2 + 1, self.scale, harmonic)(x**2)
        a, c = np.nonzero(np.add.outer(2 * np.arange(left // 2 + 1), np.arange(left + 1)) <= left)
        return np.asarray(radial[..., a] * self.beam.rules[0](bounded(z))[..., c])

    def projection(self, harmonic: int) -> Array:
        """The matrix from values at the sites to the coefficients of those functions."""
        return np.asarray(self.functions(harmonic, *self.points).T * self.weights)

    def interpolation(self, rho: Array, z: Array) -> Array:
        """The matrix that takes a field without azimuth from the sites to other points."""
        both = self.radial_interpolation(rho)[..., None] * self.beam.rules[0].interpolation(bounded(z))[..., None, :]
        return np.asarray(both.reshape(*rho.shape, -1))

    def radial_interpolation(self, rho: Array) -> Array:
        """The matrix that takes values on the beams to other radii."""
        return radial_polynomials(self.beams, self.scale).interpolation(bounded(rho, self.scale) ** 2)
