"""What is asked of a medium, and the results that follow from the readings of a solution."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import i0e

from diagramkit.medium.transport.numerics import gauss
from diagramkit.medium.transport.refinement.combination import GridLevels
from diagramkit.medium.transport.refinement.readings import Readings
from diagramkit.medium.transport.shapes.shape import TIP, Geometry
from diagramkit.physics.equations import Array

_SEARCHED = 100
"""At so many angles the cone is searched for its half height."""
_NEARBY = 3
_BLUR_POINTS, _BLUR_WIDTHS = 64, 6
"""The detector's blur is a quadrature on so many points, within so many of its rms widths."""


@dataclass(frozen=True, eq=False)
class Observation:
    """`resolution` is the full width at half maximum of the detector's blur.

    The reading `cone` has the crossed light at the `angles`, and then at those where its width is searched for.
    Without `whole_cone` it is solved for at the tip alone. `peak` is that of the ladder spectrum, wherever it lies.
    """

    geometry: Geometry
    nu: Array
    angles: Array
    resolution: float
    whole_cone: bool

    @property
    def grids(self) -> GridLevels:
        """The finest levels of the grids that matter."""
        return {grid: most for grid, most in self.geometry.finest.items() if self.whole_cone or grid != "harmonics"}

    def cone(self, levels: GridLevels) -> tuple[Array, Array]:
        """The angles to solve for, and the matrix that takes the crossed light there to the reading."""
        angles, blur = np.append(abs(self.angles), self._searched), self.resolution / math.sqrt(8 * math.log(2))
        widest = angles.max() + _BLUR_WIDTHS * blur
        nodes, interpolation = self.geometry.angles(levels, widest) if self.whole_cone else TIP
        if not blur or not self.whole_cone:
            return nodes, interpolation(angles)
        points = zip(*_blurred(angles, blur), strict=True)
        return nodes, np.asarray(sum(share[:, None] * interpolation(q) for q, share in points))

    def without_atoms(self) -> Readings:
        """The readings of an empty medium."""
        shape = self.geometry.shape(dict.fromkeys(self.geometry.finest, 0))
        laser = Readings(shape.laser_readings(np.zeros(len(shape.weights))))
        light = [f"{kind}.{part}" for kind in ("ladder", "crossed") for part in ("elastic", "inelastic")]
        return Readings(
            laser
            | dict.fromkeys([*light, "single", *self.geometry.escapes], 0.0)
            | dict.fromkeys(("profile.elastic", "profile.inelastic"), 0 * laser["profile.laser"])
            | dict.fromkeys(("ladder.spectrum", "crossed.spectrum"), np.zeros(len(self.nu)))
            | {"cone": np.zeros(len(self.angles) + len(self._searched))}
        )

    def derived(self, readings: Readings) -> Readings:
        """The results that are no readings themselves."""
        ladder, cone = intensity(readings, "ladder") or math.inf, readings["cone"][: len(self.angles)]
        factors = {"enhancement": 1 + intensity(readings, "crossed") / ladder, "cone.enhancement": 1 + cone / ladder}
        return Readings(factors | {"cone.crossed": cone, "cone.width": self.width(readings)})

    def width(self, readings: Readings, shift: float = 0.0) -> float:
        """That of the cone at half its height plus a `shift`, or 0 if there is none."""
        searched = readings["cone"][len(self.angles) :]
        if not (self.whole_cone and searched[0]):
            return 0.0
        crossings = CubicSpline(self._searched, (searched - shift) / searched[0]).solve(0.5, extrapolate=False)
        return float(2 * crossings[0]) if len(crossings) else 0.0

    def greatest_nearby(self, change: Array) -> float:
        """The size of a change of the cone around the `angles`, since it may pass through zero at one of them.

        Angles within a factor `_NEARBY` count in full, and the others less, in the way that the wing falls.
        """
        asked = np.unique(abs(self.angles))[:, None]
        ratios = np.minimum(asked, self._searched) / np.maximum(asked, self._searched).clip(np.finfo(float).tiny)
        return float(np.max(np.minimum(_NEARBY * ratios, 1) * abs(change[len(self.angles) :]), initial=0))

    @cached_property
    def _searched(self) -> Array:
        """They crowd at the tip. A slab of τ << 1 has its half height near √τ of the angle where its wing begins."""
        geometry = self.geometry
        widest, thinness = geometry.widest + 2 * self.resolution, geometry.path / geometry.thickness
        span = max(6, math.asinh(2 * math.sqrt(thinness)) * geometry.is_endless)
        return np.asarray(widest * np.sinh(np.linspace(0, span, _SEARCHED if self.whole_cone else 1)) / math.sinh(span))


def intensity(readings: Readings, kind: str) -> float:
    """The elastic and the inelastic light of the ladder or of the crossed line."""
    return float(readings.get(f"{kind}.elastic", 0) + readings.get(f"{kind}.inelastic", 0))


def power_taken(readings: Readings) -> float:
    """What the atoms take from the laser."""
    return float(readings["extinction"] if "extinction" in readings else 1 - readings["coherent"])


def _blurred(angles: Array, blur: float) -> tuple[Array, Array]:
    """The mean over a round Gaussian about each angle: points that crowd towards the tip, and their shares, as rows."""
    x, weights = (part[:, None] for part in gauss(_BLUR_POINTS))
    low, high = np.maximum(angles - _BLUR_WIDTHS * blur, 0), angles + _BLUR_WIDTHS * blur
    q = low + (high - low) * ((x + 1) / 2) ** 2
    shares = weights * (x + 1) * q * np.exp(-(((q - angles) / blur) ** 2) / 2) * i0e(q / blur * angles / blur)
    return q, shares / shares.sum(axis=0)
