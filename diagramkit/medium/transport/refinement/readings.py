"""The results of one solution by name, with the arithmetic that comparing grids needs."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np


class Readings(dict[str, Any]):
    """A number or an array under each name. What one of two lacks counts as zero."""

    def __add__(self, other: "Readings") -> "Readings":
        return Readings({key: self.get(key, 0) + other.get(key, 0) for key in {**self, **other}})

    def __sub__(self, other: "Readings") -> "Readings":
        return self + other * -1

    def __mul__(self, factor: float) -> "Readings":
        return self._each(lambda value: factor * value)

    def greatest(self) -> "Readings":
        """The greatest magnitude in each. As an error it holds at every point, since one may be small by chance."""
        return self._each(lambda value: float(np.max(np.abs(value), initial=0)))

    def _each(self, function: Callable[[Any], Any]) -> "Readings":
        return Readings({key: function(value) for key, value in self.items()})


Budget = dict[str, Readings]
"""The errors by their source: a grid, or an approximation."""


def total(parts: Iterable[Readings]) -> Readings:
    return sum(parts, Readings())
