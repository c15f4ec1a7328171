"""This module holds what is asked of a medium, and derives the enhancement and the cone's width from readings."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import i0e

from diagramkit.medium.problem import rms_blur
from diagramkit.medium.transport.numerics import gauss
from diagramkit.medium.transport.refinement.combination import GridLevels
from diagramkit.medium.transport.refinement.readings import Readings
from diagramkit.medium.transport.shapes.shape import TIP, Geometry
from diagramkit.physics.equations import Array

_SEARCHED = 100
"""At so many angles the cone is searched for its half height."""
_NEARBY = 3
"""A change of the cone counts in full for the error at an angle that is within this factor."""
_BLUR_POINTS, _BLUR_WIDTHS = 64, 6
"""The detector's blur is a quadrature on so many points, within so many of its rms widths."""


@dataclass(frozen=True, eq=False)
class Observation:
    """An observation is a medium together with the frequencies and the angles at which it is seen.

    The reading `cone` has the crossed light at the `angles`, and then at the angles where its width is searched for.
    The reading `peak` is the maximum of the ladder spectrum, wherever it lies.

    Attributes:
        geometry: The medium and its grids in space.
        nu: The frequencies of the spectra.
        angles: The angles q of the cone.
        resolution: The full width at half maximum of the detector's blur.
        whole_cone: False if the crossed light is solved for in the exact backward direction alone.
    """

    geometry: Geometry
    nu: Array
    angles: Array
    resolution: float
    whole_cone: bool

    @property
    def grids(self) -> GridLevels:
        """Return the finest level of each of the shape's grids. The harmonics matter only to a whole cone."""
        return {grid: most for grid, most in self.geometry.finest.items() if self.whole_cone or grid != "harmonics"}

    def cone(self, levels: GridLevels) -> tuple[Array, Array]:
        """Return the angles to solve for, and the matrix that takes the crossed light there to the reading `cone`."""
        angles = np.append(abs(self.angles), self._searched)
        blur = rms_blur(self.resolution)
        widest = angles.max() + _BLUR_WIDTHS * blur
        nodes, interpolation = self.geometry.angles(levels, widest) if self.whole_cone else TIP
        if not blur or not self.whole_cone:
            return nodes, interpolation(angles)
        points = zip(*_blurred(angles, blur), strict=True)
        return nodes, np.asarray(sum(share[:, None] * interpolation(q) for q, share in points))

    def without_atoms(self) -> Readings:
        """Return the readings of an empty medium."""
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
        """Return the results that follow from the readings: the enhancement, and the cone with its width."""
        ladder = intensity(readings, "ladder") or math.inf  # Without light the enhancement is 1.
        cone = readings["cone"][: len(self.angles)]
        factors = {"enhancement": 1 + intensity(readings, "crossed") / ladder, "cone.enhancement": 1 + cone / ladder}
        return Readings(factors | {"cone.crossed": cone, "cone.width": self.width(readings)})

    def width(self, readings: Readings, shift: float = 0.0) -> float:
        """Return the full width of the cone at half its height plus a `shift`, or 0 if it has none."""
        searched = readings["cone"][len(self.angles) :]
        if not (self.whole_cone and searched[0]):
            return 0.0
        crossings = CubicSpline(self._searched, (searched - shift) / searched[0]).solve(0.5, extrapolate=False)
        return float(2 * crossings[0]) if len(crossings) else 0.0

    def greatest_nearby(self, change: Array) -> float:
        """Return the size of a change of the cone around the `angles`, since it may pass through zero at one of them.

        Angles within a factor `_NEARBY` count in full, and the others less, in the way that the wing falls.
        """
        asked = np.unique(abs(self.angles))[:, None]
        ratios = np.minimum(asked, self._searched) / np.maximum(asked, self._searched).clip(np.finfo(float).tiny)
        return float(np.max(np.minimum(_NEARBY * ratios, 1) * abs(change[len(self.angles) :]), initial=0))

    @cached_property
    def _searched(self) -> Array:
        """Return the angles among which the half height is searched for. They crowd at the tip.

        A slab of the optical thickness τ << 1 has its half height near √τ times the angle where its wing begins.
        """
        geometry = self.geometry
        widest = geometry.widest + 2 * self.resolution
        span = 6.0
        if geometry.is_endless:
            span = max(span, math.asinh(2 * math.sqrt(geometry.path / geometry.thickness)))
        count = _SEARCHED if self.whole_cone else 1
        return np.asarray(widest * np.sinh(np.linspace(0, span, count)) / math.sinh(span))


def intensity(readings: Readings, kind: str) -> float:
    """Return the sum of the elastic and the inelastic light, where `kind` is "ladder" or "crossed"."""
    return float(readings.get(f"{kind}.elastic", 0) + readings.get(f"{kind}.inelastic", 0))


def power_taken(readings: Readings) -> float:
    """Return the power that the atoms take from the laser."""
    return float(readings["extinction"] if "extinction" in readings else 1 - readings["coherent"])


def _blurred(angles: Array, blur: float) -> tuple[Array, Array]:
    """Return a quadrature for the mean of a round cone over a round Gaussian about each angle.

    The points crowd towards the tip. They and their shares have the axes (point, angle).
    """
    x, weights = (part[:, None] for part in gauss(_BLUR_POINTS))
    low, high = np.maximum(angles - _BLUR_WIDTHS * blur, 0), angles + _BLUR_WIDTHS * blur
    q = low + (high - low) * ((x + 1) / 2) ** 2
    shares = weights * (x + 1) * q * np.exp(-(((q - angles) / blur) ** 2) / 2) * i0e(q / blur * angles / blur)
    return q, shares / shares.sum(axis=0)
