"""Discrete ordinates in a slab. The flight along each is a matrix on (pair across the ray) ⊗ (depth):

    L = source / (M + i a cos φ),        M = mu d/dz - rates,        a = q sin θ

At wide angles that is sharply peaked in the azimuth φ. But it meets only the first few harmonics of φ, and those are

    (-ia / (M + R))^|k| / R,        R = √(M² + a²)

so a few azimuths are exact.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.medium.transport.numerics import diagonalised
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.medium.transport.shapes.depths import Depths
from diagramkit.medium.transport.shapes.shape import Rates
from diagramkit.physics.equations import Array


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


class FlightMatrices:
    """They have the axes (frequency, view, way, cosine, azimuth) before their own. The second way reverses the first.

    Where the rates do not mix components, a matrix acts on depth alone, and is reversed by its adjoint.
    """

    def __init__(self, depths: Depths, ordinates: Ordinates, rates: Rates) -> None:
        local = _local_rates(ordinates, rates, depths.number)
        pairs, self._ordinates = local.shape[-1], ordinates
        self._mixing, self._weights = pairs > 1, np.tile(depths.weights, pairs)
        self._is_uniform = ordinates.polarisation.basis is None and len(rates.first) == 1
        derivative = np.kron(np.eye(pairs), depths.derivative)
        ways = np.array([derivative, self._adjoint(derivative)] if self._mixing else [derivative])
        self._streaming = ordinates.mu[:, None, None, None] * ways[:, None, None]
        damping = np.einsum("wcanxy,nm->wcaxnym", -local, np.eye(depths.number))
        self._damping = damping.reshape(len(local), 1, 1, *local.shape[1:3], *derivative.shape)

    @property
    def entries(self) -> int:
        """About how many each angle takes."""
        frequencies, rays = len(self._damping), len(self._ordinates.azimuths) * len(self._ordinates.turns)
        return int(frequencies * rays * self._streaming.size)

    def straight(self) -> Array:
        """At the angle 0, with one view."""
        matrices = self._both_ways(np.linalg.inv(self._streaming + self._damping))
        return np.broadcast_to(matrices, (*matrices.shape[:4], len(self._ordinates.azimuths), *matrices.shape[5:]))

    def phased(self, angles: Array) -> Array:
        """With a view for each angle and each of its `turns`."""
        rays = self._ordinates
        q, turns = (part.reshape(-1, 1, 1, 1, 1) for part in np.meshgrid(angles, rays.turns, indexing="ij"))
        if self._is_uniform:
            return self._uniformly_phased(q[..., None] / self._damping.real.flat[0])
        values, vectors, inverse = self._diagonalised
        ways = np.reshape([1, -1] if rays.harmonics else [1], (-1, 1, 1, 1))
        a = q * ways * np.sqrt(1 - rays.cosine**2)[:, None, None]
        factors = _filtered(values, a, rays.azimuths[:, None] - turns, rays.harmonics)
        return self._both_ways(vectors * factors[..., None, :] @ inverse)

    def _uniformly_phased(self, q: Array) -> Array:
        """Scalar light in a uniform slab needs only the mean over directions. Here q is in inverse free paths.

        That is the mean of plain flights with the cosine sin(ψ)/q and the weight dψ/q, for ψ from 0 to arctan q.
        """
        weight = np.divide(np.arctan(q), q, out=np.ones_like(q), where=q != 0)
        shorter = weight * np.sinc(self._ordinates.mu[:, None, None, None] * np.arctan(q) / np.pi)
        return self._both_ways(weight * np.linalg.inv(shorter * self._streaming + self._damping))

    @cached_property
    def _diagonalised(self) -> tuple[Array, Array, Array]:
        return diagonalised(self._streaming + self._damping)

    def _both_ways(self, matrices: Array) -> Array:
        return matrices if self._mixing else np.stack([matrices[:, :, 0], self._adjoint(matrices[:, :, -1])], axis=2)

    def _adjoint(self, matrices: Array) -> Array:
        return np.asarray(matrices.mT * (self._weights / self._weights[:, None]))


def _local_rates(ordinates: Ordinates, rates: Rates, number: int) -> Array:
    """The rates as matrices on the pairs across a ray, with the axes (frequency, cosine, azimuth, depth)."""
    first, second = (np.broadcast_to(rate, (number, *rate.shape[1:])) for rate in rates[:2])
    if first.shape[-1] == 1:
        total = (first + second).swapaxes(0, 1)[:, None, None, :, :, None]
        return np.asarray(total if total.imag.any() else total.real)
    across = ordinates.across[:, :1] if ordinates.polarisation.is_axial else ordinates.across
    first, second = (
        np.einsum("caxk,nwk,cayk->wcanxy", frame, rate, frame.conj(), optimize=True)
        for frame, rate in ((across, first), (across.conj() if rates.conjugate else across, second))
    )
    one = np.eye(2)
    total = np.einsum("...xy,uv->...xuyv", first, one) + np.einsum("xy,...uv->...xuyv", one, second)
    return np.asarray(total.reshape(*first.shape[:4], 4, 4))


def _filtered(values: Array, a: Array, azimuths: Array, harmonics: int) -> Array:
    """The first harmonics of 1/(values + i a cos φ)."""
    root = values * np.sqrt(1 + (a / values) ** 2)
    ratio = -1j * a / (values + root)
    return np.asarray((1 + sum(2 * ratio**k * np.cos(k * azimuths) for k in range(1, harmonics + 1))) / root)
