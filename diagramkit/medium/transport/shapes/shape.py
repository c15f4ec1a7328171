"""This module declares all that the equations know of a shape.

Atoms are dressed at the sites, and light travels between them along rays. A field on the sites has the axes (site,
frequency, pair of components, view). The views are what a shape needs to give the light at some angles: one for each
angle, or one for each azimuthal harmonic. A field on the rays starts with its two components across the ray and the
frequency, and the rest of its axes are the shape's own.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.medium.transport.refinement.combination import GridLevels
from diagramkit.physics.equations import Array


class Rates(NamedTuple):
    """These are d ln(field)/ds of the first and of the second arrow of a pair, on (site, frequency, component).

    An axis of length 1 says that they do not depend on it. The second arrow may be that of a `conjugate` field.
    """

    first: Array
    second: Array
    conjugate: bool


class Flights(Protocol):
    """Flights carry light from one atom to the next."""

    pairs: Array
    """This says for each pair of components of a plane wave whether it is among the views."""
    entering: Array
    """Each view gets so much of a plane wave."""
    reading: Array
    """This matrix takes the views to all the angles that were asked for."""

    def spread(self, field: Array) -> Array:
        """Take a field from the sites to the rays."""

    def __call__(self, source: Array) -> Array:
        """Solve dL/ds = (first + second - i q·n) L + source along each ray, where nothing enters."""

    def mean(self, light: Array) -> Array:
        """Return the mean over directions of a field on the rays, which is a field on the sites."""

    def opposite(self, light: Array) -> Array:
        """Return the light in the opposite direction, at the same place."""

    def repeated(self, scattering: Array) -> Callable[[Array], Array] | None:
        """Return a function from a source to x = source + scattering mean(flights(x)), or None if GMRES is needed."""

    def escaping(self, emission: Array) -> dict[str, Array]:
        """Return the diffuse power that leaves at each frequency, under the name of each way out."""

    def profile(self, emission: Array) -> Array:
        """Return the mean |field|² of the diffuse light on the shape's profile, with the frequency on a last axis."""


class Shape(Protocol):
    """A shape is a medium on its grids. The laser runs along z, and lengths along a ray are column densities."""

    @property
    def polarisation(self) -> Polarisation: ...

    @property
    def weights(self) -> Array:
        """Return the weights of the sites, which sum to the thickness."""

    @property
    def envelope(self) -> Array:
        """Return the laser's relative amplitude at the sites, as it would be without atoms."""

    @property
    def integration(self) -> Array:
        """Return the matrix that integrates along z, from where the laser enters to each site."""

    def inward(self, rate: Array) -> Array:
        """Return the matrix that takes a source to the x with dx/dz = rate x + source, where nothing enters."""

    def flights(self, rates: Rates, angles: Array, pairs: Array) -> Iterator[Flights]:
        """Yield as many flights as it takes to cover the angles, and the `pairs` of components of a plane wave."""

    def interpolated(self, values: Array, other: "Shape") -> Array:
        """Take values that do not depend on the azimuth to the sites of the same medium on `other` grids."""

    def laser_readings(self, rate: Array) -> dict[str, Array]:
        """Return what becomes of a laser of unit power, from its d ln|E|²/dz at the sites."""


class Angles(NamedTuple):
    """A cone is solved at the `nodes`, starting with 0. `interpolation` gives the matrix to any other angles."""

    nodes: Array
    interpolation: Callable[[Array], Array]


TIP = Angles(np.zeros(1), lambda angles: np.ones((len(angles), 1)))
"""These angles are the exact backward direction alone."""


class Absorption(NamedTuple):
    """An absorption says how the atoms damp each kind of light, which is one frequency in one component.

    Attributes:
        weights: The weights of the sites.
        kappa: The rate of absorption less that of stimulated emission, with the axes (site, kind of light).
        stimulated: The rate of stimulated emission, with the same axes.
        power: The power that is emitted into each kind of light.
    """

    weights: Array
    kappa: Array
    stimulated: Array
    power: Array


class Geometry(Protocol):
    """A geometry is a medium before its grids are chosen. It makes the `Shape` for any levels of refinement."""

    @property
    def thickness(self) -> float: ...

    @property
    def polarisation(self) -> Polarisation: ...

    @property
    def path(self) -> float:
        """Return the laser's mean free path in weak light."""

    @property
    def finest(self) -> GridLevels:
        """Return the finest level of each of its grids."""

    @property
    def is_endless(self) -> bool:
        """Return whether its flights can be of any length, as those along a slab can."""

    @property
    def widest(self) -> float:
        """Return an angle at which the cone has fallen below half its height."""

    @property
    def facts(self) -> dict[str, Any]:
        """Return what it adds to the results without any error, such as the axes of its profile."""

    @property
    def cut(self) -> dict[str, float]:
        """Return those of the facts that say how its flattest flights had to be cut."""

    @property
    def escapes(self) -> tuple[str, ...]:
        """Return the names of the readings of the diffuse power that leaves."""

    @property
    def together(self) -> tuple[str, ...]:
        """Return the grids that are made for each other, so that the move of one depends on the other's level."""

    def coarser(self, levels: GridLevels, refined: str) -> GridLevels:
        """Return levels that are enough to see what it does to refine the grid `refined`."""

    def shape(self, levels: GridLevels) -> Shape:
        """Return the medium on the grids of these levels."""

    def for_strong_light(self, light: Absorption | None) -> "Geometry":
        """Return it with the grids of a saturated medium, which may depend on what is known of its `light`."""

    def with_deeper_cut(self) -> "Geometry | None":
        """Return it with fewer flat flights if the atoms amplify or nearly do, and otherwise None."""

    def angles(self, levels: GridLevels, widest: float) -> Angles:
        """Return the angles at which to solve a cone that is wanted up to the angle `widest`."""


def product(left: Array, right: Array) -> Array:
    """Return the matrix product of fields on the rays. A matrix of size 1 is a multiple of the identity."""
    if len(left) == 1 or len(right) == 1:
        return np.asarray(left * right)
    total = left[:, :1] * right[:1]
    total += left[:, 1:] * right[1:]
    return np.asarray(total)


def pairs_across(across: Array, *, conjugate: bool) -> Array:
    """Turn the matrices of `Polarisation.across` into those that act on pairs of components."""
    pairs = np.einsum("...ak,...bl->...abkl", across, across.conj() if conjugate else across)
    return np.asarray(pairs.reshape(*across.shape[:-2], across.shape[-2] ** 2, -1))


def conserving(cosines: Array, shares: Array) -> Array:
    """Correct a hemisphere's shares to sum to 1/2 and to give cos² its exact mean, so that a dipole loses no light."""
    powers = np.array([np.ones_like(cosines), cosines**2])
    return np.asarray(shares * (np.linalg.solve(powers * shares @ powers.T, [1 / 2, 1 / 6]) @ powers))
