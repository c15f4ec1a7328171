"""This module lays bundles of parallel chords through a cloud. By its symmetry, one azimuth of the bundles is enough.

The phase of the angle q rides on the flights. Over a distance d across z it takes the angular momentum j' about z to j,
with the Bessel function (-i)^(j-j') J_(j-j')(qd). The light then has few harmonics at any angle, and one alone gives
double scattering exactly.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import toeplitz
from scipy.special import jv, ndtr

from diagramkit.medium.transport.shapes.gaussian import Panels, radii
from diagramkit.medium.transport.shapes.sites import Sites
from diagramkit.physics.equations import Array


@dataclass(frozen=True)
class Chords:
    """These are the rays of a cloud. Light runs along each chord in both ways.

    Attributes:
        thickness: The cloud's thickness through its centre, along z.
        aspect: Its rms length along z, over its rms radius.
        sites: The sites to and from which the rays carry light.
        cosines: The cosine of each bundle's true angle to z.
        shares: The weight of each bundle in the mean over directions. They sum to 1/2.
        radii: The number of distances from a bundle's axis at which it has chords.
        around: The number of chords around that axis at each distance.
        line: The nodes along each chord.
    """

    thickness: float
    aspect: float
    sites: Sites
    cosines: tuple[float, ...]
    shares: tuple[float, ...]
    radii: int
    around: int
    line: Panels

    @cached_property
    def direction(self) -> tuple[Array, Array, Array]:
        """Return each bundle's sine and cosine in the round cloud, and its length there for a true length of 1."""
        sine, cosine = np.sqrt(1 - np.square(self.cosines)), np.divide(self.cosines, self.aspect)
        length = np.hypot(sine, cosine)
        return sine / length, cosine / length, length

    @cached_property
    def columns(self) -> Array:
        """Return the column densities of the chords, with the axes (cosine, radius)."""
        return np.outer(self.thickness / self.aspect / self.direction[2], np.exp(-(self._radii[0] ** 2) / 2))

    @cached_property
    def weights(self) -> Array:
        """Return the weights of the nodes in one way, with the axes (cosine, radius, angle around the bundle, node)."""
        around = np.ones(self.around) / self.around
        return np.asarray(np.einsum("c,r,a,n->cran", self.shares, self._radii[1], around, self.line.weights))

    @property
    def points(self) -> tuple[Array, Array, Array]:
        """Return x, y and z of the nodes. No chord is the mirror image of another, which would tell nothing new."""
        sine, cosine, _ = (part[:, None, None, None] for part in self.direction)
        angle = 2 * np.pi * (np.arange(self.around) + 0.25) / self.around
        # A chord passes the centre at the offset u in the plane of x and z, and at the offset y across that plane.
        u = np.outer(self._radii[0], np.cos(angle))[..., None]
        y = np.outer(self._radii[0], np.sin(angle))[..., None]
        x, y, z = np.broadcast_arrays(u * cosine + self.line.t * sine, y, self.line.t * cosine - u * sine)
        return x, y, z

    @cached_property
    def _radii(self) -> tuple[Array, Array]:
        """Return the distances of the chords from a bundle's axis, and their weights."""
        return radii(self.radii, self.sites.scale)


@lru_cache(maxsize=12)
def functions_on(chords: Chords, harmonic: int) -> tuple[Array, Array]:
    """Return the functions of a harmonic as rows over the nodes, and the projection of the sites on them.

    They are made orthonormal on the nodes. A thick cloud would otherwise gain or lose light at each scattering.
    """
    x, y, z = (axis.ravel() for axis in chords.points)
    plain = chords.sites.functions(harmonic, np.hypot(x, y), z).T
    values, vectors = np.linalg.eigh(2 * chords.weights.ravel() * plain @ plain.T)
    rows = vectors / np.sqrt(values) @ vectors.T @ plain * np.exp(1j * harmonic * np.arctan2(y, x))
    return rows, chords.sites.projection(harmonic)


@lru_cache(maxsize=16)
def kernels_of(chords: Chords, angle: float, views: int, absorption: float) -> Array:
    """Return the flights with their phase, from the view j' at one node of a chord to the view j at another.

        K_jj'(t, t') = (-i)^|j-j'| J_|j-j'|(q sin θ (t - t')) exp(-absorption × the column between t' and t)

    The axes are (way, cosine, radius), and then two of (view, node) for a row on the left.
    """
    bundles = zip(angle * chords.direction[0], chords.columns, strict=True)
    by_order = np.array([_galerkin(chords.line, phase, columns, views, absorption) for phase, columns in bundles])
    order = toeplitz(np.arange(views))
    forward = np.einsum("cghrmn,gh->crhngm", by_order[:, order], (-1j) ** order)
    backward = forward[..., ::-1, :, ::-1] * (-1) ** order[:, None, :, None]
    return np.array([forward, backward]).reshape(2, *forward.shape[:2], views * len(chords.line.t), -1)


def _galerkin(line: Panels, phase: float, columns: Array, orders: int, absorption: float) -> Array:
    """Return Galerkin's matrices of that kernel in one bundle, with the axes (order of J, radius, node, node).

    With a uniform `absorption` they hold the column density too. Without it one radius stands for all.
    """
    t, pairs, functions = line.finely(phase, absorption * columns.max())
    columns = columns[:, None, None] if absorption else np.ones((1, 1, 1))
    undamped = np.exp(absorption * columns * (ndtr(t)[:, None] - 0.5))
    kernels = pairs * _bessel(orders, phase * np.subtract.outer(t, t))
    return np.asarray(
        columns * (functions / undamped).mT @ (kernels[:, None] @ (functions * undamped)) / line.weights[:, None]
    )


def _bessel(orders: int, x: Array) -> Array:
    """Return J_0(x), J_1(x) and so on along a first axis.

    A spline is far quicker than the functions themselves. The pairs of points that have any weight have x > -8.
    """
    table = np.arange(-8.0, x.max() + 1, 0.05)
    values: Array = CubicSpline(table, jv(np.arange(orders), table[:, None]))(np.maximum(x, table[0]))
    return np.moveaxis(values, -1, 0)
