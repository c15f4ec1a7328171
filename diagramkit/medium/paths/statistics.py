"""This module takes means over independent groups of photons, and finds their errors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from diagramkit.physics.equations import Array

STANDARD_ERRORS = 3
"""An error is so many standard errors."""
_REFERENCES = ("ladder", "tip")
"""Other readings are divided by these."""


@dataclass(frozen=True, eq=False)
class Moments:
    """Moments are the sums over groups of photons from which means and errors follow.

    The first axis of each reading's `sums` has the sums of the reading, of its square, and of its product with each
    reference.
    """

    groups: int
    scatterings: int
    sums: dict[str, Array]

    @classmethod
    def of(cls, readings: dict[str, Array], scatterings: int) -> "Moments":
        """Sum readings that have a first axis along the groups."""
        references = [readings[name] for name in _REFERENCES]
        sums = {
            name: np.array([x.sum(axis=0), (x * x).sum(axis=0), *(np.tensordot(y, x, 1) for y in references)])
            for name, x in readings.items()
        }
        return cls(len(references[0]), scatterings, sums)

    def __add__(self, other: "Moments") -> "Moments":
        sums = {name: part + other.sums[name] for name, part in self.sums.items()}
        return Moments(self.groups + other.groups, self.scatterings + other.scatterings, sums)

    def mean(self, name: str) -> Any:
        return self.sums[name][0] / self.groups

    def error(self, name: str) -> Any:
        return self._error(self.sums[name][1] / self.groups - self.mean(name) ** 2)

    def ratio(self, name: str, reference: str) -> tuple[Any, Any]:
        """Return the mean of a reading over that of a reference, and its error. Noise that the two share cancels."""
        ratio = self.mean(name) / self.mean(reference)
        _, squares, *products = self.sums[name]
        scatter = squares - 2 * ratio * products[_REFERENCES.index(reference)] + ratio**2 * self.sums[reference][1]
        return ratio, self._error(scatter / self.groups) / abs(self.mean(reference))

    def _error(self, variance: Any) -> Any:
        return STANDARD_ERRORS * np.sqrt(np.maximum(variance, 0) / (self.groups - 1))
