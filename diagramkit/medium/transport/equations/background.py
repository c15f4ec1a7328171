"""The laser E and the diffuse light I(n, w) that dressed atoms make:

    dE/dz = i S()
    dI/ds = i chi I - i I chi† + K [S() D() δ(w) + P(w)]

The dressing depends on the diagonal of the mean Ibar = I0 δ(w) + I1(w) over directions.

Where the light that the atoms make differs from the light that they were dressed in, the difference is scattered on
with the rate K chi chi†. That solves weak light in one step, makes up for what the exponentials miss of the noise, and
carries on what is off the diagonal. So the balance of power does not show the error of the exponentials.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from diagramkit.medium.transport import failures
from diagramkit.medium.transport.atom.dressing import Detail, Dressing, Emitter
from diagramkit.medium.transport.equations.transport import Transport, backscattered, diagonal
from diagramkit.medium.transport.frequencies import ELASTIC
from diagramkit.medium.transport.shapes.shape import Absorption, Shape
from diagramkit.physics.equations import Array

_AT_ONCE = 60
"""How many frequencies of a long spectrum are held in memory."""
_FAINT = 1e-4
"""Of the laser's intensity on its axis, and of that which saturates. The linear response is off by about this share."""


class LocalLight(NamedTuple):
    """E in its one component at each site, and the diagonal of Ibar with the axes (site, frequency, component)."""

    laser: Array
    diffuse: Array


@dataclass(frozen=True, eq=False)
class GriddedMedium:
    """Atoms in a shape, with all their grids. `tolerance` is that of each linear system."""

    emitter: Emitter
    shape: Shape
    detail: Detail
    tolerance: float


