"""This module finds what filters and rules leave of each topology: all of its diagrams, some of them, or none."""

from collections import Counter
from collections.abc import Hashable, Sequence

from diagramkit.combiner.counting import loop_numbers
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import MAX_DIAGRAMS
from diagramkit.combiner.filters import Filter, select
from diagramkit.combiner.packed.symmetry import orbit
from diagramkit.combiner.rules import can_be_counted
from diagramkit.errors import LimitError
from diagramkit.evaluate.methods.problem import Summand, Summands
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology

MAX_SUMMED = 50_000
"""So many diagrams are summed one by one, unless `max_diagrams` is given."""


def remainders_of(
    products: Sequence[Product], wanted: Filter, max_diagrams: int | None, *, alike: bool
) -> dict[Topology, Summands]:
    """Return the diagrams that are left of each topology that is not left whole.

    If the atoms are `alike`, one diagram stands for all those that are left of its orbit. The result holds no
    function of the user's, so it can be sent to workers.
    """
    most = MAX_SUMMED if max_diagrams is None else max_diagrams
    broken, size = [], 0
    for product in products:
        if wanted.limit is None and wanted.keeps_all_of(product):
            continue
        broken.append(product)
        if not wanted.tried and can_be_counted(product.rules) and size <= most:  # Else the size is only a bound.
            size += wanted.size([product])
            if wanted.at_most(size) > most:
                raise _too_many(most)

    left: dict[Topology, list[Diagram]] = {product.topology: [] for product in broken}
    searched = MAX_DIAGRAMS if max_diagrams is None else max_diagrams
    for number, diagram in enumerate(select(broken, wanted, searched), 1):
        if number > most:
            raise _too_many(most)
        left[diagram.topology].append(diagram)
    return {
        topology: _summands(diagrams, alike=alike)
        for topology, diagrams in left.items()
        if len(diagrams) != loop_numbers(topology)[0]
    }


def _summands(diagrams: Sequence[Diagram], *, alike: bool) -> Summands:
    """Return the first diagram of each set that has one value, with the size of that set."""
    first: dict[Hashable, tuple[int, ...]] = {}
    times = Counter(first.setdefault(orbit(diagram) if alike else diagram.terms, diagram.terms) for diagram in diagrams)
    return tuple(map(Summand._make, times.items()))


def _too_many(most: int) -> LimitError:
    return LimitError(
        f"the selection leaves more than the limit of {most:,} diagrams to be summed one by one. "
        "Narrow it with `topology`, `max_power`, `boxes` or `limit`, or raise `max_diagrams`."
    )
