"""This module discretises the depth of a slab, by the discontinuous Galerkin method with one element.

A function is a polynomial through Gauss points, and y' is its Galerkin derivative with an upwind edge:

    derivative @ y = y' + entry y(0)

So (mu derivative + kappa) y = source is the flight mu y' = -kappa y + source from y(0) = 0. It conserves flux exactly,
and the flight in the opposite direction is its adjoint.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from diagramkit.medium.transport.numerics import gauss
from diagramkit.physics.equations import Array


@dataclass(frozen=True)
class Depths:
    """These are `number` Gauss points in ln[(skin + z) / (skin + thickness - z)], which crowds them at both faces."""

    thickness: float
    number: int
    skin: float

    @cached_property
    def z(self) -> Array:
        """Return the depths of the nodes."""
        return self.thickness / 2 * (1 + np.tanh(self._stretch * gauss(self.number)[0]) / math.tanh(self._stretch))

    @cached_property
    def weights(self) -> Array:
        return np.asarray(self._slope * gauss(self.number)[1])

    @cached_property
    def entry(self) -> Array:
        """Return the values at the nodes that stand for a delta function at z = 0."""
        return np.asarray(self.interpolation(np.zeros(1))[0] / self.weights)

    @cached_property
    def derivative(self) -> Array:
        """Return the matrix of Galerkin's derivative, with its upwind edge."""
        slopes = legendre.legval(gauss(self.number)[0], legendre.legder(self._coefficients)).T
        return np.asarray(slopes / self._slope[:, None] + np.outer(self.entry, self.entry * self.weights))

    def interpolation(self, z: Array) -> Array:
        """Return the matrix that takes values at the nodes to values at `z`."""
        return np.asarray(legendre.legvander(self._coordinate(z), self.number - 1) @ self._coefficients)

    def integration(self, z: Array) -> Array:
        """Return the matrix that takes values at the nodes to their integrals from 0 to `z`."""
        integrals = legendre.legint(self._coefficients * self._slope, lbnd=-1)
        return np.asarray(legendre.legvander(self._coordinate(z), self.number) @ integrals)

    @property
    def _stretch(self) -> float:
        """Return half the range of the logarithm in which the nodes are Gauss points."""
        return math.log1p(self.thickness / self.skin) / 2

    @cached_property
    def _slope(self) -> Array:
        """Return the derivative of z by the coordinate, at the nodes."""
        middle = self.thickness / 2 * (self._stretch / math.tanh(self._stretch))
        return np.asarray(middle / np.cosh(self._stretch * gauss(self.number)[0]) ** 2)

    @cached_property
    def _coefficients(self) -> Array:
        """Return the matrix that takes values at the nodes to a Legendre series."""
        nodes, weights = gauss(self.number)
        return np.asarray(
            (np.arange(self.number) + 0.5)[:, None] * legendre.legvander(nodes, self.number - 1).T * weights
        )

    def _coordinate(self, z: Array) -> Array:
        """Return the coordinate of each depth, which runs from -1 to 1 and in which the nodes are Gauss points."""
        return np.asarray(np.arctanh((2 * z / self.thickness - 1) * math.tanh(self._stretch)) / self._stretch)
