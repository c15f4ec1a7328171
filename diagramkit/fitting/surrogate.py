"""This module is a smooth stand-in for the costly model, regressed on the few clouds that have been computed.

The regression is kriging: the mean of a Gaussian process. Any cone is a weighted sum of the computed ones. A precise
cloud counts for more than a rough one, and sampling noise is smoothed, so that a minimiser does not stumble on it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.fitting.ranges import Range, Values
from diagramkit.physics.equations import Array

_SMOOTHNESS = 2.0
"""This is the correlation length, in the coordinates of the ranges. A cone changes its trend over about a decade."""


@dataclass(frozen=True, eq=False)
class Computed:
    """A computed cloud has its `cone` C/L at the `ANGLES`, for some `values` of the parameters.

    Its `error` counts as three standard deviations. `rtol` was asked for, and `reached` is the least rtol that it
    meets.
    """

    values: Values
    cone: Array
    error: float
    rtol: float
    reached: float


@dataclass(frozen=True, eq=False)
class Surrogate:
    """A surrogate gives a cone for any values of its `axes`.

    These are the free parameters that change the cloud itself. There may be none.
    """

    axes: dict[str, Range]
    clouds: tuple[Computed, ...]

    def cone(self, values: Values) -> Array:
        """Return C/L at the `ANGLES`."""
        return np.asarray(self._weights(values) @ self._cones)

    def deviation(self, values: Values) -> float:
        """Return one standard deviation of the cone. The clouds share their grids or their seed, so errors add up.

        Where the regression is too stiff to follow the nearest cloud, the deviation is what that cloud is missed by.
        """
        nearest = self.dominant(values)
        miss = abs(self.cone(nearest.values) - nearest.cone).max()
        return float(max(abs(self._weights(values)) @ self._deviations, miss))

    def dominant(self, values: Values) -> Computed:
        """Return the cloud with the greatest weight."""
        return self.clouds[int(self._weights(values).argmax())]

    def distance(self, first: Values, second: Values) -> float:
        """Return the distance between two sets of values, in the coordinates of the axes."""
        return float(np.linalg.norm(self._place(first) - self._place(second)))

    def _place(self, values: Values) -> Array:
        """Return the coordinate along each axis."""
        return np.array([axis.coordinate(values[name]) for name, axis in self.axes.items()])

    def _weights(self, values: Values) -> Array:
        """Return the weight of each computed cloud in the cone for these values."""
        return np.asarray(self._inverse @ np.append(self._covariance(self._place(values)), 1))

    def _covariance(self, place: Array) -> Array:
        """Return the covariance of a place with each cloud, over the variance of the process."""
        return np.asarray(np.exp(-((self._places - place) ** 2).sum(axis=1) / (2 * _SMOOTHNESS**2)))

    @cached_property
    def _inverse(self) -> Array:
        """Return the inverse of the kriging equations, whose last row makes the weights sum to 1."""
        variation = max(2 * np.ptp(self._cones, axis=0).max(), self._deviations.max(), 1e-12)
        matrix = np.pad([self._covariance(place) for place in self._places], (0, 1), constant_values=1)
        matrix[-1, -1] = 0
        noise = np.append((self._deviations / variation) ** 2 + 1e-10, 0)
        return np.linalg.inv(matrix + np.diag(noise))[:-1]

    @cached_property
    def _places(self) -> Array:
        return np.array([self._place(cloud.values) for cloud in self.clouds])

    @cached_property
    def _cones(self) -> Array:
        return np.array([cloud.cone for cloud in self.clouds])

    @cached_property
    def _deviations(self) -> Array:
        return np.array([cloud.error / 3 for cloud in self.clouds])
