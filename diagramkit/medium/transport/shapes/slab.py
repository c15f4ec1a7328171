"""This module is the shape of an endless slab. Its sites are depths, and its rays are discrete ordinates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from diagramkit.medium.transport.numerics import gauss, grown
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.medium.transport.refinement.combination import GridLevels
from diagramkit.medium.transport.shapes.depths import Depths
from diagramkit.medium.transport.shapes.grazing import STEEPEST, Grazing, grazing
from diagramkit.medium.transport.shapes.ordinates import Ordinates
from diagramkit.medium.transport.shapes.shape import Absorption, Angles, Geometry, Rates, Shape, conserving
from diagramkit.medium.transport.shapes.slab_flights import SlabFlights, profile_depths, slab_flights
from diagramkit.physics.equations import Array


@dataclass(frozen=True, eq=False)
class SlabShape:
    """This is the `Shape` of a slab."""

    depths: Depths
    ordinates: Ordinates

    @property
    def polarisation(self) -> Polarisation:
        return self.ordinates.polarisation

    @property
    def weights(self) -> Array:
        return self.depths.weights

    @property
    def envelope(self) -> Array:
        return np.ones(self.depths.number)

    @cached_property
    def integration(self) -> Array:
        return self.depths.integration(self.depths.z)

    def inward(self, rate: Array) -> Array:
        return np.linalg.inv(self.depths.derivative - np.diag(rate))

    def flights(self, rates: Rates, angles: Array, pairs: Array) -> Iterator[SlabFlights]:
        return slab_flights(self.depths, self.ordinates, rates, angles)

    def interpolated(self, values: Array, other: Shape) -> Array:
        return np.tensordot(self.depths.interpolation(cast(SlabShape, other).depths.z), values, 1)

    def laser_readings(self, rate: Array) -> dict[str, Array]:
        laser = np.exp(self.depths.integration(profile_depths(self.depths.thickness)) @ rate)
        return {"coherent": laser[-1], "profile.laser": laser}


@dataclass(frozen=True)
class SlabGridSizes:
    """These are the sizes at level 0, for a slab of the optical thickness τ. A pair holds a and b."""

    depths: tuple[float, float]
    """There are a + b ln(1 + τ) depths, since light changes on every scale from a free path to the thickness."""
    cosines: tuple[float, float]
    """A thin slab has a + b ln(1/τ) cosines, since its double scattering has flights as flat as it is thin."""
    angles: float
    """The cone is solved at so many angles for each factor e in the angle."""
    wing: float = 1e3
    """So many of its widths from the tip a cone is continued as 1/q."""


_WEAK = SlabGridSizes(depths=(8, 3), cosines=(10, 0.5), angles=3)
"""Scalar weak light costs so little that it starts with four digits."""
_WEAK_POLARISED = SlabGridSizes(depths=(4, 3.3), cosines=(7, 0.5), angles=2)
"""In polarised light a depth costs nine times the unknowns of scalar light."""
_WEAK_IN_A_FIELD = replace(_WEAK_POLARISED, cosines=(7, 1))
"""In a field the flights are solved ray by ray, and few depths leave their eigenvectors more digits."""
_SATURATED = SlabGridSizes(depths=(3, 1), cosines=(5, 0.7), angles=1.2, wing=100)
"""Every depth has an atom to dress, so these just meet the default tolerance. GMRES would not see a fainter wing."""
_CUT_COSINES = 4
"""Without the flattest flights, so many cosines are enough."""
_RIPPLED, _HURRY = 10, 2
"""Below this optical thickness in a field, each level past the first counts so many more for the cosines.

