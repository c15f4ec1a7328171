"""This function lists the diagrams of a selection."""

from collections.abc import Iterator

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import select
from diagramkit.options.commands import DiagramsOptions
from diagramkit.options.groups import Physics, Ranking
from diagramkit.options.selection import read_filter, read_max_diagrams, select_products
from diagramkit.options.signatures import takes


@takes(DiagramsOptions)
def diagrams(options: DiagramsOptions) -> Iterator[Diagram]:
    """List the diagrams of a selection, lazily and in a fixed order. Given a laser, those of one order are ranked.

    Returns:
        An iterator of Diagram. `catalog(top=...).shares()` gives the contributions of a ranking.

    Example:
        >>> list(dk.diagrams(2, allowed=False))
        [<Diagram (c2)(d2)>]
        >>> [diagram.label for diagram in dk.diagrams(3, kind="crossed", boxes=3)]
        ['(c3)(f5)(d3)', '(a2)(g9)(d3)']
    """
    wanted = read_filter(options, allowed=options.allowed)
    if options.given(Ranking, Physics):
        from diagramkit.api.catalogs import ranked_list  # Late, because counting does without numpy.

        return iter(ranked_list(options))
    most = read_max_diagrams(options, None)
    return select(select_products(options, max_power=wanted.max_power), wanted, most)
