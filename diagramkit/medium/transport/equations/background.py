"""This module computes the laser E and the diffuse light I(n, w) that dressed atoms make.

It is the sum of all ladder diagrams, and our generalisation of Sec. IV B of the paper. With s the length along the ray
n, and with the blocks of `atom.dressed`,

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
from diagramkit.medium.transport.atom.dressed import DressedAtom
from diagramkit.medium.transport.atom.dressing import Detail, Dressing, Emitter
from diagramkit.medium.transport.atom.noise import Modes
from diagramkit.medium.transport.equations.transport import Transport, backscattered, diagonal
from diagramkit.medium.transport.frequencies import ELASTIC
from diagramkit.medium.transport.shapes.shape import Absorption, Shape
from diagramkit.physics.equations import Array

_AT_ONCE = 60
"""So many frequencies of a long spectrum are held in memory at once."""
_FAINT = 1e-4
"""The laser counts as a probe below this share of its intensity on the axis, and of the saturating intensity.

The linear response is then off by about this share.
"""


class LocalLight(NamedTuple):
    """This is the light in which the atoms are dressed.

    `laser` has E in its one component at each site. `diffuse` has the diagonal of Ibar, with the axes (site, frequency,
    component).
    """

    laser: Array
    diffuse: Array


@dataclass(frozen=True, eq=False)
class GriddedMedium:
    """These are atoms in a shape, with all their grids. Each linear system is solved to the `tolerance`."""

    emitter: Emitter
    shape: Shape
    detail: Detail
    tolerance: float


class Background:
    """A background holds the atoms that are dressed in the `given` light, and computes the light that they make."""

    def __init__(self, medium: GriddedMedium, dressings: Sequence[Dressing], given: LocalLight) -> None:
        self.medium, self.given = medium, given
        self.shape, self.emitter, self.frequencies = medium.shape, medium.emitter, medium.detail.frequencies
        self.atoms: list[DressedAtom] = []
        self._noise: list[list[tuple[Modes, Array]]] = []
        """Each site has the exponentials of each component, with their closing."""
        for dressing, laser, diffuse in zip(dressings, given.laser, given.diffuse, strict=True):
            atom, closings = dressing(laser, diffuse)
            self.atoms.append(atom)
            self._noise.append(list(zip(dressing.modes, closings, strict=True)))

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the light on the rays, which is large and which a worker quickly finds again."""
        return {key: value for key, value in vars(self).items() if key != "on_grid"}

    def transport(self, w: Array) -> Transport:
        """Return the transport of the inelastic light at the frequencies `w`, followed by that of the elastic light."""
        coupling = self.emitter.polarisation.coupling
        rate, scattering, source = [], [], []
        for atom, noise, diffuse in zip(self.atoms, self._noise, self.given.diffuse, strict=True):
            even, chi = atom.speckle.even, atom.susceptibility(np.append(w, 0))
            mean = np.tensordot(even, chi, 1)
            pairs = np.einsum("f,fwk,fwl->wkl", even, chi, chi.conj())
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
        """Return the transport at the frequencies on which the atoms are dressed."""
        return self.transport(self.frequencies.w)

    @cached_property
    def laser_rate(self) -> Array:
        """Return d ln E/dz at each site.

        Beside the beam the laser is only a probe, and is absorbed as the elastic light is. There the quotient S()/E
        would not do, since the reduced noise leaves the atom a small dipole even at E = 0.
        """
        driven = self.emitter.polarisation.driven
        dipoles = np.array([atom.speckle.odd @ atom.dipole[:, driven] for atom in self.atoms])
        is_probe = self.shape.envelope**2 * max(self.emitter.saturation, 1) < _FAINT
        return np.where(is_probe, self.on_grid.rate[:, ELASTIC, driven], 1j * dipoles / self.given.laser)

    def ladder_spectrum(self, nu: Array) -> Array:
        """Return the spectrum that leaves along -z, over rabi². Each frequency is sent through the finished medium."""
        parts = [self.transport(nu[start : start + _AT_ONCE]).ladder[:ELASTIC] for start in range(0, len(nu), _AT_ONCE)]
        return np.asarray(np.concatenate([np.zeros(0), *parts]) / self.emitter.rabi**2)

    def single(self) -> Array:
        """Return the emission that counts as single scattering, as a field on the sites.

        Of the light that an atom emits in the laser's component, it is the share that the atom took from the laser.
        """
        polarisation, emission = self.emitter.polarisation, self.on_grid.emission
        pair = polarisation.driven * (polarisation.size + 1)  # This is the pair (driven, driven).
        taken = -2 * self.laser_rate.real * abs(self.given.laser) ** 2
        emitted = polarisation.radiated * emission[:, :, pair, 0].real @ self.frequencies.weights_with_elastic
        single = np.zeros_like(emission)
        single[:, :, pair] = emission[:, :, pair] * (taken / np.maximum(emitted, taken / 2))[:, None, None]
        return single

    def undressed_saturation(self) -> float:
        """Return about the share by which the blocks are wrong, since atoms are dressed in Ibar's diagonal alone.

        It is the saturation by the largest entry off the diagonal, over 1 + s, in the mean over the detected light.
        """
        transport, weights = self.on_grid, self.frequencies.weights_with_elastic
        light = transport.flights.mean(transport.light)[..., 0].mT @ weights
        light = light.reshape(-1, *transport.scattering.shape[2:])  # The axes are (site, component, component).
        whole = self.emitter.saturating + abs(self.given.laser) ** 2 + np.trace(light, axis1=1, axis2=2).real
        shares = abs(np.triu(light, 1)).max(axis=(1, 2)) / whole
        seen = backscattered(self.shape, transport.rate, transport.emission * shares[:, None, None, None])
        return float(weights @ seen / (weights @ transport.ladder))

    def absorption(self) -> Absorption:
        """Return the absorption of each frequency in each component. Stimulated emission is π P(w)."""
        emission, sites = diagonal(self.on_grid.emission), len(self.atoms)
        stimulated = np.pi / self.emitter.polarisation.coupling * emission
        stimulated[:, ELASTIC] = 0
        power = self.frequencies.weights_with_elastic[:, None] * abs(np.tensordot(self.shape.weights, emission, 1))
        kappa = -2 * self.on_grid.rate.real
        return Absorption(self.shape.weights, kappa.reshape(sites, -1), stimulated.reshape(sites, -1), power.ravel())

    def light(self) -> LocalLight:
        """Return the light that the atoms make."""
        return self._light(self.shape, self.on_grid)

    def light_for(self, medium: GriddedMedium) -> LocalLight:
        """Return the light that the atoms make, on the grids of another `medium`."""
        frequencies = medium.detail.frequencies
        transport = self.on_grid if frequencies == self.frequencies else self.transport(frequencies.w)
        return self._light(medium.shape, transport)

    def _light(self, shape: Shape, transport: Transport) -> LocalLight:
        """Return the laser and the diffuse light of a transport, on the sites of a shape."""
        rate, diffuse = self.laser_rate, diagonal(transport.flights.mean(transport.light))
        failures.require_finite(rate, diffuse)
        if not np.array_equal(shape.weights, self.shape.weights):
            rate, diffuse = self.shape.interpolated(rate, shape), self.shape.interpolated(diffuse, shape)
        return LocalLight(self.emitter.rabi * shape.envelope * np.exp(shape.integration @ rate), np.maximum(diffuse, 0))
