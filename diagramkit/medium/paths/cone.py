"""This module gets the cone as the Fourier transform of the crossed light over the distance d between a path's ends.

Photons are tallied in bins of that distance, so any number of angles costs them nothing.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import j1

from diagramkit.medium.paths.laser import Illumination
from diagramkit.physics.equations import Array

PER_BIN = 50
"""A factor e of the distance has so many bins. Taking the light as even in each costs 2e-5 of the cone's tip."""
_SEARCHED = 7
"""The cone is searched for its half height at so many angles in a factor e."""


@dataclass(frozen=True, eq=False)
class ConeTransform:
    """This transform takes the crossed light by distance to the cone at the `asked` angles.

    `is_cut` is true for a cut through the cone, and false for the mean over the azimuth. `shortest` and `longest`
    bracket the lengths that shape the cone, and no path ends beyond the `farthest`.
    """

    asked: Array
    is_cut: bool
    shortest: float
    longest: float
    farthest: float

    @classmethod
    def of(cls, light: Illumination) -> "ConeTransform":
        problem = light.problem
        if problem.shape == "cloud":
            shortest = min(problem.aspect, problem.waist or 1, 1) / (1 + light.free_paths)
            longest = 1.0
        else:  # Light that a shift has taken off resonance flies very far.
            shortest = min(problem.thickness, 1)
            longest = max(problem.thickness / light.free_paths, problem.thickness)
        shortest = max(min(shortest, 1 / (problem.resolution or 1e-300)), 1e-3 * shortest)
        farthest = longest * (30 if problem.shape == "cloud" else 1e5)
        return cls(problem.angles, problem.azimuth is not None, shortest, longest, farthest)

    @property
    def closest(self) -> float:
        """Return the distance below which the bins are even."""
        return 1e-3 * self.shortest

    @cached_property
    def edges(self) -> Array:
        """Return the edges of the bins of the distance."""
        count = math.ceil(PER_BIN * math.asinh(self.farthest / self.closest))
        return self.closest * np.sinh(np.arange(count + 1) / PER_BIN)

    @cached_property
    def searched(self) -> Array:
        """Return the angles at which the half height is searched for, on one side and without the tip."""
        low, high = 1e-2 / self.longest, 30 / self.shortest
        return np.geomspace(low, high, math.ceil(_SEARCHED * math.log(high / low)))

    def __call__(self, by_distance: Array) -> dict[str, Array]:
        """Return each group's crossed light at the tip, at the asked angles, and at the searched ones on each side.

        `by_distance` has the axes (group, even or odd part, bin).
        """
        cone = by_distance[:, 0] @ self._even
        odd = by_distance[:, 1] @ self._odd if self.is_cut else 0 * cone
        asked = len(self.asked)
        return {
            "tip": by_distance[:, 0].sum(axis=1),
            "cone.crossed": (cone - odd)[:, :asked],
            "sides": np.stack([cone - odd, cone + odd], axis=1)[..., asked:],
        }

    def half_width(self, side: Array) -> tuple[float, float, int] | None:
        """Return the angle at which one side of the cone, divided by its tip, falls to 1/2, or None if it does not.

        With the angle come the slope there, and the index of the nearest searched angle.
        """
        logs = np.log(self.searched)
        spline = CubicSpline(logs, side)
        if side[0] <= 0.5:
            return None
        crossings = spline.solve(0.5, extrapolate=False)
        if not len(crossings):
            return None
        angle = math.exp(crossings[0])
        return angle, abs(float(spline(crossings[0], 1))) / angle, int(abs(logs - crossings[0]).argmin())

    @cached_property
    def _phases(self) -> Array:
        """Return q d, with the axes (edge, angle)."""
        return np.outer(self.edges, np.clip(np.append(self.asked, self.searched), -1e100, 1e100))

    @cached_property
    def _even(self) -> Array:
        """Return the mean over each bin of cos(q d) along a cut, or else of J0(q d) over its ring."""
        if self.is_cut:
            return np.asarray(self._smeared * np.cos((self._phases[1:] + self._phases[:-1]) / 2))
        x = np.maximum(abs(self._phases), 1e-100)
        discs = self.edges[:, None] ** 2 * 2 * j1(x) / x
        return np.asarray(np.diff(discs, axis=0) / np.diff(self.edges**2)[:, None])

    @cached_property
    def _odd(self) -> Array:
        """Return the mean over each bin of sin(q d) along a cut."""
        return np.asarray(self._smeared * np.sin((self._phases[1:] + self._phases[:-1]) / 2))

    @property
    def _smeared(self) -> Array:
        """Return the factor by which the mean over a bin lowers a sine or a cosine."""
        return np.sinc(np.diff(self._phases, axis=0) / math.tau)
