"""Linear transport through the slab, for each frequency on its own. Nothing enters at the faces.

mu dI/dz = -kappa I + emission,        emission = source + scattering Ibar
"""

from dataclasses import dataclass, replace

import numpy as np

from diagramkit.evaluate.slab.grids import Depths, Directions
from diagramkit.physics.equations import Array

_PROFILE_DEPTHS = 32


@dataclass(frozen=True, eq=False)
class Medium:
    """The arrays have the axes (frequency, depth)."""

    depths: Depths
    kappa: Array
    scattering: Array
    source: Array

    def emission(self, directions: Directions) -> Array:
        flights = directions.mean(self._flights(directions).swapaxes(1, 2))
        matrix = np.eye(self.depths.number) - self.scattering[..., None] * flights
        return np.linalg.solve(matrix, self.source[..., None])[..., 0]

    def intensity(self, directions: Directions, emission: Array) -> Array:
        """I, with the axes (frequency, direction, depth)."""
        return np.asarray((self._flights(directions) @ emission[:, None, :, None])[..., 0])

    def backscattered(self, emission: Array) -> Array:
        """What leaves along -z, at each frequency."""
        reaching = np.linalg.solve(self.depths.flight(1.0, self.kappa), self.depths.entry)
        return np.asarray((reaching * emission) @ self.depths.weights)

    def fluxes(self, directions: Directions, intensity: Array) -> tuple[Array, Array]:
        """The diffuse power that leaves through the front and through the back, at each frequency."""
        front, back = self.depths.interpolation(np.array([0, self.depths.thickness]))
        inward, outward = np.split(intensity, 2, axis=1)
        cosines = directions.mu * directions.shares
        return outward @ front @ cosines, inward @ back @ cosines

    def profile(self, directions: Directions, emission: Array, z: Array) -> Array:
        """Ibar at the depths `z`. It is steep at the faces, so the last flight is taken on a finer grid."""
        depths = replace(self.depths, number=max(_PROFILE_DEPTHS, self.depths.number))
        onto = self.depths.interpolation(depths.z).T
        total = np.zeros((len(emission), depths.number))
        for mu, share in zip(*directions, strict=True):
            forward = depths.flight(mu, self.kappa @ onto)
            for flight in (forward, depths.backward(forward)):
                total += share * np.linalg.solve(flight, (emission @ onto)[..., None])[..., 0]
        return np.asarray(total @ depths.interpolation(z).T)

    def _flights(self, directions: Directions) -> Array:
        return self.depths.both_ways(np.linalg.inv(self.depths.flight(directions.mu, self.kappa[:, None])))
