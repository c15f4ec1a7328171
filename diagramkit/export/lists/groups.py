"""This module puts diagrams into groups, and adds up the contributions of each, so that their cancellation shows."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import natural_order
from diagramkit.combiner.packed.symmetry import orbit
from diagramkit.export.catalog.omissions import sentence
from diagramkit.export.catalog.ranking import Ranking, by_size, contribution
from diagramkit.export.lists.strong_drive import ExactSums
from diagramkit.export.lists.tables import Table, closing_of, with_share
from diagramkit.export.wording import contribution_text

if TYPE_CHECKING:
    from diagramkit.formulas.strong_drive import ExactContributions, LeadingTerm

_KEYS: dict[str, Callable[[Diagram], int | str | None]] = {
    "boxes": lambda diagram: diagram.boxes,
    "topology": lambda diagram: diagram.topology.notation,
    "leading-power": lambda diagram: diagram.leading_power,
}
GROUPINGS = (*_KEYS, "conjugates")


@dataclass(frozen=True, kw_only=True)
class Group:
    """A group has the `members` of one `order` that share a `key`. Their number is `diagrams`.

    Given a laser, `contribution` is the sum of theirs, with its absolute `error` and its `share` of the total.
    `magnitude` is the sum of their magnitudes, so it is far greater where they cancel.
    At strong drive the leading terms of these two sums are `strong_drive` and `strong_drive_magnitude`.
    """

    key: int | str
    order: int
    diagrams: int
    members: tuple[Diagram, ...] = field(repr=False)
    contribution: float | None = None
    magnitude: float | None = None
    error: float | None = None
    share: float | None = None
    strong_drive: "LeadingTerm | None" = None
    strong_drive_magnitude: "LeadingTerm | None" = None


class Groups(list[Group]):
    """This list holds the groups `by` one property. `left_out` says in words what is missing of their orders.

    With a laser or at strong drive, its `ranking` has the number of diagrams that were `ranked` and their `total`.
    """

    def __init__(
        self,
        groups: Iterable[Group],
        by: str,
        left_out: Iterable[str],
        *,
        merged: bool,
        ranking: Ranking | ExactSums | None = None,
        model: Sequence[str] = (),
        has_leading_powers: bool = True,
    ) -> None:
        super().__init__(groups)
        self.by, self.left_out, self.merged, self.ranking = by, tuple(left_out), merged, ranking
        self.model, self.has_leading_powers = tuple(model), has_leading_powers

    def _repr_html_(self) -> str:
        return table_of_groups(self).html()


def grouped(diagrams: Iterable[Diagram], by: str, *, merged: bool) -> list[Group]:
    """Put the diagrams of each order into groups. Keys that are numbers ascend, and the others come as they are met."""
    found: dict[tuple[int, Hashable], list[Diagram]] = defaultdict(list)
    for diagram in diagrams:
        shared = _pair(diagram, merged=merged) if by == "conjugates" else _KEYS[by](diagram)
        found[diagram.topology.order, shared].append(diagram)
    groups = []
    for (order, shared), members in found.items():
        if isinstance(shared, int | str):
            key = shared
        else:
            key = " + ".join(sorted((member.label for member in members), key=natural_order))
        groups.append(Group(key=key, order=order, diagrams=len(members), members=tuple(members)))
    return ascending(groups)


def ascending(groups: Iterable[Group]) -> list[Group]:
    """Sort groups by their order, and by their key if that is a number. The others stay as they are."""
    return sorted(groups, key=lambda group: (group.order, group.key if isinstance(group.key, int) else 0))


def _pair(diagram: Diagram, *, merged: bool) -> Hashable:
    """Return what a diagram shares only with its conjugate. If they are merged, any of an orbit may stand for it."""
    both = diagram, diagram.conjugate
    return frozenset(orbit(each) if merged else (each.topology, each.terms) for each in both)


def with_contributions(groups: Iterable[Group], ranking: Ranking, *, merged: bool) -> list[Group]:
    """Return the groups with their sums, the greatest first. The ranking must have kept all their members."""
    summed_up = []
    for group in groups:
        parts = [contribution(member, ranking.real_parts[member], merged=merged) for member in group.members]
        summed, magnitude = math.fsum(parts), math.fsum(map(abs, parts))
        error = math.fsum(ranking.errors[member] for member in group.members)
        share = ranking.over_total(summed)
        summed_up.append(replace(group, contribution=summed, magnitude=magnitude, error=error, share=share))
    return sorted(summed_up, key=lambda group: by_size(group.contribution or 0))


def with_leading_terms(groups: Iterable[Group], exact: "ExactContributions") -> list[Group]:
    """Return the groups with the leading terms of their sums, the greatest first."""
    sums = sorted(((exact.of_sum(group.members), group) for group in groups), key=lambda pair: pair[0].place)
    return [
        replace(group, strong_drive=term, strong_drive_magnitude=exact.of_magnitudes(group.members))
        for term, group in sums
    ]


def table_of_groups(groups: Groups) -> Table:
    """Return a row for each group, and below them what all diagrams add up to."""
    header = [groups.by.replace("-", " "), "diagrams"]
    rows = [[str(group.key), str(group.diagrams), *_cells_of_sums(group)] for group in groups]
    ranking = groups.ranking
    if isinstance(ranking, ExactSums):
        header += ["leading term", "sum of magnitudes"]
        closing = ranking.sentence
    elif ranking:
        header += ["contribution", "share", "sum of magnitudes"]
        shares = list(ranking.shares((member for group in groups for member in group.members), merged=groups.merged))
        closing = closing_of(ranking, shares)
    else:
        number = sum(group.diagrams for group in groups)
        closing = "1 diagram" if number == 1 else f"{number} diagrams"
    below = sentence(groups.left_out), closing
    if len({group.order for group in groups}) < 2:
        return Table(groups.model, header, rows, 1, below)
    rows = [[str(group.order), *row] for group, row in zip(groups, rows, strict=True)]
    return Table(groups.model, ["order", *header], rows, 2, below)


def _cells_of_sums(group: Group) -> list[str]:
    if group.strong_drive is not None:
        return [str(group.strong_drive), str(group.strong_drive_magnitude)]
    if group.contribution is None or group.magnitude is None or group.error is None:
        return []
    return [*with_share(group.contribution, group.error, group.share), contribution_text(group.magnitude, group.error)]
