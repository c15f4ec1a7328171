"""This module solves linear radiative transfer, for each frequency on its own. Nothing enters from outside.

    dI/ds = rate I + I rate† + emission,        emission = source + scattering Ibar

I is the light on a ray, s the length along that ray, and Ibar the mean of I over directions.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.medium.transport.numerics import fixed_point
from diagramkit.medium.transport.shapes.shape import Flights, Rates, Shape
from diagramkit.physics.equations import Array


def multiply_scattered(shape: Shape, flights: Flights, scattering: Array, source: Array, tolerance: float) -> Array:
    """Solve x = source + scattering mean(flights(x)), where `scattering` is a matrix on the pairs of components."""
    if solved := flights.repeated(scattering):
        return solved(source)
    # The outermost sites have next to no atoms, so residuals are measured under the density.
    weights = np.sqrt(shape.weights / shape.weights.sum())[:, None, None, None]
    sizes = np.maximum(abs(source * weights).max(axis=(0, 2, 3), keepdims=True), 1e-200) / weights
    return fixed_point(lambda x: scattering @ flights.mean(flights(flights.spread(x))), source, sizes, tolerance)


def reaching(shape: Shape, rate: Array) -> Array:
    """Return the amplitude that a unit source sends into the detector, with the axes (site, frequency, component)."""
    along = np.tensordot(shape.integration, np.broadcast_to(rate, (len(shape.weights), *rate.shape[1:])), 1)
    return np.asarray(shape.polarisation.detector.conj() * np.exp(along))


def backscattered(shape: Shape, rate: Array, emission: Array) -> Array:
    """Return what the detector sees of an emission, at each frequency."""
    reach = reaching(shape, rate)
    matrices = emission.reshape(*reach.shape, -1)
    return np.asarray(np.einsum("s,swk,swkl,swl->w", shape.weights, reach, matrices, reach.conj()).real)


@dataclass(frozen=True, eq=False)
class Transport:
    """A transport is one such linear problem, and computes its solution when that is first needed.

    `rate` is i chi, and `source` is a diagonal. Both have the axes (site, frequency, component). `scattering` has one
    more axis for a component, and multiplies each entry of Ibar.
    """

    shape: Shape
    rate: Array
    scattering: Array
    source: Array
    tolerance: float

    @cached_property
    def flights(self) -> Flights:
        diagonal = np.eye(self.source.shape[-1], dtype=bool).ravel()
        (flights,) = self.shape.flights(Rates(self.rate, self.rate.conj(), conjugate=True), np.zeros(1), diagonal)
        return flights

    @cached_property
    def light(self) -> Array:
        """Return I, which is a field on the rays."""
        return self.flights(self.flights.spread(self.emission))

    @cached_property
    def ladder(self) -> Array:
        """Return what the detector sees at each frequency."""
        return backscattered(self.shape, self.rate, self.emission)

    @cached_property
    def emission(self) -> Array:
        """Return the emission after any number of scatterings, which is a field on the sites."""
        size, flat = self.source.shape[-1], (*self.source.shape[:2], -1, 1)
        scattering = self.scattering.reshape(flat) * np.eye(size**2)
        source = self.source[..., None] * np.eye(size)
        return multiply_scattered(self.shape, self.flights, scattering, source.reshape(flat), self.tolerance)


def diagonal(field: Array) -> Array:
    """Return the diagonal of a field on the sites that has one view, with the axes (site, frequency, component)."""
    return field[:, :, :: round(field.shape[2] ** 0.5) + 1, 0].real