class Background:
    """Atoms that are dressed in the `given` light, and the light that they make."""

    def __init__(self, medium: GriddedMedium, dressings: Sequence[Dressing], given: LocalLight) -> None:
        self.medium, self.given, self.shape, self.emitter = medium, given, medium.shape, medium.emitter
        self.frequencies = medium.detail.frequencies
        dressed = [dressing(*light) for dressing, *light in zip(dressings, *given, strict=True)]
        self.atoms, closings = zip(*dressed, strict=True)
        self._noise = [
            [*zip(one.modes, closing, strict=True)] for one, closing in zip(dressings, closings, strict=True)
        ]

    def __getstate__(self) -> dict[str, Any]:
        """The light on the rays is large, and is quickly found again."""
        return {key: value for key, value in vars(self).items() if key != "on_grid"}

    def transport(self, w: Array) -> Transport:
        """For the light at any frequencies, and after them for the elastic light."""
        coupling, rate, scattering, source = self.emitter.polarisation.coupling, [], [], []
        for atom, noise, diffuse in zip(self.atoms, self._noise, self.given.diffuse, strict=True):
            even, chi = atom.speckle.even, atom.susceptibility(np.append(w, 0))
            mean, pairs = np.tensordot(even, chi, 1), np.einsum("f,fwk,fwl->wkl", even, chi, chi.conj())
            # Elastic light also saturates the atom, so the rate at which it scatters on is that of the mean response.
            pairs[ELASTIC] = np.outer(mean[ELASTIC], mean[ELASTIC].conj())
            emitted = np.tensordot(even, np.concatenate([atom.box(w), abs(atom.dipole[:, None]) ** 2], axis=1), 1)
            modelled = np.transpose([modes.spectrum(closing, w) for modes, closing in noise])
            dressed_in = np.vstack([modelled, diffuse[ELASTIC]])
            rate.append(1j * mean)
            scattering.append(coupling * pairs)
            source.append(coupling * (emitted - pairs.diagonal(0, 1, 2).real * dressed_in))
        return Transport(self.shape, np.array(rate), np.array(scattering), np.array(source), self.medium.tolerance)

    @cached_property
    def on_grid(self) -> Transport:
        return self.transport(self.frequencies.w)

    @cached_property
    def laser_rate(self) -> Array:
        """d ln E/dz. Beside the beam the laser is only a probe, and is absorbed as the elastic light is.

        There the quotient S()/E would not do, since the reduced noise leaves the atom a small dipole even at E = 0.
        """
        driven = self.emitter.polarisation.driven
        dipoles = np.array([atom.speckle.odd @ atom.dipole[:, driven] for atom in self.atoms])
        is_probe = self.shape.envelope**2 * max(self.emitter.saturation, 1) < _FAINT
        return np.where(is_probe, self.on_grid.rate[:, ELASTIC, driven], 1j * dipoles / self.given.laser)

    def ladder_spectrum(self, nu: Array) -> Array:
        """What leaves along -z, over rabi². Each frequency is sent through the finished medium."""
        parts = [self.transport(nu[start : start + _AT_ONCE]).ladder[:ELASTIC] for start in range(0, len(nu), _AT_ONCE)]
        return np.asarray(np.concatenate([np.zeros(0), *parts]) / self.emitter.rabi**2)

    def single(self) -> Array:
        """The emission that comes straight from the laser: the laser's share of the power in its component."""
        polarisation, emission = self.emitter.polarisation, self.on_grid.emission
        pair = polarisation.driven * (polarisation.size + 1)
        taken = -2 * self.laser_rate.real * abs(self.given.laser) ** 2
        emitted = polarisation.radiated * emission[:, :, pair, 0].real @ self.frequencies.weights_with_elastic
        single = np.zeros_like(emission)
        single[:, :, pair] = emission[:, :, pair] * (taken / np.maximum(emitted, taken / 2))[:, None, None]
        return single

    def undressed_saturation(self) -> float:
        """The saturation by Ibar's largest entry off the diagonal, over 1 + s, in the mean over the detected light.

        The atoms are not dressed in that entry, and it would change their blocks by about this share.
        """
        transport, weights = self.on_grid, self.frequencies.weights_with_elastic
        light = (transport.flights.mean(transport.light)[..., 0].mT @ weights).reshape(
            -1, *transport.scattering.shape[2:]
        )
        whole = self.emitter.saturating + abs(self.given.laser) ** 2 + np.trace(light, axis1=1, axis2=2).real
        shares = abs(np.triu(light, 1)).max(axis=(1, 2)) / whole
        seen = backscattered(self.shape, transport.rate, transport.emission * shares[:, None, None, None])
        return float(weights @ seen / (weights @ transport.ladder))

    def absorption(self) -> Absorption:
        """Of each frequency in each component. Stimulated emission is π P(w)."""
        emission, sites = diagonal(self.on_grid.emission), len(self.atoms)
        stimulated = np.pi / self.emitter.polarisation.coupling * emission
        stimulated[:, ELASTIC] = 0
        power = self.frequencies.weights_with_elastic[:, None] * abs(np.tensordot(self.shape.weights, emission, 1))
        kappa = -2 * self.on_grid.rate.real
        return Absorption(self.shape.weights, kappa.reshape(sites, -1), stimulated.reshape(sites, -1), power.ravel())

    def light(self) -> LocalLight:
        return self._light(self.shape, self.on_grid)

    def light_for(self, medium: GriddedMedium) -> LocalLight:
        """The light on other grids."""
        frequencies = medium.detail.frequencies
        return self._light(
            medium.shape, self.on_grid if frequencies == self.frequencies else self.transport(frequencies.w)
        )

    def _light(self, shape: Shape, transport: Transport) -> LocalLight:
        rate, diffuse = self.laser_rate, diagonal(transport.flights.mean(transport.light))
        failures.require_finite(rate, diffuse)
        if not np.array_equal(shape.weights, self.shape.weights):
            rate, diffuse = (self.shape.interpolated(field, shape) for field in (rate, diffuse))
        return LocalLight(self.emitter.rabi * shape.envelope * np.exp(shape.integration @ rate), np.maximum(diffuse, 0))
