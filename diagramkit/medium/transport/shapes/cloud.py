"""This module is the shape of a Gaussian cloud. Lengths are in its rms lengths, which makes it round.

Its flights are solved by Galerkin's method. The sites are a Gauss rule in (rho, z) at the azimuth 0. A field has a
value there for each harmonic exp(imφ), and between them it is a polynomial up to a total `degree`.
"""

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
from diagramkit.medium.transport.shapes.chords import Chords
from diagramkit.medium.transport.shapes.cloud_flights import CloudFlights, cloud_flights
from diagramkit.medium.transport.shapes.gaussian import SCALE, Panels
from diagramkit.medium.transport.shapes.shape import Absorption, Angles, Geometry, Rates, Shape, conserving
from diagramkit.medium.transport.shapes.sites import PROFILE_RHO, PROFILE_Z, Sites
from diagramkit.physics.equations import Array


@dataclass(frozen=True, eq=False)
class CloudShape:
    """This is the `Shape` of a cloud.

    `waist` is infinite for a plane wave. A cone is solved with so many `harmonics` on each side of the laser's.
    """

    polarisation: Polarisation
    chords: Chords
    waist: float
    harmonics: int

    @property
    def sites(self) -> Sites:
        return self.chords.sites

    @property
    def weights(self) -> Array:
        return self.chords.thickness * self.sites.weights

    @cached_property
    def envelope(self) -> Array:
        """Return the laser's relative amplitude. Where it is too faint to matter, it is kept from vanishing."""
        rho, _ = self.sites.points
        floor = 1e-8 if math.isfinite(self.waist) else 0.0
        return np.asarray(np.exp(-((rho / self.waist) ** 2)) + floor)

    @cached_property
    def integration(self) -> Array:
        beam = self.sites.beam
        return np.kron(np.diag(self._columns(self.sites.rho)), beam.integration(beam.t))

    def inward(self, rate: Array) -> Array:
        return np.linalg.solve(np.eye(len(rate)) - self._free_beams * rate, self._free_beams)

    def flights(self, rates: Rates, angles: Array, pairs: Array) -> Iterator[CloudFlights]:
        return cloud_flights(self.chords, self.polarisation, rates, angles, pairs, self.harmonics)

    def interpolated(self, values: Array, other: Shape) -> Array:
        return np.tensordot(self.sites.interpolation(*cast(CloudShape, other).sites.points), values, 1)

    def laser_readings(self, rate: Array) -> dict[str, Array]:
        sites, beam = self.sites, self.sites.beam
        rho, weights = sites.rho, sites.across
        rate = rate.reshape(len(rho), -1)  # The axes are (beam, z).
        lost = -np.expm1(self._columns(rho) * (rate @ beam.weights))
        on_the_axis = sites.radial_interpolation(np.zeros(1)) @ rate
        inside = beam.integration(PROFILE_Z) @ (sites.radial_interpolation(PROFILE_RHO) @ rate).T
        return {
            "extinction": weights * np.exp(rho**2 / 2 - 2 * (rho / self.waist) ** 2) @ lost,
            "transmission": np.exp(self._columns(np.zeros(1)) * (on_the_axis @ beam.weights))[0],
            "profile.laser": np.exp(self._columns(PROFILE_RHO) * inside - 2 * (PROFILE_RHO / self.waist) ** 2),
        }

    def _columns(self, rho: Array) -> Array:
        """Return the thickness along z at each distance from the axis."""
        return np.asarray(self.chords.thickness * np.exp(-(rho**2) / 2))

    @cached_property
    def _free_beams(self) -> Array:
        """Return Galerkin's form of the integral along z up to each site, as a matrix over the sites."""
        beam = self.sites.beam
        _, pairs, functions = beam.finely(0)
        return np.kron(np.diag(self._columns(self.sites.rho)), functions.T @ pairs @ functions / beam.weights[:, None])


@dataclass(frozen=True)
class CloudGridSizes:
    """These are the sizes at level 0, which nearly meet the default tolerance. A pair holds a and b."""

    degree: tuple[float, float] = (3, 1.3)
    """The degree is a + b √τ at the optical thickness τ, since the lit skin of a cloud gets thinner as τ grows."""
    beams: tuple[float, float] = (2.6, 1.7)
    """A narrow laser needs 2 + a + b ln(1 + s) beams for single scattering to 2e-3. It burns a steep hole."""
    narrow: float = 1.2
    """Up to this waist it needs all those beams. A wider laser needs fewer in proportion."""
    cosines: float = 4
    """A round cloud has so many bundles of chords. A flat or a long one gets |ln aspect| more."""
    angles: int = 5
    """The cone is solved at so many angles. Each level adds two."""


_GRIDS = CloudGridSizes()


