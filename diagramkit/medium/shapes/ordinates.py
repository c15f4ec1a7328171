"""Flights through a slab along discrete ordinates. Each is a matrix on (pair across the ray) ⊗ (depth):

    L = source / (M + i a cos φ),        M = mu d/dz - rates,        a = q sin θ

At wide angles that is sharply peaked in the azimuth φ. But it meets only the first few harmonics of φ, and those are

    (-ia / (M + R))^|k| / R,        R = √(M² + a²)

so a few azimuths are exact. Fields on the rays have the axes (component, component, frequency, view, way, cosine,
azimuth, depth), where the second way is the first reversed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from diagramkit.medium.numerics import diagonalised
from diagramkit.medium.polarisation import Polarisation
from diagramkit.medium.shapes.depths import Depths
from diagramkit.medium.shapes.shape import Rates, pairs_across
from diagramkit.physics.equations import Array

_PROFILE_POINTS, _PROFILE_DEPTHS = 101, 32
_AT_ONCE = 2_000_000
"""How many entries of flights are held in memory."""


def profile_depths(thickness: float) -> Array:
    return np.linspace(0, thickness, _PROFILE_POINTS)


@dataclass(frozen=True, eq=False)
class Ordinates:
    """The directions that lead into the slab, whose `shares` sum to 1/2. Each advances in depth at the rate `mu`.

    That is its `cosine`, unless the slab is a wave guide. `more` counts the harmonics beyond those of an axial medium.
    """

    polarisation: Polarisation
    mu: Array
    shares: Array
    cosine: Array
    more: int = 0

    @property
    def harmonics(self) -> int:
        return 0 if self.polarisation.basis is None else 4 + 2 * self.more

    @cached_property
    def azimuths(self) -> Array:
        return np.linspace(0, 2 * np.pi, 2 * self.harmonics + 1, endpoint=False)

    @cached_property
    def across(self) -> Array:
        return self.polarisation.across(self.cosine[:, None], self.azimuths)

    @property
    def turns(self) -> Array:
        """The azimuths of q that a cone is the mean over."""
        return np.linspace(0, np.pi, 1 if self.polarisation.is_circular else 3 + self.more, endpoint=False)


class SlabFlights:
    """`matrices` have the axes (frequency, view, way, cosine, azimuth), and then their own two."""

    def __init__(self, depths: Depths, ordinates: Ordinates, rates: Rates, matrices: Array, reading: Array) -> None:
        self._depths, self._ordinates, self._rates, self._matrices = depths, ordinates, rates, matrices
        self._frames = pairs_across(ordinates.across, conjugate=rates.conjugate)
        self._shares = np.repeat(ordinates.shares[:, None] / len(ordinates.azimuths), len(ordinates.azimuths), axis=1)
        self._scalar, self._across = ordinates.polarisation.basis is None, ordinates.across.shape[-2]
        self.pairs, self.entering = np.ones(self._frames.shape[-1], bool), np.ones(reading.shape[1])
        self.reading = reading

    def spread(self, field: Array) -> Array:
        if self._scalar:
            return field.transpose(2, 1, 3, 0)[None, :, :, :, None, None, None]
        rays = np.tensordot(self._frames, field, (-1, 2)).transpose(2, 4, 5, 0, 1, 3)
        return rays.reshape(2, 2, *rays.shape[1:])[:, :, :, :, None]

    def __call__(self, source: Array) -> Array:
        if self._matrices.shape[-1] == self._depths.number:
            return np.asarray((self._matrices @ source[..., None])[..., 0])
        columns = np.moveaxis(source, (0, 1), (-3, -2))
        light = self._matrices @ columns.reshape(*columns.shape[:-3], -1, 1)
        return np.moveaxis(light.reshape(*light.shape[:-2], 2, 2, -1), (-3, -2), (0, 1))

    def mean(self, light: Array) -> Array:
        if self._scalar:
            both_ways = light.reshape(*light.shape[1:4], -1, light.shape[-1])
            return np.asarray((np.tile(self._shares[:, 0], 2) @ both_ways).transpose(3, 1, 0, 2))
        both_ways = light.sum(axis=4).reshape(4, *light.shape[2:4], *light.shape[5:])
        return np.tensordot(both_ways, self._gathering, ((3, 4, 0), (0, 1, 2))).transpose(2, 0, 3, 1)

    def opposite(self, light: Array) -> Array:
        return light[:, :, :, :, ::-1]

    def repeated(self, scattering: Array) -> Callable[[Array], Array]:
        number, both_ways = self._depths.number, self._matrices.sum(axis=2)
        if both_ways.shape[-1] == number:
            mean = np.einsum("whcanm,cakj->whnkmj", both_ways, self._gathering.mT @ self._frames, optimize=True)
        else:
            both_ways = both_ways.reshape(*both_ways.shape[:4], 4, number, 4, number)
            frames = np.einsum("caxk,cayj->caxykj", self._gathering, self._frames)
            mean = np.einsum("whcaxnym,caxykj->whnkmj", both_ways, frames, optimize=True)
        batch, size = mean.shape[:2], number * mean.shape[-1]
        once = scattering.swapaxes(0, 1)[:, None] @ mean.reshape(*batch, number, -1, size)
        inverse = np.linalg.inv(np.eye(size) - once.reshape(*batch, size, size))

        def solved(source: Array) -> Array:
            columns = source.transpose(1, 3, 0, 2)
            total = inverse @ columns.reshape(*columns.shape[:2], size, 1)
            return np.asarray(total.reshape(*total.shape[:2], number, -1).transpose(2, 0, 3, 1))

        return solved

    def escaping(self, emission: Array) -> dict[str, Array]:
        front, back = self._depths.interpolation(np.array([0, self._depths.thickness]))
        light = np.trace(self(self.spread(emission))).real[:, 0]
        inward, outward = np.einsum("wscan,ca->swn", light, self._ordinates.mu[:, None] * self._shares)
        return {"reflected": outward @ front, "transmitted": inward @ back}

    def profile(self, emission: Array) -> Array:
        """It is steep at the faces, so the last flight is taken on a finer grid."""
        depths = replace(self._depths, number=max(_PROFILE_DEPTHS // self._across, self._depths.number))
        onto, (first, second, conjugate) = self._depths.interpolation(depths.z), self._rates
        first, second = (own if len(own) == 1 else np.tensordot(onto, own, 1) for own in (first, second))
        finer, *_ = slab_flights(depths, self._ordinates, Rates(first, second, conjugate), np.zeros(1))
        light = np.trace(finer(finer.spread(np.tensordot(onto, emission, 1)))).real[:, 0]
        return np.asarray(
            depths.interpolation(profile_depths(depths.thickness)) @ np.einsum("wscan,ca->nw", light, self._shares)
        )

    @cached_property
    def _gathering(self) -> Array:
        return np.asarray(self._frames.conj() * self._shares[..., None, None])


def slab_flights(depths: Depths, ordinates: Ordinates, rates: Rates, angles: Array) -> Iterator[SlabFlights]:
    local, mu, turns = _local_rates(ordinates, rates, depths.number), ordinates.mu, ordinates.turns
    pairs = local.shape[-1]
    derivative = np.kron(np.eye(pairs), depths.derivative)
    damping = np.einsum("wcanxy,nm->wcaxnym", -local, np.eye(depths.number)).reshape(
        *local.shape[:3], *derivative.shape
    )
    weights = np.tile(depths.weights, pairs)

    def adjoint(matrices: Array) -> Array:
        return np.asarray(matrices.mT * (weights / weights[:, None]))

    def both_ways(matrices: Array) -> Array:
        """Flights of one component are reversed by their adjoint."""
        return matrices if pairs > 1 else np.concatenate([matrices, adjoint(matrices)], axis=2)

    ways = np.array([derivative, adjoint(derivative)][: 1 + (pairs > 1)])[:, None, None]
    plain = (mu[:, None, None, None] * ways + damping[:, None])[:, None]
    if not angles.any():
        matrices = np.broadcast_to(
            flown := both_ways(np.linalg.inv(plain)), (*flown.shape[:4], len(ordinates.azimuths), *flown.shape[5:])
        )
        yield SlabFlights(depths, ordinates, rates, matrices, np.ones((len(angles), 1)))
        return

    uniform = ordinates.polarisation.basis is None and len(rates.first) == 1
    eigen = None if uniform else diagonalised(plain)
    at_once = max(_AT_ONCE // (plain[:, :, :, :, 0].size * len(ordinates.azimuths) * len(turns)), 1)
    for chosen in (slice(start, start + at_once) for start in range(0, len(angles), at_once)):
        q = np.repeat(angles[chosen], len(turns))[:, None, None, None, None]
        if eigen is None:
            # In a uniform medium the mean over directions is that of plain flights with shorter steps in depth.
            shorter = 1 / np.hypot(1, mu[:, None, None] * q / local.real.flat[0])[..., None]
            matrices = both_ways(shorter**2 * np.linalg.inv(shorter * (plain - damping) + damping))
        else:
            values, vectors, inverse = eigen
            a = (
                q
                * np.sqrt(1 - ordinates.cosine**2)[:, None, None]
                * np.array([1, -1])[: 1 + (ordinates.harmonics > 0), None, None, None]
            )
            azimuths = (ordinates.azimuths - np.tile(turns, len(angles[chosen]))[:, None])[:, None, None, :, None]
            factors = _filtered(values, a, azimuths, ordinates.harmonics)
            matrices = vectors * factors[..., None, :] @ inverse
            if pairs == 1:
                matrices = np.stack([matrices[:, :, 0], adjoint(matrices[:, :, -1])], axis=2)
        reading = np.repeat(np.eye(len(angles))[:, chosen], len(turns), axis=1) / len(turns)
        yield SlabFlights(depths, ordinates, rates, matrices, reading)


def _local_rates(ordinates: Ordinates, rates: Rates, number: int) -> Array:
    """The rates as matrices on the pairs across a ray, with the axes (frequency, cosine, azimuth, depth)."""
    first, second = (np.broadcast_to(own, (number, *own.shape[1:])) for own in rates[:2])
    if first.shape[-1] == 1:
        total = (first + second).swapaxes(0, 1)[:, None, None, :, :, None]
        return np.asarray(total if total.imag.any() else total.real)
    across = ordinates.across[:, :1] if ordinates.polarisation.is_axial else ordinates.across
    first, second = (
        np.einsum("caxk,nwk,cayk->wcanxy", frame, own, frame.conj(), optimize=True)
        for frame, own in ((across, first), (across.conj() if rates.conjugate else across, second))
    )
    one = np.eye(2)
    total = np.einsum("...xy,uv->...xuyv", first, one) + np.einsum("xy,...uv->...xuyv", one, second)
    return np.asarray(total.reshape(*first.shape[:4], 4, 4))


def _filtered(values: Array, a: Array, azimuths: Array, harmonics: int) -> Array:
    """The first harmonics of 1/(values + i a cos φ)."""
    root = values * np.sqrt(1 + (a / values) ** 2)
    ratio = -1j * a / (values + root)
    return np.asarray((1 + sum(2 * ratio**k * np.cos(k * azimuths) for k in range(1, harmonics + 1))) / root)
