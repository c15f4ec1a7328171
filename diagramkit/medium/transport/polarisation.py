"""The components in which a medium holds its light."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.physics.equations import Array
from diagramkit.physics.levels import SPHERICAL
from diagramkit.physics.polarisation import components
from diagramkit.physics.setup import Setup


@dataclass(frozen=True, eq=False)
class Polarisation:
    """A field is Σ c_k basis[k], and `laser` and `detector` are such components. Scalar light has one, and no basis."""

    basis: Array | None
    laser: Array
    detector: Array

    @classmethod
    def of(cls, setup: Setup, *, saturating: bool) -> "Polarisation":
        """A basis in which the medium's response is diagonal: the spherical one, unless linear light saturates it."""
        if setup.transition is None:
            return cls(None, np.ones(1), np.ones(1))
        laser, detector = (np.array(vector, complex) for vector in setup.polarisations)
        basis = SPHERICAL
        if saturating and is_linear(setup):
            x, y = (laser / max(laser, key=abs)).real * max(abs(laser))
            basis = np.array([[x, y, 0], [0, 0, 1], [-y, x, 0]])
        return cls(basis, components(laser, basis), components(detector, basis))

    @property
    def size(self) -> int:
        return len(self.laser)

    @property
    def coupling(self) -> int:
        """K, the light that a unit dipole sends along a ray."""
        return 4 if self.basis is None else 6

    @property
    def radiated(self) -> float:
        """The share of a source that is across the ray, in the mean over directions."""
        return 4 / self.coupling

    @property
    def driven(self) -> int:
        """The component that the laser is strongest in. A saturating laser has no other."""
        return int(np.argmax(abs(self.laser)))

    @property
    def transverse(self) -> Array:
        """Whether a beam along z can have each component."""
        return np.ones(1, bool) if self.basis is None else self.basis[:, 2] == 0

    @cached_property
    def is_axial(self) -> bool:
        """Whether the medium's response keeps angular momentum about z."""
        return self.basis is None or np.array_equal(self.basis, SPHERICAL)

    @property
    def is_circular(self) -> bool:
        """Whether the whole experiment, with its laser and its detector, does."""
        return self.is_axial and np.count_nonzero(self.laser) == np.count_nonzero(self.detector) == 1

    def spins(self, *, conjugate: bool) -> Array:
        """The angular momentum of each pair of components, where the second may be that of a conjugate field."""
        spin = np.arange(self.size) - self.size // 2
        return np.asarray(np.add.outer(spin, -spin if conjugate else spin).ravel())

    def across(self, cosine: Array, azimuth: Array | float = 0.0) -> Array:
        """The matrices that take components to those across a ray, along its polar and its azimuthal unit vector."""
        cosine, azimuth = np.broadcast_arrays(cosine, azimuth)
        if self.basis is None:
            return np.ones((*cosine.shape, 1, 1))
        cos, sin = np.cos(azimuth), np.sin(azimuth)
        axes = [[cosine * cos, cosine * sin, -np.sqrt(1 - cosine**2)], [-sin, cos, 0 * cos]]
        return np.asarray(np.einsum("ac...,kc->...ak", axes, self.basis))


def is_linear(setup: Setup) -> bool:
    """Whether the laser is linearly polarised."""
    x, y = map(complex, setup.polarisations[0])
    return abs((x * y.conjugate()).imag) < 1e-14