@dataclass(frozen=True, eq=False)
class CloudGeometry:
    """This is the `Geometry` of a cloud. `path` is the laser's mean free path in weak light, as a column density.

    `is_saturated` selects the grids of strong light, and only these depend on the laser's `saturation`.
    """

    thickness: float
    polarisation: Polarisation
    path: float
    aspect: float = 1.0
    waist: float = math.inf
    saturation: float = 0.0
    in_a_field: bool = False
    is_saturated: bool = False

    is_endless = False
    together = ("rays", "sites")
    escapes = ("scattered",)

    @property
    def finest(self) -> GridLevels:
        if self.is_saturated:
            return {"rays": 4, "harmonics": 4, "sites": 3}
        return {"rays": 4, "harmonics": 6, "sites": 4}

    @property
    def widest(self) -> float:
        return 20 * self._width

    @property
    def facts(self) -> dict[str, Any]:
        return {"profile.z": self.aspect * PROFILE_Z, "profile.rho": PROFILE_RHO}

    @property
    def cut(self) -> dict[str, float]:
        return {}

    def for_strong_light(self, light: Absorption | None) -> "CloudGeometry":
        return replace(self, is_saturated=True)

    def with_deeper_cut(self) -> Geometry | None:
        return None

    def coarser(self, levels: GridLevels, refined: str) -> GridLevels:
        """Lower the shape's grids by a level. The rays are made for the sites, and so are judged on them."""
        lower = {"rays", "harmonics"} if refined == "rays" else {"rays", "harmonics", "sites"}
        coarser = {grid: level - 1 if grid in lower else level for grid, level in levels.items()}
        if refined == "noise" and math.isfinite(self.waist):  # Fewer sites miss what it does at the edge of the beam.
            coarser["sites"] = max(coarser["sites"], 0)
        return coarser

    def shape(self, levels: GridLevels) -> CloudShape:
        chords = self._chords(self._sites(levels["sites"]), levels["rays"])
        harmonics = (levels.get("harmonics", 0) + 1) * (1 if self.polarisation.basis is None else 2)
        return CloudShape(self.polarisation, chords, self.waist, harmonics)

    def angles(self, levels: GridLevels, widest: float) -> Angles:
        """Return the angles. From tip to wings a cone is t times a smooth function of t = 1/√(1 + q²/width²)."""
        number = max(_GRIDS.angles + 2 * levels["harmonics"], 4)
        nodes = np.cos(np.arange(number) * np.pi / (2 * number - 0.3)) ** 2
        through = BarycentricInterpolator(nodes, np.diag(1 / nodes), rng=0)

        def interpolation(angles: Array) -> Array:
            t = 1 / np.hypot(1, angles / self._width)
            return np.asarray(t[:, None] * through(t))

        return Angles(self._width * np.sqrt(1 / nodes**2 - 1), interpolation)

    @property
    def _width(self) -> float:
        """Return the typical width of the cone, which a narrow laser widens."""
        return 1.6 * math.hypot(1, 1 / self.waist)

    @property
    def _narrowness(self) -> float:
        """Return how many times the laser is narrower than the cloud, but at least 1."""
        return max(2 / self.waist, 1)

    def _sites(self, level: int) -> Sites:
        """Return the sites. Two degrees are one more polynomial in the radius, so each level adds at least two."""
        optical = self.thickness / (1 if self.is_saturated else self.path)
        start = (_GRIDS.degree[0] + _GRIDS.degree[1] * math.sqrt(optical)) * self._narrowness**0.2
        # In strong light each site costs much more, so there the degree is rounded down.
        degree = grown(start, level, by=2, rounded=int) if self.is_saturated else 2 * grown(start / 2, level)
        beams = degree // 2 + 1
        if math.isfinite(self.waist):
            saturation = self.saturation if self.is_saturated else 0.0
            for_laser = _GRIDS.beams[0] + _GRIDS.beams[1] * math.log1p(saturation)
            beams = max(beams, round(2 + for_laser * min(_GRIDS.narrow / self.waist, 1)) + 2 * level)
        return Sites(degree, beams, SCALE / self._narrowness)

    def _chords(self, sites: Sites, level: int) -> Chords:
        """Return the rays, which never get too few for the polynomials of the sites, whatever their level."""
        more = max(level, 0)
        least = sites.degree * self._narrowness**0.3
        points = max(least * 1.2**more, least + more)
        radii, around = int(points / 2) + 1 + more, math.ceil(points) + 1
        # Where the attenuation is an integrating factor, it must change little over a panel.
        line = Panels(round(points / 4 + 2.5) + more, 3) if self.is_saturated or self.in_a_field else Panels(1, around)
        bundles = round((_GRIDS.cosines + abs(math.log(self.aspect))) * 1.3**level)
        cosines, shares = _polar_rule(bundles, self.aspect)
        return Chords(self.thickness, self.aspect, sites, cosines, shares, radii, around, line)


def _polar_rule(number: int, aspect: float) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the cosines and the shares of the bundles.

    They are Gauss points in a polar angle that lies halfway between the true one and that in the round cloud.
    """
    angles, weights = (part[:number] for part in gauss(2 * number))
    sine, cosine = np.cos(np.pi / 2 * angles), -np.sin(np.pi / 2 * angles) * math.sqrt(aspect)
    length = np.hypot(sine, cosine)
    return tuple(cosine / length), tuple(conserving(cosine / length, weights * sine / length**3))
