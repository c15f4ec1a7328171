"""This module chooses the components of polarisation in which a medium holds its light."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.physics.equations import Array
from diagramkit.physics.levels import SPHERICAL
from diagramkit.physics.polarisation import components
from diagramkit.physics.setup import Setup


@dataclass(frozen=True, eq=False)
class Polarisation:
    """A field is Σ c_k basis[k], and `laser` and `detector` are such components c.

    `basis` has the axes (component, Cartesian axis). Scalar light has one component, and no basis.
    """

    basis: Array | None
    laser: Array
    detector: Array

    @classmethod
    def of(cls, setup: Setup, *, saturating: bool) -> "Polarisation":
        """Choose a basis in which the medium's response is diagonal.

        That is the spherical basis, unless linear light saturates the atoms.
        """
        if setup.transition is None:
            return cls(None, np.ones(1), np.ones(1))
        laser, detector = (np.array(vector, complex) for vector in setup.polarisations)
        basis = SPHERICAL
        if saturating and is_linear(setup):
            x, y = (laser / max(laser, key=abs)).real * max(abs(laser))  # The laser's direction, without its phase.
            basis = np.array([[x, y, 0], [0, 0, 1], [-y, x, 0]])
        return cls(basis, components(laser, basis), components(detector, basis))

    @property
    def size(self) -> int:
        """Return the number of components, which is 1 or 3."""
        return len(self.laser)

    @property
    def coupling(self) -> int:
        """Return the constant K, which turns the square of a dipole into the light that it sends along a ray."""
        return 4 if self.basis is None else 6

    @property
    def radiated(self) -> float:
        """Return the share of a source that lies across the ray, in the mean over directions."""
        return 4 / self.coupling

    @property
    def driven(self) -> int:
        """Return the component in which the laser is strongest. A saturating laser has no other."""
        return int(np.argmax(abs(self.laser)))

    @property
    def transverse(self) -> Array:
        """Return for each component whether a beam along z can have it."""
        return np.ones(1, bool) if self.basis is None else self.basis[:, 2] == 0

    @cached_property
    def is_axial(self) -> bool:
        """Return whether the medium's response conserves angular momentum about z."""
        return self.basis is None or np.array_equal(self.basis, SPHERICAL)

    @property
    def is_circular(self) -> bool:
        """Return whether the whole experiment, with its laser and its detector, is symmetric about z."""
        return self.is_axial and np.count_nonzero(self.laser) == np.count_nonzero(self.detector) == 1

    def spins(self, *, conjugate: bool) -> Array:
        """Return the angular momentum about z of each pair of components. The second may be of a `conjugate` field."""
        spin = np.arange(self.size) - self.size // 2
        return np.asarray(np.add.outer(spin, -spin if conjugate else spin).ravel())

    def across(self, cosine: Array, azimuth: Array | float = 0.0) -> Array:
        """Return the matrices that take components to those along a ray's polar and azimuthal unit vectors.

        They have the axes of the rays, and then (component across the ray, component of the basis).
        """
        cosine, azimuth = np.broadcast_arrays(cosine, azimuth)
        if self.basis is None:
            return np.ones((*cosine.shape, 1, 1))
        cos, sin = np.cos(azimuth), np.sin(azimuth)
        axes = [[cosine * cos, cosine * sin, -np.sqrt(1 - cosine**2)], [-sin, cos, 0 * cos]]
        return np.asarray(np.einsum("ac...,kc->...ak", axes, self.basis))


def is_linear(setup: Setup) -> bool:
    """Return whether the laser is linearly polarised."""
    x, y = map(complex, setup.polarisations[0])
    return abs((x * y.conjugate()).imag) < 1e-14
