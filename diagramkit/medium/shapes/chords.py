"""Flights through a cloud, along bundles of parallel chords. One azimuth of the bundles is enough.

The views are total angular momenta j about z, so a pair of components with the spin s has the harmonic m = j - s.
The phase of the angle q rides on the flights. Over a distance d across z it takes j' to j with the Bessel function
(-i)^(j-j') J_(j-j')(qd). The light then has few harmonics at any angle, and one alone gives double scattering exactly.

Fields on the rays have the axes (component, component, frequency, way, cosine, radius, angle around the bundle, view,
node), where the second way is the first reversed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import jv, ndtr

from diagramkit.medium.polarisation import Polarisation
from diagramkit.medium.shapes.gaussian import Line, radii
from diagramkit.medium.shapes.shape import Rates, pairs_across, product
from diagramkit.medium.shapes.sites import PROFILE_RHO, PROFILE_Z, Sites
from diagramkit.physics.equations import Array


@dataclass(frozen=True)
class Chords:
    """A bundle for each of the `cosines`, whose `shares` sum to 1/2, with so many `radii` and chords `around` each."""

    thickness: float
    aspect: float
    sites: Sites
    cosines: tuple[float, ...]
    shares: tuple[float, ...]
    radii: int
    around: int
    line: Line

    @cached_property
    def direction(self) -> tuple[Array, Array, Array]:
        """The sine and the cosine of each bundle in the round cloud, and its length there for a true length of 1."""
        sine, cosine = np.sqrt(1 - np.square(self.cosines)), np.divide(self.cosines, self.aspect)
        length = np.hypot(sine, cosine)
        return sine / length, cosine / length, length

    @cached_property
    def columns(self) -> Array:
        """The column densities, with the axes (cosine, radius)."""
        return np.outer(self.thickness / self.aspect / self.direction[2], np.exp(-(self._radii[0] ** 2) / 2))

    @cached_property
    def weights(self) -> Array:
        """Those of the nodes in one way, with the axes (cosine, radius, angle around the bundle, node)."""
        return np.asarray(
            np.einsum(
                "c,r,a,n->cran", self.shares, self._radii[1], np.ones(self.around) / self.around, self.line.weights
            )
        )

    @property
    def points(self) -> tuple[Array, Array, Array]:
        """Their x, y and z. No chord is the mirror image of another, which would tell nothing new."""
        sine, cosine = (own[:, None, None, None] for own in self.direction[:2])
        angle = 2 * np.pi * (np.arange(self.around) + 0.25) / self.around
        u, y = (np.outer(self._radii[0], part(angle))[..., None] for part in (np.cos, np.sin))
        x, y, z = np.broadcast_arrays(u * cosine + self.line.t * sine, y, self.line.t * cosine - u * sine)
        return x, y, z

    @cached_property
    def _radii(self) -> tuple[Array, Array]:
        return radii(self.radii, self.sites.scale)


@lru_cache(maxsize=12)
def _functions(chords: Chords, harmonic: int) -> tuple[Array, Array]:
    """The functions of a harmonic as rows over the nodes, and the projection of the sites on them.

    They are made orthonormal on the nodes. A thick cloud would otherwise gain or lose light at each scattering.
    """
    x, y, z = (own.ravel() for own in chords.points)
    plain = chords.sites.functions(harmonic, np.hypot(x, y), z).T
    values, vectors = np.linalg.eigh(2 * chords.weights.ravel() * plain @ plain.T)
    rows = vectors / np.sqrt(values) @ vectors.T @ plain * np.exp(1j * harmonic * np.arctan2(y, x))
    return rows, chords.sites.projection(harmonic)


class _Attenuation(NamedTuple):
    """What a flight does besides its phase is first @ (∫ undo_first @ source @ undo_second) @ second."""

    first: Array
    second: Array
    undo_first: Array
    undo_second: Array


class CloudFlights:
    """`kernels` have the axes (way, cosine, radius), and then two of (view, node) for rows on the left of them."""

    def __init__(
        self,
        chords: Chords,
        across: Array,
        harmonics: Array,
        kernels: Array,
        attenuation: _Attenuation | None,
        rates: Rates,
        reading: Array,
    ) -> None:
        self._chords, self._kernels, self._attenuation, self._rates = chords, kernels, attenuation, rates
        self._frames, self._across = pairs_across(across, conjugate=rates.conjugate), across
        self._harmonics, middle = harmonics, harmonics.shape[1] // 2
        """m, with the axes (pair, view)"""
        self.pairs, self.entering = harmonics[:, middle] == 0, np.eye(harmonics.shape[1])[middle]
        self.reading = np.outer(reading, self.entering)

    def spread(self, field: Array) -> Array:
        cosines, *bundle, nodes = self._chords.weights.shape
        frequencies, pairs, views = field.shape[1:]
        rays = np.empty((cosines, pairs, frequencies, math.prod(bundle), views, nodes), complex)
        for pair, view, rows, projection, negative in self._by_harmonic:
            coefficients = (projection @ field[:, :, pair, view].mT.reshape(len(field), -1)).T
            values = (coefficients.conj() @ rows).conj() if negative else coefficients @ rows
            rays[:, pair, :, :, view] = values.reshape(len(pair), frequencies, cosines, -1, nodes).swapaxes(1, 2)
        if pairs > 1:
            rays = self._frames @ rays.reshape(cosines, pairs, -1)
        rays = rays.reshape(cosines, *[self._across.shape[1]] * 2, frequencies, 1, *bundle, views, nodes)
        return np.moveaxis(rays, 0, 4)

    def __call__(self, source: Array) -> Array:
        if own := self._attenuation:
            source = product(product(own.undo_first, source), own.undo_second)
        rows = source.reshape(*source.shape[:5], self._kernels.shape[2], -1, self._kernels.shape[-1])
        light = (rows @ self._kernels).reshape(*source.shape[:3], 2, *source.shape[4:])
        return product(product(own.first, light), own.second) if own else np.asarray(light)

    def mean(self, light: Array) -> Array:
        weights, (pairs, views) = self._chords.weights, self._harmonics.shape
        rays = np.add(*np.moveaxis(light, (3, 4), (0, 1)), order="C")
        rays *= weights[:, None, None, None, :, :, None]
        if pairs > 1:
            rays = self._frames.conj().mT @ rays.reshape(*self._frames.shape[:2], -1)
        rays = rays.reshape(len(rays), pairs, light.shape[2], -1, views, weights.shape[-1])
        sites = self._chords.sites.weights
        field = np.empty((len(sites), light.shape[2], pairs, views), complex)
        for pair, view, rows, projection, negative in self._by_harmonic:
            values = rays[:, pair, :, :, view].swapaxes(1, 2).reshape(-1, rows.shape[1])
            coefficients = values @ rows.T if negative else (values.conj() @ rows.T).conj()
            field[:, :, pair, view] = (coefficients @ projection / sites).reshape(len(pair), -1, len(sites)).T
        return field

    def opposite(self, light: Array) -> Array:
        return light[:, :, :, ::-1]

    def repeated(self, scattering: Array) -> None:
        return None

    def escaping(self, emission: Array) -> dict[str, Array]:
        chords, source = self._chords, self.spread(emission)
        to_the_edge = _propagators(chords, self._across, self._rates.first, to_the_edge=True)
        light = np.trace(product(product(to_the_edge, source), to_the_edge.conj().swapaxes(0, 1))).real
        power = np.einsum("wscrahn,cran->w", light, chords.weights)
        return {"scattered": chords.thickness * power * self.pairs[0]}

    def profile(self, emission: Array) -> Array:
        light = self.mean(self(self.spread(emission)))[:, :, :: math.isqrt(len(self.pairs)) + 1, 0].real.sum(axis=-1)
        z, rho = np.meshgrid(PROFILE_Z, PROFILE_RHO, indexing="ij")
        return np.asarray(self._chords.sites.interpolation(rho, z) @ light * self.pairs[0])

    @cached_property
    def _by_harmonic(self) -> list[tuple[Array, Array, Array, Array, bool]]:
        """The pairs and views that have it, its functions and their projection, and whether it is negative."""
        each = {m: np.nonzero(self._harmonics == m) for m in np.unique(self._harmonics).tolist()}
        return [(pair, view, *_functions(self._chords, abs(m)), m < 0) for m, (pair, view) in each.items()]


def cloud_flights(
    chords: Chords, polarisation: Polarisation, rates: Rates, angles: Array, pairs: Array, harmonics: int
) -> Iterator[CloudFlights]:
    across, spins = polarisation.across(np.array(chords.cosines)), polarisation.spins(conjugate=rates.conjugate)
    attenuation, absorption = None, 0.0
    if rates.first.size == 1:
        absorption = -(rates.first + rates.second).real.item()
    else:
        first = _propagators(chords, across, rates.first)
        second = _propagators(chords, across.conj() if rates.conjugate else across, rates.second).swapaxes(0, 1)
        columns = chords.columns[:, :, None, None, None]
        attenuation = _Attenuation(first, second, columns * _inverse(first), _inverse(second))
    for angle, reading in zip(angles, np.eye(len(angles)), strict=True):
        views = np.arange(-harmonics, harmonics + 1) if angle else np.zeros(1, int)
        kernels = _kernels(chords, angle, len(views), absorption)
        for spin in np.unique(spins[pairs]):
            yield CloudFlights(chords, across, spin + views - spins[:, None], kernels, attenuation, rates, reading)


@lru_cache(maxsize=16)
def _kernels(chords: Chords, angle: float, views: int, absorption: float) -> Array:
    """Flights with their phase. With a uniform `absorption` they hold that, and their column density too."""
    line, phases = chords.line, angle * chords.direction[0]
    orders, blocks = np.arange(views), []
    for phase, columns in zip(phases, chords.columns, strict=True):
        t, pairs, functions = line.finely(phase, absorption * columns.max())
        distances = np.maximum(phase * np.subtract.outer(t, t), -8)
        x = np.arange(-8.0, distances.max() + 1, 0.05)
        bessel = np.moveaxis(CubicSpline(x, jv(orders, x[:, None]))(distances), -1, 0)
        depth = np.exp(absorption * columns[: len(columns) if absorption else 1, None, None] * (ndtr(t)[:, None] - 0.5))
        block = (functions / depth).mT @ ((pairs * bessel)[:, None] @ (functions * depth)) / line.weights[:, None]
        blocks.append(block * columns[:, None, None] if absorption else block)
    order = abs(np.subtract.outer(orders, orders))
    forward = np.einsum("cghrmn,gh->crhngm", np.take(blocks, order.astype(int), axis=1), (-1j) ** order)
    backward = forward[..., ::-1, :, ::-1] * (-1) ** order[:, None, :, None]
    return np.array([forward, backward]).reshape(2, *forward.shape[:2], views * len(line.t), -1)


def _propagators(chords: Chords, across: Array, rate: Array, *, to_the_edge: bool = False) -> Array:
    """The U with dU/ds = rate U that is 1 in the middle of each ray, or what takes an amplitude from each node out.

    The steps from node to node are exponentials, which is Magnus's method of second order.
    """
    line, (rows, projection) = chords.line, _functions(chords, 0)
    if len(rate) > 1:
        rate = (np.tensordot(projection, rate, 1).T @ rows).reshape(*rate.shape[:0:-1], *chords.weights.shape)
    else:
        rate = rate[0].T[..., None, None, None, None] * np.ones(len(line.t))
    stops = np.concatenate([line.edges[:1], line.t, line.edges[-1:]])
    steps = chords.columns[:, :, None, None] * rate @ np.diff(line.integration(stops), axis=0).T
    if len(steps) == 1:
        ahead = steps[None].cumsum(axis=-1)
        total = ahead[..., -1:]
        exponents = np.stack([ahead - total / 2, total / 2 - ahead], axis=3)[..., None, :-1]
        return np.asarray(np.exp(total[:, :, :, None, ..., None, :] / 2 - exponents if to_the_edge else exponents))
    steps = _exponential(np.einsum("cxk,kwcran,cyk->nxywcra", across, steps, across.conj(), optimize=True))
    ways = [np.stack(_chained([*steps[::way]], to_the_edge=to_the_edge)[::way], axis=-1) for way in (1, -1)]
    return np.stack(ways, axis=3)[..., None, :]


def _chained(steps: list[Array], *, to_the_edge: bool) -> list[Array]:
    """The products at the nodes, from the steps before, between and after them."""
    if to_the_edge:
        return [*accumulate(steps[:0:-1], product)][::-1]
    middle, one = len(steps) // 2, np.eye(2)[:, :, None, None, None, None] * np.ones_like(steps[0])
    before = [*accumulate(steps[middle - 1 : 0 : -1], product)]
    after = accumulate(steps[middle:-1], lambda total, step: product(step, total))
    return [*map(_inverse, before[::-1]), one, *after]


def _exponential(matrices: Array) -> Array:
    """Of matrices of size 2 on the second and the third axis."""
    one = np.eye(2)[:, :, None, None, None, None]
    mean = (matrices[:, :1, :1] + matrices[:, 1:, 1:]) / 2
    rest = matrices - mean * one
    root = np.sqrt(rest[:, :1, :1] ** 2 + rest[:, :1, 1:] * rest[:, 1:, :1] + 1e-300j)
    return np.asarray(np.exp(mean) * (np.cosh(root) * one + np.sinh(root) / root * rest))


def _inverse(matrix: Array) -> Array:
    if len(matrix) == 1:
        return 1 / matrix
    (a, b), (c, d) = matrix
    return np.asarray(np.array([[d, -b], [-c, a]]) / (a * d - b * c))
