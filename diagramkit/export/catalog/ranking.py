"""This module ranks diagrams by what they contribute to the intensity."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from diagramkit.combiner.diagram import Diagram

if TYPE_CHECKING:
    from diagramkit.results import Value


class Share(NamedTuple):
    """This is a diagram's `contribution`, which is its weight times the real part of its total.

    `running_sum` adds the contributions down to this one. `share` and `running_share` are the two over the total of all
    that were ranked, or None if that is zero within its error. Contributions cancel, so a share can be negative or
    above 1.
    """

    diagram: Diagram
    contribution: float
    share: float | None
    running_sum: float
    running_share: float | None


class Ranking(NamedTuple):
    """A ranking knows how many diagrams were `ranked`, and the `total` of their contributions.

    `error` is the absolute error of that total.
    """

    ranked: int
    total: float
    error: float
    real_parts: Mapping[Diagram, float]
    """This maps each diagram that was kept to the real part of its total."""

    def over_total(self, part: float) -> float | None:
        """Return `part` as a share of the total, or None if the total is zero within its error."""
        return part / self.total if abs(self.total) > self.error else None

    def shares(self, diagrams: Iterable[Diagram], *, merged: bool) -> Iterator[Share]:
        running = 0.0
        for diagram in diagrams:
            part = contribution(diagram, self.real_parts[diagram], merged=merged)
            running += part
            yield Share(diagram, part, self.over_total(part), running, self.over_total(running))

    def rest(self, shares: list[Share]) -> float:
        """Return the sum of the contributions of the ranked diagrams that are not among the `shares`."""
        return self.total - math.fsum(share.contribution for share in shares) if len(shares) < self.ranked else 0.0


def contribution(diagram: Diagram, real_part: float, *, merged: bool) -> float:
    """Return the weight times the real part. A merged diagram contributes for all that it stands for."""
    return diagram.topology.weight * (diagram.symmetry_factor if merged else 1) * real_part


def total_error(diagram: Diagram, value: "Value", *, merged: bool) -> float:
    """Return the absolute error of a diagram's contribution."""
    return contribution(diagram, abs(value.total), merged=merged) * max(value.error, 10 * sys.float_info.epsilon)


def rank(values: Mapping[Diagram, "Value"], top: int, *, merged: bool) -> Ranking:
    """Keep the `top` diagrams, greatest contribution first. Those that differ by rounding alone keep their order."""
    parts = {diagram: contribution(diagram, value.total.real, merged=merged) for diagram, value in values.items()}
    error = math.fsum(total_error(diagram, value, merged=merged) for diagram, value in values.items())
    kept = sorted(parts, key=lambda diagram: -float(f"{abs(parts[diagram]):.9e}"))[:top]
    return Ranking(len(parts), math.fsum(parts.values()), error, {d: float(values[d].total.real) for d in kept})


def ranking_document(ranking: Ranking, shares: list[Share]) -> dict[str, object]:
    """Return the sums of a ranking as JSON data. The `shares` are those of the diagrams that are listed."""
    rest = ranking.rest(shares)
    sums = {"ranked": ranking.ranked, "total": ranking.total, "error": ranking.error}
    return sums | {"rest": rest, "rest_share": ranking.over_total(rest)}


def share_document(share: Share) -> dict[str, object]:
    """Return the four numbers of a share as JSON data."""
    return {key: value for key, value in share._asdict().items() if key != "diagram"}
