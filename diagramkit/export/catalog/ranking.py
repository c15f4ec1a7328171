"""Ranking diagrams by what they contribute to the intensity."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from diagramkit.combiner.diagram import Diagram

if TYPE_CHECKING:
    from diagramkit.results import Value


class Share(NamedTuple):
    """A diagram's `contribution`, which is its weight times the real part of its total, and the sum down to it.

    `share` and `running_share` are these over the total of all that were ranked. They are None if that is zero within
    its error. Contributions cancel, so a share can be negative or above 1.
    """

    diagram: Diagram
    contribution: float
    share: float | None
    running_sum: float
    running_share: float | None


class Ranking(NamedTuple):
    """The number of diagrams that were `ranked`, and the `total` of their contributions with its absolute `error`."""

    ranked: int
    total: float
    error: float
    real_parts: Mapping[Diagram, float]
    """Those of the totals of the diagrams that were kept."""

    def over_total(self, part: float) -> float | None:
        return part / self.total if abs(self.total) > self.error else None

    def shares(self, diagrams: Iterable[Diagram], *, merged: bool) -> Iterator[Share]:
        running = 0.0
        for diagram in diagrams:
            part = contribution(diagram, self.real_parts[diagram], merged=merged)
            running += part
            yield Share(diagram, part, self.over_total(part), running, self.over_total(running))

    def rest(self, shares: list[Share]) -> float:
        """What the other diagrams add up to."""
        return self.total - math.fsum(share.contribution for share in shares) if len(shares) < self.ranked else 0.0


def contribution(diagram: Diagram, real_part: float, *, merged: bool) -> float:
    """A merged diagram contributes for all that it stands for."""
    return diagram.topology.weight * (diagram.symmetry_factor if merged else 1) * real_part


def total_error(diagram: Diagram, value: "Value", *, merged: bool) -> float:
    """The absolute error of a contribution."""
    return contribution(diagram, abs(value.total), merged=merged) * max(value.error, 10 * sys.float_info.epsilon)


def rank(values: Mapping[Diagram, "Value"], top: int, *, merged: bool) -> Ranking:
    """Its `real_parts` come greatest contribution first. Diagrams that differ by rounding alone keep their order."""
    parts = {diagram: contribution(diagram, value.total.real, merged=merged) for diagram, value in values.items()}
    error = math.fsum(total_error(diagram, value, merged=merged) for diagram, value in values.items())
    kept = sorted(parts, key=lambda diagram: -float(f"{abs(parts[diagram]):.9e}"))[:top]
    return Ranking(len(parts), math.fsum(parts.values()), error, {d: float(values[d].total.real) for d in kept})
