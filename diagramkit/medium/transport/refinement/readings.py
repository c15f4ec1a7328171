"""This module holds the readings of a solution, with the arithmetic that comparing grids needs."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np


class Readings(dict[str, Any]):
    """Readings are the results of one solution: a number or an array under each name, such as `ladder.elastic`.

    Changes and errors of results are held in the same way. In a sum or a difference, a missing name counts as zero.
    """

    def __add__(self, other: "Readings") -> "Readings":
        return Readings({key: self.get(key, 0) + other.get(key, 0) for key in {**self, **other}})

    def __sub__(self, other: "Readings") -> "Readings":
        return self + other * -1

    def __mul__(self, factor: float) -> "Readings":
        return self._each(lambda value: factor * value)

    def greatest(self) -> "Readings":
        """Return the greatest magnitude in each reading.

        As an error it holds at every point of an array, since a single point may have moved little by chance.
        """
        return self._each(lambda value: float(np.max(np.abs(value), initial=0)))

    def _each(self, function: Callable[[Any], Any]) -> "Readings":
        return Readings({key: function(value) for key, value in self.items()})


Budget = dict[str, Readings]
"""A budget lists errors by their source, which is a grid or an approximation."""


def total(parts: Iterable[Readings]) -> Readings:
    return sum(parts, Readings())
