"""This module has quadratures under the density of a Gaussian cloud, in units of its rms lengths.

Polynomials in x itself waste their zeros far outside the cloud, so they are taken in x/√(x² + scale²).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.special import ndtri

from diagramkit.medium.transport.numerics import Polynomials, gauss, gauss_between
from diagramkit.physics.equations import Array

SCALE = 4.0
"""Within this distance the bounded coordinate is nearly linear."""
EDGE = 7.0
"""No atom is farther out."""
_CORE = 3.3
"""Pairs of atoms farther out than this are too few for their phases to matter."""
_PANEL_WIDTHS = 1.5
"""The panels of a ray hold equal shares of a Gaussian that is so much wider than the cloud."""


def bounded(x: Array, scale: float = SCALE) -> Array:
    """Return the coordinate x/√(x² + scale²), which stays within ±1."""
    return np.asarray(x / np.hypot(x, scale))


def density(t: Array) -> Array:
    """Return the normalised Gaussian density along a line."""
    return np.asarray(np.exp(-(t**2) / 2) / math.sqrt(2 * math.pi))


def radial_polynomials(number: int, scale: float, harmonic: int = 0) -> Polynomials:
    """Return the orthonormal polynomials in bounded(rho)² that multiply bounded(rho)^`harmonic`."""
    (rho,), (weights,) = gauss_between(np.array([0, EDGE]), 160)
    x = bounded(rho, scale) ** 2
    return Polynomials(x, weights * rho * np.exp(-(rho**2) / 2) * x**harmonic, number)


def radii(number: int, scale: float) -> tuple[Array, Array]:
    """Return the radii and the weights of the Gauss rule across the cloud."""
    rule = radial_polynomials(number, scale)
    return scale * np.sqrt(rule.nodes / (1 - rule.nodes)), rule.weights


def running_integral(edges: Array, number: int) -> Array:
    """Return the matrix from values at `gauss_between(edges, number)` to their integrals up to each node."""
    nodes, weights = gauss(number)
    within = legendre.legvander(nodes, number) @ legendre.legint(np.eye(number), lbnd=-1)
    within = within @ np.linalg.inv(legendre.legvander(nodes, number - 1))
    panels = len(edges) - 1
    matrix = np.kron(np.eye(panels), within) + np.kron(np.tri(panels, k=-1), np.tile(weights, (number, 1)))
    return np.asarray(matrix * np.repeat(np.diff(edges) / 2, number))


@dataclass(frozen=True)
class Panels:
    """This is a straight line through the cloud, with a Gauss rule of `order` nodes on each of its `panels`."""

    panels: int
    order: int

    @cached_property
    def edges(self) -> Array:
        return np.asarray(np.clip(_PANEL_WIDTHS * ndtri(np.linspace(0, 1, self.panels + 1)), -EDGE, EDGE))

    @cached_property
    def rules(self) -> list[Polynomials]:
        """Return the polynomials of each panel, which are orthonormal under the density."""
        t, weights = gauss_between(self.edges, 40 + 6 * self.order)
        return [Polynomials(bounded(x), w * density(x), self.order) for x, w in zip(t, weights, strict=True)]

    @cached_property
    def t(self) -> Array:
        """Return the places of the nodes along the line."""
        x = np.concatenate([rule.nodes for rule in self.rules])
        return np.asarray(SCALE * x / np.sqrt(1 - x**2))

    @cached_property
    def weights(self) -> Array:
        return np.concatenate([rule.weights for rule in self.rules])

    def interpolation(self, t: Array) -> Array:
        """Return the matrix that takes values at the nodes to values at `t`."""
        panel = np.searchsorted(self.edges[1:-1], t)
        return np.hstack([(panel == k)[:, None] * rule.interpolation(bounded(t)) for k, rule in enumerate(self.rules)])

    def integration(self, t: Array) -> Array:
        """Return the matrix that takes values at the nodes to their integrals under the density, up to each `t`."""
        edges = np.union1d(np.union1d(self.edges, t), np.arange(-EDGE, EDGE))
        x, weights = gauss_between(edges, 12)
        pieces = self.interpolation(x.ravel()).reshape(*x.shape, -1) * (weights * density(x))[..., None]
        up_to_edges = np.insert(pieces.sum(axis=1).cumsum(axis=0), 0, 0, axis=0)
        return np.asarray(up_to_edges[np.searchsorted(edges, t)])

    def finely(self, rate: float, absorption: float = 0.0) -> tuple[Array, Array, Array]:
        """Return fine points for a kernel that changes at this `rate`, and at `absorption` times the density.

        With them come the weights `pairs` of two points, and the `functions` of the nodes times the density. Galerkin's
        form of ∫ density(t') kernel(t, t') f(t') dt' up to t is then functions.T @ (pairs * kernel) @ functions.
        """
        pieces = []
        for low, high in pairwise(np.union1d(self.edges, [-_CORE, _CORE])):
            nearest = np.clip(0, low, high)
            phase = rate if abs(nearest) < _CORE else 0.0
            changes = 3 + 2 * self.order**0.5 + phase + absorption * density(nearest)
            pieces.append(np.linspace(low, high, math.ceil((high - low) * changes / 7) + 1))
        edges = np.unique(np.concatenate(pieces))
        t, weights = (part.ravel() for part in gauss_between(edges, 8))
        return t, weights[:, None] * running_integral(edges, 8), density(t)[:, None] * self.interpolation(t)
