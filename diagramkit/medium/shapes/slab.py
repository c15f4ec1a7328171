"""An endless slab. Its sites are depths, and its rays are discrete ordinates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from diagramkit.medium.numerics import STEP, gauss
from diagramkit.medium.polarisation import Polarisation
from diagramkit.medium.refinement.combination import GridLevels
from diagramkit.medium.shapes.depths import Depths
from diagramkit.medium.shapes.grazing import STEEPEST, Grazing, grazing
from diagramkit.medium.shapes.ordinates import Ordinates
from diagramkit.medium.shapes.shape import Absorption, Angles, Geometry, Rates, Shape, conserving
from diagramkit.medium.shapes.slab_flights import SlabFlights, profile_depths, slab_flights
from diagramkit.physics.equations import Array

_WIDEST = 1e12
"""So many widths from its tip, nothing is left of a cone."""


@dataclass(frozen=True, eq=False)
class SlabShape:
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


@dataclass(frozen=True, eq=False)
class SlabGeometry:
    """`path` is the laser's mean free path in weak light. `along` is None for weak light, which gets finer grids."""

    thickness: float
    polarisation: Polarisation
    path: float
    along: Grazing | None = None

    @property
    def finest(self) -> GridLevels:
        if self.polarisation.basis is not None:
            return {"directions": 4, "depths": 4}
        return {"directions": 6, "depths": 5 if self.along else 6}

    @property
    def is_endless(self) -> bool:
        return True

    @property
    def widest(self) -> float:
        return 5 / min(self.path, self.thickness)

    @property
    def facts(self) -> dict[str, Any]:
        flattest = self.along.flattest if self.along else 0.0
        return {"profile.depth": profile_depths(self.thickness), "flattest": flattest, "flattest_error": 0.0}

    def for_strong_light(self, light: Absorption | None) -> "SlabGeometry":
        """Until it is known how far the light gets, flights are cut."""
        return replace(self, along=grazing(light) if light else Grazing(1.0, STEEPEST))

    def deeper_cuts(self) -> dict[str, Geometry]:
        if not (self.along and self.along.flattest):
            return {}
        return {"flattest_error": replace(self, along=self.along._replace(flattest=2 * self.along.flattest))}

    def coarser(self, levels: GridLevels, refined: str) -> GridLevels:
        return levels

    def shape(self, levels: GridLevels) -> SlabShape:
        """Where a channel has no single scattering, a thin slab's light comes from flights as flat as it is thin."""
        polarised = self.polarisation.basis is not None
        optical, flattest = self.along or (self.thickness / self.path, 0.0)
        typical = float(np.clip(optical, 0 if polarised else 1e-3 if self.along else 1e-4, 1))
        if self.along:
            depths, skin = 3 + math.log1p(self.thickness) + max(optical - 3, 0) / 2, 1.0
            cosines = 4 if flattest else 5 - 0.7 * math.log(typical)
        elif polarised:  # Fewer depths leave the flights' eigenvectors more digits.
            depths, skin = 4 + 3.3 * math.log1p(optical), min(0.45 * self.path, self.thickness / 4)
            cosines = 7 - math.log(typical)
        else:
            depths, skin, cosines = 8 + 3 * math.log1p(optical), 0.3 * self.path, 10
        mu, shares = _directions(round(cosines * STEP ** levels["directions"]), typical / 10, flattest)
        shares = conserving(mu, shares) if polarised else shares
        more = 0 if self.polarisation.is_axial else max(levels["directions"], 0)
        return SlabShape(
            Depths(self.thickness, round(depths * STEP ** levels["depths"]), skin),
            Ordinates(self.polarisation, mu, shares, mu, more),
        )

    def angles(self, levels: GridLevels, widest: float) -> Angles:
        """Chebyshev points in asinh(q/width), in which the cone is even."""
        optical, density = (
            (self.along.depth, 1.2)
            if self.along
            else (self.thickness / self.path, 3 if self.polarisation.basis is None else 2)
        )
        width = min(optical, 2) / self.thickness
        end = math.asinh(min(widest / width, _WIDEST))
        points = np.sin(np.linspace(0, np.pi / 2, round(density * STEP ** levels["directions"] * (1.5 + end))))
        through = BarycentricInterpolator(points**2, np.eye(len(points)), rng=0)
        return Angles(width * np.sinh(end * points), lambda q: through(np.minimum(np.arcsinh(q / width) / end, 1) ** 2))


def _directions(number: int, typical: float, flattest: float) -> tuple[Array, Array]:
    """`number` Gauss points in ln(mu + `typical`), which are also crowded at mu = 1 for the wings of the cone.

    With `flattest`, the band next to mu = 0 gets two Gauss points instead. The lower one is `flattest`.
    """
    nodes, weights = gauss(number)
    pair = (gauss(2)[0] + 1) / 2
    band, t = flattest / pair[0], (nodes + 1) / 2
    shifted = (band + typical) * ((1 + typical) / (band + typical)) ** (t + t**2 - t**3)
    shares = weights * shifted * (1 - t) * (1 + 3 * t)
    mu, shares = shifted - typical, (1 - band) / 2 * shares / shares.sum()
    return (np.append(band * pair, mu), np.append([band / 4] * 2, shares)) if band else (mu, shares)
