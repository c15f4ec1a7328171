"""This module carries light along the chords of a cloud.

The views are total angular momenta j about z, so a pair of components with the spin s has the harmonic m = j - s.
Fields on the rays have the axes (component, component, frequency, way, cosine, radius, angle around the bundle, view,
node), where the second way is the first reversed.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.medium.transport.shapes.attenuation import Attenuation, propagators
from diagramkit.medium.transport.shapes.chords import Chords, functions_on, kernels_of
from diagramkit.medium.transport.shapes.shape import Rates, pairs_across, product
from diagramkit.medium.transport.shapes.sites import PROFILE_RHO, PROFILE_Z
from diagramkit.physics.equations import Array


class CloudFlights:
    """These are the `Flights` of a cloud at one angle, for one angular momentum of the entering plane wave.

    `harmonics` has the m of each pair and view, and `kernels` come from `kernels_of`. `reading` marks this angle among
    all.
    """

    def __init__(
        self,
        chords: Chords,
        across: Array,
        harmonics: Array,
        kernels: Array,
        attenuation: Attenuation | None,
        rates: Rates,
        reading: Array,
    ) -> None:
        self._chords, self._kernels, self._attenuation, self._rates = chords, kernels, attenuation, rates
        self._frames, self._across = pairs_across(across, conjugate=rates.conjugate), across
        self._harmonics = harmonics
        middle = harmonics.shape[1] // 2  # This view has the angular momentum of the plane wave.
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
        if factors := self._attenuation:
            source = product(product(factors.undo_first, source), factors.undo_second)
        rows = source.reshape(*source.shape[:5], self._kernels.shape[2], -1, self._kernels.shape[-1])
        light = (rows @ self._kernels).reshape(*source.shape[:3], 2, *source.shape[4:])
        return product(product(factors.first, light), factors.second) if factors else np.asarray(light)

    def mean(self, light: Array) -> Array:
        weights = self._chords.weights
        pairs, views = self._harmonics.shape
        forward, backward = np.moveaxis(light, (3, 4), (0, 1))  # The cosine is now their first axis.
        rays = np.add(forward, backward, order="C")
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
        to_the_edge = propagators(chords, self._across, self._rates.first, to_the_edge=True)
        light = np.trace(product(product(to_the_edge, source), to_the_edge.conj().swapaxes(0, 1))).real
        power = np.einsum("wscrahn,cran->w", light, chords.weights)
        # Only the flights of the angular momentum 0 hold the diagonal pairs, which carry the power.
        return {"scattered": chords.thickness * power * self.pairs[0]}

    def profile(self, emission: Array) -> Array:
        mean = self.mean(self(self.spread(emission)))
        light = mean[:, :, :: math.isqrt(len(self.pairs)) + 1, 0].real.sum(axis=-1)  # This is its trace.
        z, rho = np.meshgrid(PROFILE_Z, PROFILE_RHO, indexing="ij")
        return np.asarray(self._chords.sites.interpolation(rho, z) @ light * self.pairs[0])

    @cached_property
    def _by_harmonic(self) -> list[tuple[Array, Array, Array, Array, bool]]:
        """Return for each m its pairs and views, its functions and their projection, and whether it is negative."""
        each = {m: np.nonzero(self._harmonics == m) for m in np.unique(self._harmonics).tolist()}
        return [(pair, view, *functions_on(self._chords, abs(m)), m < 0) for m, (pair, view) in each.items()]


def cloud_flights(
    chords: Chords, polarisation: Polarisation, rates: Rates, angles: Array, pairs: Array, harmonics: int
) -> Iterator[CloudFlights]:
    """Yield the flights for each angle, and for each spin that the plane wave's `pairs` of components have."""
    across, spins = polarisation.across(np.array(chords.cosines)), polarisation.spins(conjugate=rates.conjugate)
    if rates.first.size == 1:  # A uniform absorption is a part of the kernels.
        attenuation, absorption = None, -(rates.first + rates.second).real.item()
    else:
        attenuation, absorption = Attenuation.of(chords, across, rates), 0.0
    for angle, reading in zip(angles, np.eye(len(angles)), strict=True):
        views = np.arange(-harmonics, harmonics + 1) if angle else np.zeros(1, int)
        kernels = kernels_of(chords, angle, len(views), absorption)
        for spin in np.unique(spins[pairs]):
            yield CloudFlights(chords, across, spin + views - spins[:, None], kernels, attenuation, rates, reading)
