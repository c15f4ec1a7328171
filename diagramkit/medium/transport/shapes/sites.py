"""This module has the sites of a cloud, and the polynomials that join them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.medium.transport.shapes.gaussian import Panels, bounded, radial_polynomials, radii
from diagramkit.physics.equations import Array

PROFILE_Z, PROFILE_RHO = np.linspace(-2.5, 2.5, 21), np.linspace(0, 2.5, 11)
"""A cloud's profile is given at these places, in its rms lengths."""


@dataclass(frozen=True)
class Sites:
    """The sites lie on so many `beams`, which are lines along z at radii that crowd within `scale`.

    They are numbered along each beam in turn. The diffuse light is a polynomial of this `degree`. A narrow laser needs
    more beams than that polynomial does, since what it does to the atoms changes fast with the radius.
    """

    degree: int
    beams: int
    scale: float

    @cached_property
    def beam(self) -> Panels:
        """Return the nodes along one beam."""
        return Panels(1, self.degree + 1)

    @cached_property
    def rho(self) -> Array:
        """Return the radii of the beams."""
        return radii(self.beams, self.scale)[0]

    @cached_property
    def across(self) -> Array:
        """Return the weights of the beams."""
        return radii(self.beams, self.scale)[1]

    @cached_property
    def points(self) -> tuple[Array, Array]:
        """Return rho and z of each site."""
        return np.repeat(self.rho, len(self.beam.t)), np.tile(self.beam.t, len(self.rho))

    @cached_property
    def weights(self) -> Array:
        return np.outer(self.across, self.beam.weights).ravel()

    def functions(self, harmonic: int, rho: Array, z: Array) -> Array:
        """Return the orthonormal functions that go with exp(±i `harmonic` φ), along a last axis.

        A harmonic past the degree has none.
        """
        left = self.degree - harmonic  # So much of the degree is left for the polynomials.
        x = bounded(rho, self.scale)
        if left < 0:
            return np.zeros((*rho.shape, 0))
        radial = x[..., None] ** harmonic * radial_polynomials(left // 2 + 1, self.scale, harmonic)(x**2)
        axial = self.beam.rules[0](bounded(z))
        # A radial polynomial is one in x², so its degree counts twice.
        in_rho, in_z = np.nonzero(np.add.outer(2 * np.arange(left // 2 + 1), np.arange(left + 1)) <= left)
        return np.asarray(radial[..., in_rho] * axial[..., in_z])

    def projection(self, harmonic: int) -> Array:
        """Return the matrix from values at the sites to the coefficients of a harmonic's `functions`."""
        return np.asarray(self.functions(harmonic, *self.points).T * self.weights)

    def interpolation(self, rho: Array, z: Array) -> Array:
        """Return the matrix that takes a field that does not depend on the azimuth from the sites to other points."""
        both = self.radial_interpolation(rho)[..., None] * self.beam.rules[0].interpolation(bounded(z))[..., None, :]
        return np.asarray(both.reshape(*rho.shape, -1))

    def radial_interpolation(self, rho: Array) -> Array:
        """Return the matrix that takes values on the beams to other radii."""
        return radial_polynomials(self.beams, self.scale).interpolation(bounded(rho, self.scale) ** 2)
