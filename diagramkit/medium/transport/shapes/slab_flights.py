"""This module carries light along the ordinates of a slab.

Fields on its rays have the axes (component, component, frequency, view, way, cosine, azimuth, depth).
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from diagramkit.medium.transport.shapes.depths import Depths
from diagramkit.medium.transport.shapes.ordinates import FlightMatrices, Ordinates
from diagramkit.medium.transport.shapes.shape import Rates, pairs_across
from diagramkit.medium.transport.shapes.uniform import few_rays, mean_flights
from diagramkit.physics.equations import Array

_PROFILE_POINTS, _PROFILE_DEPTHS = 101, 26
"""A profile has so many points, and its last flight is taken on so many further depths."""
_AT_ONCE = 2_000_000
"""So many entries of flight matrices are held in memory at once."""


def profile_depths(thickness: float) -> Array:
    """Return the depths at which a slab's profile is given."""
    return np.linspace(0, thickness, _PROFILE_POINTS)


class SlabFlights:
    """These are the `Flights` of a slab at some angles. `matrices` has the axes of `FlightMatrices`."""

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
        if self._matrices.shape[-1] == self._depths.number:  # The flights do not mix components.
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
        """Return the function that sums all scatterings of a source, with one inverse for each frequency and view."""
        number, both_ways = self._depths.number, self._matrices.sum(axis=2)
        # The mean flight gets the axes (frequency, view), and then (depth, pair) for its row and for its column.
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
        """Return the profile of the diffuse light. It is steep at the faces, so its last flight has a finer grid."""
        depths = replace(self._depths, number=self._depths.number + _PROFILE_DEPTHS // self._across)
        onto = self._depths.interpolation(depths.z)
        first, second, conjugate = self._rates
        first, second = (rate if len(rate) == 1 else np.tensordot(onto, rate, 1) for rate in (first, second))
        finer, *_ = slab_flights(depths, self._ordinates, Rates(first, second, conjugate), np.zeros(1))
        light = np.trace(finer(finer.spread(np.tensordot(onto, emission, 1)))).real[:, 0]
        mean = np.einsum("wscan,ca->nw", light, self._shares)
        return np.asarray(depths.interpolation(profile_depths(depths.thickness)) @ mean)

    @cached_property
    def _gathering(self) -> Array:
        """Return the weights that take the pairs across each ray to their mean over directions."""
        return np.asarray(self._frames.conj() * self._shares[..., None, None])


def slab_flights(depths: Depths, ordinates: Ordinates, rates: Rates, angles: Array) -> Iterator[SlabFlights]:
    """Yield the flights for all the angles, with as many angles in each as fit the memory."""
    matrices, turns = FlightMatrices(depths, ordinates, rates), len(ordinates.turns)
    if not angles.any():
        yield SlabFlights(depths, ordinates, rates, matrices.straight(), np.ones((len(angles), 1)))
        return
    at_once = max(_AT_ONCE // matrices.entries, 1)
    for start in range(0, len(angles), at_once):
        chosen = slice(start, start + at_once)
        reading = np.repeat(np.eye(len(angles))[:, chosen], turns, axis=1) / turns
        if rates.first.size == 1 and ordinates.polarisation.basis is not None:
            means = mean_flights(depths, ordinates, -(rates.first + rates.second).real.item(), angles[chosen])
            yield SlabFlights(depths, few_rays(ordinates), rates, means, reading)
        else:
            yield SlabFlights(depths, ordinates, rates, matrices.phased(angles[chosen]), reading)
