"""This module has the range of a free parameter, and the coordinate in which that parameter is fitted."""

import math
from dataclasses import dataclass
from itertools import product

Values = dict[str, float]
"""Values are parameters by their names."""


@dataclass(frozen=True)
class Range:
    """A range has two bounds, and the coordinate asinh(value / knee).

    That is linear below the `knee` and logarithmic above it, so a step of 1 is a large change anywhere, whatever the
    unit.
    """

    low: float
    high: float
    knee: float

    def coordinate(self, value: float) -> float:
        return math.asinh(value / self.knee)

    def value(self, coordinate: float) -> float:
        return self.knee * math.sinh(coordinate)

    @property
    def ends(self) -> tuple[float, float]:
        """Return the coordinates of the bounds."""
        return self.coordinate(self.low), self.coordinate(self.high)

    def clipped(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def spread(self, step: float) -> list[float]:
        """Return at least three values from one bound to the other, whose coordinates are at most a `step` apart."""
        low, high = self.ends
        gaps = max(math.ceil((high - low) / step), 2)
        return [self.clipped(self.value(low + (high - low) * k / gaps)) for k in range(gaps + 1)]

    def bound_at(self, value: float) -> float | None:
        """Return the bound that a value has reached, if any. A minimiser only comes near it."""
        for bound in (self.low, self.high):
            if abs(self.coordinate(value) - self.coordinate(bound)) < 1e-4:
                return bound
        return None


def nodes(grids: dict[str, list[float]]) -> list[Values]:
    """Return each combination of the parameters' values."""
    return [dict(zip(grids, node, strict=True)) for node in product(*grids.values())]
