"""This function lists the diagrams of a selection. It imports late, because a plain list does without numpy."""

from collections.abc import Iterator
from typing import Literal

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import MAX_DIAGRAMS
from diagramkit.combiner.filters import Filter, select
from diagramkit.errors import InputError
from diagramkit.export.catalog.omissions import of_a_count
from diagramkit.export.lists.groups import GROUPINGS, Groups, grouped
from diagramkit.export.lists.strong_drive import StrongDrive
from diagramkit.graph.checks import require
from diagramkit.options.commands import DiagramsOptions
from diagramkit.options.declaration import inherited
from diagramkit.options.groups import AnyAtom, Laser, Ranking
from diagramkit.options.selection import read_filter, read_max_diagrams, select_products
from diagramkit.options.signatures import in_cases, takes
from diagramkit.parsing.arguments import word


class _InGroups(DiagramsOptions):
    group_by: str = inherited()


class _AtStrongDrive(DiagramsOptions):
    strong_drive: Literal[True] = inherited()


@in_cases((_InGroups, Groups), (_AtStrongDrive, StrongDrive), (DiagramsOptions, Iterator[Diagram]))  # type: ignore[type-abstract]
@takes(DiagramsOptions)
def diagrams(options: DiagramsOptions) -> Iterator[Diagram] | StrongDrive | Groups:
    """List the diagrams of a selection, lazily and in a fixed order. Given a laser, those of one order are ranked.

    Returns:
        An iterator of Diagram. `catalog(top=...).shares()` gives the contributions of a ranking. With `strong_drive` it
        is a list, whose own `strong_drive` maps each diagram to its leading term. With `group_by` it is a list of
        Group.

    Example:
        >>> list(dk.diagrams(2, allowed=False))
        [<Diagram (c2)(d2)>]
        >>> [diagram.label for diagram in dk.diagrams(3, kind="crossed", boxes=3)]
        ['(c3)(f5)(d3)', '(a2)(g9)(d3)']
        >>> [(group.key, group.diagrams) for group in dk.diagrams(2, group_by="boxes")]
        [(0, 7), (1, 9), (2, 2)]
        >>> dk.diagrams(1, strong_drive=True).strong_drive
        {<Diagram (a2)>: <Expression 1/2>, <Diagram (a1)>: <Expression 1/(2*s)>}
    """
    wanted = read_filter(options, allowed=options.allowed)
    by = _read_grouping(options, wanted)
    require(options.strong_drive in (True, False, None), "strong_drive", "True or False", options.strong_drive)
    if options.strong_drive:
        from diagramkit.api.cancellations import at_strong_drive

        return at_strong_drive(options, wanted, by)
    if options.given(Ranking, Laser) or (by and options.given(AnyAtom)):
        from diagramkit.api.cancellations import groups_with_a_laser
        from diagramkit.api.catalogs import ranked_list

        return groups_with_a_laser(options, wanted, by) if by else iter(ranked_list(options))
    if options.given(AnyAtom):
        from diagramkit.options.catalogs import read_atoms_of_a_list

        read_atoms_of_a_list(options)  # The diagrams are the same for every atom, but a bad one is still an error.
    products = select_products(options, max_power=wanted.max_power)
    if by is None:
        return select(products, wanted, read_max_diagrams(options, None))
    groups = grouped(select(products, wanted, read_max_diagrams(options, MAX_DIAGRAMS)), by, merged=wanted.merge)
    left_out = of_a_count(wanted, sum(group.diagrams for group in groups), products)
    return Groups(groups, by, left_out, merged=wanted.merge)


def _read_grouping(options: DiagramsOptions, wanted: Filter) -> str | None:
    if options.group_by is None:
        return None
    given = options.group_by.replace("_", "-") if isinstance(options.group_by, str) else options.group_by
    by = word("group_by", given, GROUPINGS)
    if by == "leading-power" and not wanted.allowed:
        raise InputError("group_by: a forbidden diagram has no leading power. Group by something else.")
    return by
