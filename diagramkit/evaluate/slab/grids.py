"""The quadratures over depth z, direction mu and frequency w.

Along depth a function is a polynomial through Gauss points, and y' is its Galerkin derivative with an upwind edge:

    derivative @ y = y' + entry y(0)

So (mu derivative + kappa) y = source + mu entry y0 is the flight mu y' = -kappa y + source from y(0) = y0. It conserves
flux exactly, and the flight in the opposite direction is its transpose.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from diagramkit.physics.equations import Array

_NARROWEST = 0.1


@cache
def gauss(number: int) -> tuple[Array, Array]:
    """The nodes and weights on -1..1."""
    return legendre.leggauss(number)


@dataclass(frozen=True)
class Depths:
    """`number` Gauss points in ln[(skin + z) / (skin + thickness - z)], which crowds them at both faces."""

    thickness: float
    number: int
    skin: float

    @cached_property
    def z(self) -> Array:
        return self.thickness / 2 * (1 + np.tanh(self._stretch * gauss(self.number)[0]) / math.tanh(self._stretch))

    @cached_property
    def weights(self) -> Array:
        return np.asarray(self._slope * gauss(self.number)[1])

    @cached_property
    def entry(self) -> Array:
        """A delta function at z = 0."""
        return np.asarray(self.interpolation(np.zeros(1))[0] / self.weights)

    @cached_property
    def derivative(self) -> Array:
        slopes = legendre.legval(gauss(self.number)[0], legendre.legder(self._coefficients)).T
        return np.asarray(slopes / self._slope[:, None] + np.outer(self.entry, self.entry * self.weights))

    def interpolation(self, z: Array) -> Array:
        """The matrix that takes values at the nodes to values at `z`."""
        return np.asarray(legendre.legvander(self._coordinate(z), self.number - 1) @ self._coefficients)

    def integration(self, z: Array) -> Array:
        """The matrix that takes values at the nodes to their integrals from 0 to `z`."""
        integrals = legendre.legint(self._coefficients * self._slope, lbnd=-1)
        return np.asarray(legendre.legvander(self._coordinate(z), self.number) @ integrals)

    def flight(self, mu: Array | float, kappa: Array) -> Array:
        """The matrices of mu d/dz + kappa, for mu > 0. The last axis of `kappa` is depth."""
        return np.asarray(np.multiply.outer(mu, self.derivative) + kappa[..., None] * np.eye(self.number))

    def backward(self, forward: Array) -> Array:
        """The matrices of the same flights, or of their inverses, in the opposite direction."""
        return np.asarray(forward.mT * (self.weights / self.weights[:, None]))

    def both_ways(self, forward: Array) -> Array:
        """With the mirror images after the directions, which are on the second axis."""
        return np.concatenate([forward, self.backward(forward)], axis=1)

    @property
    def _stretch(self) -> float:
        return math.log1p(self.thickness / self.skin) / 2

    @cached_property
    def _slope(self) -> Array:
        """The derivative of z by the coordinate, at the nodes."""
        middle = self.thickness / 2 * (self._stretch / math.tanh(self._stretch))
        return np.asarray(middle / np.cosh(self._stretch * gauss(self.number)[0]) ** 2)

    @cached_property
    def _coefficients(self) -> Array:
        """The matrix from values at the nodes to a Legendre series."""
        nodes, weights = gauss(self.number)
        return np.asarray(
            (np.arange(self.number) + 0.5)[:, None] * legendre.legvander(nodes, self.number - 1).T * weights
        )

    def _coordinate(self, z: Array) -> Array:
        return np.asarray(np.arctanh((2 * z / self.thickness - 1) * math.tanh(self._stretch)) / self._stretch)


class Directions(NamedTuple):
    """The cosines of the directions that lead into the slab. Each has a mirror image, and their shares sum to 1/2."""

    mu: Array
    shares: Array

    def mean(self, values: Array) -> Array:
        """Over the axis before the last, which has these directions and then their mirror images."""
        return np.asarray(np.tile(self.shares, 2) @ values)


def directions(number: int, grazing: float, flattest: float = 0.0) -> Directions:
    """`number` Gauss points in ln(mu + `grazing`), which are also crowded at mu = 1 for the wings of the cone.

    With `flattest`, the band next to mu = 0 gets two Gauss points instead. The lower one is `flattest`.
    """
    nodes, weights = gauss(number)
    pair = (gauss(2)[0] + 1) / 2
    band, t = flattest / pair[0], (nodes + 1) / 2
    shifted = (band + grazing) * ((1 + grazing) / (band + grazing)) ** (t + t**2 - t**3)
    shares = weights * shifted * (1 - t) * (1 + 3 * t)
    mu, shares = shifted - grazing, (1 - band) / 2 * shares / shares.sum()
    return Directions(np.append(band * pair, mu), np.append([band / 4] * 2, shares)) if band else Directions(mu, shares)


@dataclass(frozen=True)
class Frequencies:
    """The trapezoid rule from -`span` to `span`, in equal steps of w + `crowding` asinh(w/0.1).

    Each end also stands for a tail that falls as 1/w⁴.
    """

    step: float
    span: float
    crowding: float = 0.0

    def crowded(self) -> "Frequencies":
        """A grid that also follows a narrow peak at 0."""
        return Frequencies(self.step, self.span, 0.5)

    def position(self, w: Array) -> Array:
        """The number of steps from 0."""
        return np.asarray((w + self.crowding * np.arcsinh(w / _NARROWEST)) / self.step)

    @cached_property
    def w(self) -> Array:
        steps = np.arange(math.ceil(self.position(np.array(self.span))) + 1)
        w = np.zeros(len(steps))
        for _ in range(20):  # Newton's method rises steadily to the root of a concave function.
            w += (steps - self.position(w)) * self._spacing(w)
        return np.append(-w[:0:-1], w)

    @cached_property
    def weights(self) -> Array:
        weights = self._spacing(self.w)
        weights[[0, -1]] = weights[-1] / 2 + self.w[-1] / 3
        return weights

    @property
    def weights_with_tone(self) -> Array:
        return np.append(self.weights, 1)

    def _spacing(self, w: Array) -> Array:
        return np.asarray(self.step / (1 + self.crowding / np.hypot(w, _NARROWEST)))


@dataclass(frozen=True)
class Resolution:
    """All that decides how finely a slab is solved."""

    depths: Depths
    directions: Directions
    frequencies: Frequencies
    speckle: int
    """The number of static fields."""
    exponentials: int
    links: int
    combinations: int
    """How many states stand for two or more open links."""
