"""This module ranks diagrams by what they contribute to the intensity."""

import math
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import InputError
from diagramkit.graph.orders import APART, order_names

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
    errors: Mapping[Diagram, float] = {}
    """This maps them to the absolute errors of their contributions. A ranking that was stored has none."""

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


def check_one_order(orders: Collection[int]) -> None:
    """Refuse to rank the diagrams of several orders."""
    if len(orders) > 1:
        raise InputError(
            f"order: a ranking takes one order, and these diagrams have the {order_names(orders)}. {APART} "
            f"Rank each on its own, as with `order='{max(orders)}'`."
        )


def multiplicity(diagram: Diagram, *, merged: bool) -> int:
    """Return how often a diagram counts: its weight, times the number that it stands for if it is merged."""
    return diagram.topology.weight * (diagram.symmetry_factor if merged else 1)


def contribution(diagram: Diagram, real_part: float, *, merged: bool) -> float:
    """Return what a diagram with this real part adds to the intensity."""
    return multiplicity(diagram, merged=merged) * real_part


def by_size(part: float) -> float:
    """Return a key that puts the greatest contribution first. Those that differ by rounding alone keep their order."""
    return -float(f"{abs(part):.9e}")


def total_error(diagram: Diagram, value: "Value", *, merged: bool) -> float:
    """Return the absolute error of a diagram's contribution."""
    return contribution(diagram, abs(value.total), merged=merged) * max(value.error, 10 * sys.float_info.epsilon)


def rank(values: Mapping[Diagram, "Value"], top: int, *, merged: bool) -> Ranking:
    """Keep the `top` diagrams, greatest contribution first."""
    parts = {diagram: contribution(diagram, value.total.real, merged=merged) for diagram, value in values.items()}
    errors = {diagram: total_error(diagram, value, merged=merged) for diagram, value in values.items()}
    kept = sorted(parts, key=lambda diagram: by_size(parts[diagram]))[:top]
    real_parts = {diagram: float(values[diagram].total.real) for diagram in kept}
    sums = math.fsum(parts.values()), math.fsum(errors.values())
    # Without their rules the keys are equal, and they pickle.
    return Ranking(len(parts), *sums, real_parts, {diagram.without_rules(): errors[diagram] for diagram in kept})


def ranking_document(ranking: Ranking, shares: list[Share]) -> dict[str, object]:
    """Return the sums of a ranking as JSON data. The `shares` are those of the diagrams that are listed."""
    rest = ranking.rest(shares)
    sums = {"ranked": ranking.ranked, "total": ranking.total, "error": ranking.error}
    return sums | {"rest": rest, "rest_share": ranking.over_total(rest)}


def share_document(share: Share) -> dict[str, object]:
    """Return the four numbers of a share as JSON data."""
    return {key: value for key, value in share._asdict().items() if key != "diagram"}
