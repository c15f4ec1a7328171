"""This module is the quadrature over frequency. Frequencies count from the laser's, in units of gamma.

An array on the grid may end with one more entry, which is the weight of the elastic peak δ(w).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.physics.equations import Array

ELASTIC = -1
"""This is the index of the elastic entry, so `[:ELASTIC]` selects the inelastic spectrum."""

_NARROWEST = 0.1
"""Crowded frequencies are densest within this distance of 0."""


@dataclass(frozen=True)
class Frequencies:
    """This is the trapezoid rule from -`span` to `span`, in equal steps of w + `crowding` asinh(w/0.1).

    Each end also stands for a tail that falls as 1/w⁴.
    """

    step: float
    span: float
    crowding: float = 0.0

    def position(self, w: Array) -> Array:
        """Return how many steps each frequency lies from 0."""
        return np.asarray((w + self.crowding * np.arcsinh(w / _NARROWEST)) / self.step)

    @cached_property
    def w(self) -> Array:
        """Return the frequencies, which ascend and are symmetric about 0."""
        steps = np.arange(math.ceil(self.position(np.array(self.span))) + 1)
        w = np.zeros(len(steps))
        for _ in range(20):  # Newton's method rises steadily to the root of a concave function.
            w += (steps - self.position(w)) * self._spacing(w)
        return np.append(-w[:0:-1], w)

    @cached_property
    def weights(self) -> Array:
        weights = self._spacing(self.w)
        weights[[0, -1]] = weights[-1] / 2 + self.w[-1] / 3
        return weights

    @property
    def weights_with_elastic(self) -> Array:
        """Return the weights for an array that ends with the elastic entry."""
        return np.append(self.weights, 1)

    def _spacing(self, w: Array) -> Array:
        """Return the local distance between frequencies, which is the inverse slope of `position`."""
        return np.asarray(self.step / (1 + self.crowding / np.hypot(w, _NARROWEST)))
