"""The cone as the Fourier transform of the crossed light over the distance between the two ends of a path.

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
"""The bins in a factor e of the distance. Taking the light as even within each changes the cone by 2e-5 of its tip."""
_SEARCHED = 7
"""The angles in a factor e, among which the cone is searched for its half height."""


@dataclass(frozen=True, eq=False)
class ConeTransform:
    """`shortest` and `longest` bracket the lengths that shape the cone, and no path ends beyond the `farthest`."""

    asked: Array
    is_cut: bool
    shortest: float
    longest: float
    farthest: float

    @classmethod
    def of(cls, light: Illumination) -> "ConeTransform":
        problem = light.problem
        if problem.shape == "cloud":
            shortest, longest = min(problem.aspect, problem.waist or 1, 1) / (1 + light.free_paths), 1.0
        else:  # Light that a shift has taken off resonance flies very far.
            shortest, longest = min(problem.thickness, 1), max(problem.thickness / light.free_paths, problem.thickness)
        shortest = max(min(shortest, 1 / (problem.resolution or 1e-300)), 1e-3 * shortest)
        farthest = longest * (30 if problem.shape == "cloud" else 1e5)
        return cls(problem.angles, problem.azimuth is not None, shortest, longest, farthest)

    @property
    def closest(self) -> float:
        """Below this distance the bins are even."""
        return 1e-3 * self.shortest

    @cached_property
    def edges(self) -> Array:
        count = math.ceil(PER_BIN * math.asinh(self.farthest / self.closest))
        return self.closest * np.sinh(np.arange(count + 1) / PER_BIN)

    @cached_property
    def searched(self) -> Array:
        """The angles on one side, without the tip."""
        low, high = 1e-2 / self.longest, 30 / self.shortest
        return np.geomspace(low, high, math.ceil(_SEARCHED * math.log(high / low)))

    def __call__(self, by_distance: Array) -> dict[str, Array]:
        """The crossed light of each group of photons: at the tip, at the angles, and on each side for the search."""
        cone = by_distance[:, 0] @ self._even
        odd = by_distance[:, 1] @ self._odd if self.is_cut else 0 * cone
        asked = len(self.asked)
        return {
            "tip": by_distance[:, 0].sum(axis=1),
            "cone.crossed": (cone - odd)[:, :asked],
            "sides": np.stack([cone - odd, cone + odd], axis=1)[..., asked:],
        }

    def half_width(self, side: Array) -> tuple[float, float, int] | None:
        """For a side of the cone over its tip: the angle of its half height, its slope there, and the nearest index."""
        logs = np.log(self.searched)
        spline = CubicSpline(logs, side)
        if side[0] <= 0.5 or not len(crossings := spline.solve(0.5, extrapolate=False)):
            return None
        angle = math.exp(crossings[0])
        return angle, abs(float(spline(crossings[0], 1))) / angle, int(abs(logs - crossings[0]).argmin())

    @cached_property
    def _phases(self) -> Array:
        """q d at each edge and angle."""
        return np.outer(self.edges, np.clip(np.append(self.asked, self.searched), -1e100, 1e100))

    @cached_property
    def _even(self) -> Array:
        """The mean over each bin of cos(q d) along a cut, or else of J0(q d) over its ring."""
        if self.is_cut:
            return np.asarray(self._smeared * np.cos((self._phases[1:] + self._phases[:-1]) / 2))
        x = np.maximum(abs(self._phases), 1e-100)
        discs = self.edges[:, None] ** 2 * 2 * j1(x) / x
        return np.asarray(np.diff(discs, axis=0) / np.diff(self.edges**2)[:, None])

    @cached_property
    def _odd(self) -> Array:
        return np.asarray(self._smeared * np.sin((self._phases[1:] + self._phases[:-1]) / 2))

    @property
    def _smeared(self) -> Array:
        return np.sinc(np.diff(self._phases, axis=0) / math.tau)
