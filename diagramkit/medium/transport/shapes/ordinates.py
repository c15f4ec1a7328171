"""This module has the discrete ordinates of a slab, which are the few directions along which light is followed.

The flight along each is a matrix on (pair of components across the ray) ⊗ (depth):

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
    """These directions lead into the slab, and their `shares` sum to 1/2. Each advances in depth at the rate `mu`.

    That is its `cosine`, unless the slab is a wave guide. `more` counts the harmonics beyond those of an axial medium.
    """

    polarisation: Polarisation
    mu: Array
    shares: Array
    cosine: Array
    more: int = 0

    @property
    def harmonics(self) -> int:
        """Return the highest harmonic of the azimuth that is kept."""
        return 0 if self.polarisation.basis is None else 4 + 2 * self.more

    @cached_property
    def azimuths(self) -> Array:
        return np.linspace(0, 2 * np.pi, 2 * self.harmonics + 1, endpoint=False)

    @cached_property
    def across(self) -> Array:
        """Return the matrices of `Polarisation.across`, with the axes (cosine, azimuth) before their own."""
        return self.polarisation.across(self.cosine[:, None], self.azimuths)

    @property
    def turns(self) -> Array:
        """Return the azimuths of q over which a cone is averaged."""
        return np.linspace(0, np.pi, 1 if self.polarisation.is_circular else 3 + self.more, endpoint=False)


class FlightMatrices:
    """This object makes the matrices that take a source to the light on each ordinate.

    They have the axes (frequency, view, way, cosine, azimuth) before their own. The second way reverses the first.
    Where the rates do not mix components, a matrix acts on depth alone, and is reversed by its adjoint.
    """

    def __init__(self, depths: Depths, ordinates: Ordinates, rates: Rates) -> None:
        local = _local_rates(ordinates, rates, depths.number)
        self._ordinates = ordinates
        pairs = local.shape[-1]
        self._mixing, self._weights = pairs > 1, np.tile(depths.weights, pairs)
        self._is_uniform = ordinates.polarisation.basis is None and len(rates.first) == 1
        derivative = np.kron(np.eye(pairs), depths.derivative)
        ways = np.array([derivative, self._adjoint(derivative)] if self._mixing else [derivative])
        self._streaming = ordinates.mu[:, None, None, None] * ways[:, None, None]
        damping = np.einsum("wcanxy,nm->wcaxnym", -local, np.eye(depths.number))
        self._damping = damping.reshape(len(local), 1, 1, *local.shape[1:3], *derivative.shape)

    @property
    def entries(self) -> int:
        """Return about how many numbers the matrices of one angle hold."""
        frequencies, rays = len(self._damping), len(self._ordinates.azimuths) * len(self._ordinates.turns)
        return int(frequencies * rays * self._streaming.size)

    def straight(self) -> Array:
        """Return the matrices at the angle 0, with one view."""
        matrices = self._both_ways(np.linalg.inv(self._streaming + self._damping))
        return np.broadcast_to(matrices, (*matrices.shape[:4], len(self._ordinates.azimuths), *matrices.shape[5:]))

    def phased(self, angles: Array) -> Array:
        """Return the matrices with a view for each angle and each of its `turns`."""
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
        """Return the matrices of scalar light in a uniform slab, where q is in inverse free paths.

        Only their mean over directions is needed. That is the mean of plain flights with the cosine sin(ψ)/q and the
        weight dψ/q, for ψ from 0 to arctan q.
        """
        weight = np.divide(np.arctan(q), q, out=np.ones_like(q), where=q != 0)
        shorter = weight * np.sinc(self._ordinates.mu[:, None, None, None] * np.arctan(q) / np.pi)
        return self._both_ways(weight * np.linalg.inv(shorter * self._streaming + self._damping))

    @cached_property
    def _diagonalised(self) -> tuple[Array, Array, Array]:
        return diagonalised(self._streaming + self._damping)

    def _both_ways(self, matrices: Array) -> Array:
        """Add the way out of the slab as the adjoint, unless the matrices have been solved for both ways."""
        if self._mixing:
            return matrices
        return np.stack([matrices[:, :, 0], self._adjoint(matrices[:, :, -1])], axis=2)

    def _adjoint(self, matrices: Array) -> Array:
        """Return the transposes under the weights of the depths."""
        return np.asarray(matrices.mT * (self._weights / self._weights[:, None]))


def _local_rates(ordinates: Ordinates, rates: Rates, number: int) -> Array:
    """Return the rates as matrices on the pairs across a ray, after the axes (frequency, cosine, azimuth, depth)."""
    first, second = (np.broadcast_to(rate, (number, *rate.shape[1:])) for rate in rates[:2])
    if first.shape[-1] == 1:
        total = (first + second).swapaxes(0, 1)[:, None, None, :, :, None]
        return np.asarray(total if total.imag.any() else total.real)
    across = ordinates.across[:, :1] if ordinates.polarisation.is_axial else ordinates.across
    second_across = across.conj() if rates.conjugate else across
    first = np.einsum("caxk,nwk,cayk->wcanxy", across, first, across.conj(), optimize=True)
    second = np.einsum("caxk,nwk,cayk->wcanxy", second_across, second, second_across.conj(), optimize=True)
    one = np.eye(2)
    total = np.einsum("...xy,uv->...xuyv", first, one) + np.einsum("xy,...uv->...xuyv", one, second)
    return np.asarray(total.reshape(*first.shape[:4], 4, 4))


def _filtered(values: Array, a: Array, azimuths: Array, harmonics: int) -> Array:
    """Return the sum of the first harmonics of 1/(values + i a cos φ), at these azimuths φ."""
    root = values * np.sqrt(1 + (a / values) ** 2)
    ratio = -1j * a / (values + root)
    return np.asarray((1 + sum(2 * ratio**k * np.cos(k * azimuths) for k in range(1, harmonics + 1))) / root)