The light on single rays swings with the depth. These ripples cancel once there are about six cosines for each depth,
and until then they also spoil the depths' moves. The angles grow as fast, since the rotation of the light by the field
puts narrow shoulders on the cone.
"""
_WING_STEP = 2.5
"""Each level solves for the wing so many times farther out."""


@dataclass(frozen=True, eq=False)
class SlabGeometry:
    """This is the `Geometry` of a slab. `path` is the laser's mean free path in weak light.

    `along` says how far saturating light gets along the slab. It is None for weak light, which gets finer grids.
    """

    thickness: float
    polarisation: Polarisation
    path: float
    along: Grazing | None = None
    longest: float = 0.0
    """In a field this is the free path of the component farthest from its line, which sets the finest scales.

    It is 0 without a field.
    """

    is_endless = True
    escapes = ("reflected", "transmitted")

    @property
    def finest(self) -> GridLevels:
        if self.polarisation.basis is None:
            return {"directions": 6, "depths": 5 if self.along else 6}
        if self.along or self.longest:
            return {"directions": 3 if self._has_ripples else 4, "depths": 4}
        return {"directions": 6, "depths": 7}

    @property
    def widest(self) -> float:
        return 5 * self._wing

    @property
    def facts(self) -> dict[str, Any]:
        return {"profile.depth": profile_depths(self.thickness)} | self.cut

    @property
    def together(self) -> tuple[str, ...]:
        """Return the grids that are made for each other.

        In strong light the model of the noise is fitted on the frequencies, and a slab has much noise. In weak light
        the many angles follow the ripples that too few depths leave in the cone.
        """
        return ("frequencies", "noise") if self.along else ("directions", "depths")

    @property
    def cut(self) -> dict[str, float]:
        return {"flattest": self.along.flattest if self.along else 0.0}

    def for_strong_light(self, light: Absorption | None) -> "SlabGeometry":
        """Return the slab with the grids of strong light. Until it is known how far the light gets, flights are cut."""
        return replace(self, along=grazing(light) if light else Grazing(1.0, STEEPEST))

    def with_deeper_cut(self) -> Geometry | None:
        if not (self.along and self.along.compared):
            return None
        return replace(self, along=self.along._replace(flattest=self.along.compared))

    def coarser(self, levels: GridLevels, refined: str) -> GridLevels:
        return levels

    def shape(self, levels: GridLevels) -> SlabShape:
        return SlabShape(self._depths(levels["depths"]), self._ordinates(levels["directions"]))

    def angles(self, levels: GridLevels, widest: float) -> Angles:
        """Return Chebyshev points in asinh(q/width), in which the cone is even.

        What is interpolated is the cone over its wing 1/q, so that the wing has as many digits as the tip.
        """
        level, width = levels["directions"], min(self._optical, 2) / self.thickness
        if self._is_weak_in_a_field:
            width = min(width, 1 / self.longest)
        end = math.asinh(min(widest, self._wing * self._grids.wing * _WING_STEP**level) / width)
        points = np.sin(np.linspace(0, np.pi / 2, grown(self._grids.angles * (1.5 + end), self._steps(level))))
        nodes = width * np.sinh(end * points)
        through = BarycentricInterpolator(points**2, np.diag(np.hypot(self._wing, nodes)), rng=0)

        def interpolation(q: Array) -> Array:
            among_points = np.minimum(np.arcsinh(q / width) / end, 1)
            return np.asarray(through(among_points**2) / np.hypot(self._wing, q)[:, None])

        return Angles(nodes, interpolation)

    @property
    def _grids(self) -> SlabGridSizes:
        if self.along:
            return _SATURATED
        if self.polarisation.basis is None:
            return _WEAK
        return _WEAK_IN_A_FIELD if self.longest else _WEAK_POLARISED

    @property
    def _optical(self) -> float:
        """Return the thickness in free paths of the light that gets farthest."""
        return self.along.depth if self.along else self.thickness / self.path

    @property
    def _is_weak_in_a_field(self) -> bool:
        return bool(self.longest) and not self.along

    @property
    def _has_ripples(self) -> bool:
        """Return whether the cone needs many cosines.

        In a field each ray has its own free path, so the module `uniform` cannot help.
        """
        return self._is_weak_in_a_field and self._optical < _RIPPLED

    @property
    def _wing(self) -> float:
        """Return the angle from which the cone falls as 1/q."""
        return 1 / min(self.path, self.thickness)

    def _steps(self, level: int) -> int:
        """Return how often the cosines and the angles have grown at a level of the directions."""
        return level + _HURRY * max(level - 1, 0) if self._has_ripples else level

    def _depths(self, level: int) -> Depths:
        """Return the depths. They crowd within a skin at each face, of about the length over which light changes."""
        first, more = self._grids.depths
        if self.along:  # An opaque slab needs more, since its atoms differ from depth to depth.
            number, skin = first + more * math.log1p(self.thickness) + max(self._optical - 3, 0) / 2, 1.0
        else:
            number = first + more * math.log1p(self._optical)
            skin = 0.3 * self.path if self._grids is _WEAK else min(0.45 * self.path, self.thickness / 4)
        return Depths(self.thickness, grown(number, level), skin)

    def _ordinates(self, level: int) -> Ordinates:
        """Return the directions, which crowd at flights that are about as flat as the slab is thin."""
        first, more = self._grids.cosines
        typical, flattest = min(self._optical, 1), self.cut["flattest"]
        if self._is_weak_in_a_field:
            typical = min(typical, self.thickness / self.longest)
        number = _CUT_COSINES if flattest else first - more * math.log(typical)
        mu, shares = _directions(grown(number, self._steps(level)), typical / 10, flattest)
        if self.polarisation.basis is not None:
            shares = conserving(mu, shares)
        return Ordinates(self.polarisation, mu, shares, mu, 0 if self.polarisation.is_axial else max(level, 0))


def _directions(number: int, typical: float, flattest: float) -> tuple[Array, Array]:
    """Return the cosines mu and the shares of `number` Gauss points in ln(mu + `typical`).

    They are also crowded at mu = 1, for the wings of the cone. With `flattest`, the band next to mu = 0 gets two Gauss
    points of its own, and the lower one is `flattest`.
    """
    nodes, weights = gauss(number)
    pair = (gauss(2)[0] + 1) / 2
    band, t = flattest / pair[0], (nodes + 1) / 2
    shifted = (band + typical) * ((1 + typical) / (band + typical)) ** (t + t**2 - t**3)
    shares = weights * shifted * (1 - t) * (1 + 3 * t)
    mu, shares = shifted - typical, (1 - band) / 2 * shares / shares.sum()
    if not band:
        return mu, shares
    return np.append(band * pair, mu), np.append([band / 4] * 2, shares)
