"""The range of a free parameter, and the coordinate in which it is fitted."""

import math
from dataclasses import dataclass
from itertools import product

Values = dict[str, float]
"""Parameters by their names."""


@dataclass(frozen=True)
class Range:
    """The coordinate is asinh(value / knee): linear below the `knee` and logarithmic above it.

    So a step of 1 is a large change anywhere, whatever the parameter's unit.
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
        """The coordinates of the bounds."""
        return self.coordinate(self.low), self.coordinate(self.high)

    def clipped(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def spread(self, step: float) -> list[float]:
        """At least three values from one bound to the other, whose coordinates are at most a `step` apart."""
        low, high = self.ends
        gaps = max(math.ceil((high - low) / step), 2)
        return [self.clipped(self.value(low + (high - low) * k / gaps)) for k in range(gaps + 1)]

    def bound_at(self, value: float) -> float | None:
        """The bound that a value has reached, if any. A minimiser only comes near it."""
        gaps = {bound: abs(self.coordinate(value) - self.coordinate(bound)) for bound in (self.low, self.high)}
        return next((bound for bound, gap in gaps.items() if gap < 1e-4), None)


def nodes(grids: dict[str, list[float]]) -> list[Values]:
    """Each combination of the values."""
    return [dict(zip(grids, node, strict=True)) for node in product(*grids.values())]
