"""This module holds the best fit on one surrogate, and finds its errors from the noise and from the model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Values
from diagramkit.fitting.search import Minimum, minima, variance
from diagramkit.fitting.surrogate import Surrogate
from diagramkit.physics.equations import Array

_UNDETERMINED = 1e4
"""No coordinate gets a greater error, so that a parameter without any effect has a finite one."""
_BUMPS = np.arange(-8, 8.1, 0.5)
"""The bumps of a cone's error stand at these asinh q. They make it alike within about a factor e of the angle."""
_NEAR = 0.3
"""At this distance from a cloud, in the coordinates of the ranges, the surrogate is no better for having it."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution is the best fit of a problem on one surrogate.

    `checked` has the values that the fit had before the last cloud, which was computed there. Errors have an entry for
    each free parameter, and are one standard deviation in that parameter's own unit.
    """

    problem: Problem
    surrogate: Surrogate
    checked: Values | None = None

    @cached_property
    def minima(self) -> list[Minimum]:
        return minima(self.problem, self.surrogate)

    @property
    def values(self) -> Values:
        """Return the parameters of the best fit."""
        return self.minima[0].values

    @property
    def noise(self) -> Array:
        """Return one standard deviation of each measured value."""
        return np.asarray(self.problem.sigma * variance(self.problem, self.minima[0]) ** 0.5)

    @property
    def deviation(self) -> float:
        """Return one standard deviation of the computed signal."""
        return self.values["scale"] * self.surrogate.deviation(self.values)

    @property
    def noise_errors(self) -> Array:
        """Return the errors that the noise of the data makes."""
        return np.asarray(self._slopes * np.sqrt(np.diag(self._covariance)))

    @cached_property
    def cloud_errors(self) -> Array:
        """Return how far the fit moves if the cone is off by a smooth random function of the size `deviation`.

        That function is a sum of independent bumps along asinh q. Unlike noise, it does not average out over the data.
        """
        q = self.problem.q(self.values, self.problem.angle)
        along = np.arcsinh(q if self.problem.is_cut else abs(q)).clip(_BUMPS[0], _BUMPS[-1])
        bumps = np.exp(-((along[:, None] - _BUMPS) ** 2))
        bumps *= self.deviation / np.linalg.norm(bumps, axis=1, keepdims=True)
        moves = self._covariance @ self.jacobian.T / self.noise @ bumps
        return np.asarray(self._slopes * np.linalg.norm(moves, axis=1))

    @property
    def surrogate_errors(self) -> Array:
        """Return the errors of interpolating between the clouds.

        The last cloud has moved the fit by what the surrogate had wrong. Away from that cloud, a share of this remains.
        """
        if self.checked is None:
            return np.zeros(len(self.problem.free))
        moves = np.array([abs(self.values[name] - self.checked[name]) for name in self.problem.free])
        return np.asarray(moves * min(self.surrogate.distance(self.values, self.checked) / _NEAR, 1))

    @property
    def model_errors(self) -> Array:
        """Return the errors of the clouds and of the surrogate together."""
        return np.asarray(np.hypot(self.cloud_errors, self.surrogate_errors))

    @property
    def errors(self) -> Array:
        """Return the errors of the noise and of the model together."""
        return np.asarray(np.hypot(self.noise_errors, self.model_errors))

    @property
    def correlations(self) -> Array:
        """Return the matrix of the correlations that the noise leaves between the parameters."""
        sizes = np.sqrt(np.diag(self._covariance))
        matrix = (self._covariance / np.outer(sizes, sizes)).clip(-1, 1)
        np.fill_diagonal(matrix, 1)
        return np.asarray(matrix)

    @cached_property
    def jacobian(self) -> Array:
        """Return the derivatives J of the signal over the noise, with a column for each coordinate."""
        return np.asarray(
            self.problem.jacobian(self.surrogate, self.values) * (self.problem.sigma / self.noise)[:, None]
        )

    @cached_property
    def _covariance(self) -> Array:
        """Return the covariance of the coordinates, (JᵀJ)⁻¹."""
        _, sizes, directions = np.linalg.svd(self.jacobian, full_matrices=False)
        scaled = directions / np.hypot(sizes, 1 / _UNDETERMINED)[:, None]
        return np.asarray(scaled.T @ scaled)

    @property
    def _slopes(self) -> Array:
        """Return the derivative of each parameter by its coordinate."""
        return np.array([np.hypot(span.knee, self.values[name]) for name, span in self.problem.free.items()])
