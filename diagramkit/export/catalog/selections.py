"""A catalog is made here, from some products or from a stored catalog, under a filter."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import Filter, select
from diagramkit.errors import LimitError
from diagramkit.export.catalog.contents import Catalog, Entry, listed
from diagramkit.export.catalog.omissions import by_a_filter, of_a_selection
from diagramkit.graph.diagram import Product


def selected(products: list[Product], wanted: Filter, most: int) -> Catalog:
    """Return the diagrams of these products that pass. A search through more than `most` is refused."""
    select(products, wanted, most)  # Refuses now, and not on the first pass.
    diagrams, passing = partial(select, products, wanted, most), wanted.size(products)
    return Catalog(
        products=tuple(products),
        entries=partial(_without_values, diagrams),
        diagrams=diagrams,
        at_most=wanted.at_most(passing),
        merged=wanted.merge,
        left_out=(*of_a_selection(products, with_forbidden=not wanted.allowed), *_dropped_by(wanted, passing)),
    )


def filtered(stored: Catalog, wanted: Filter, most: int) -> Catalog:
    """Return the stored diagrams that pass, with any values that they have. Forbidden ones stay, asked for or not."""
    wanted.check_size(stored.at_most, most)
    if wanted.allowed is False:
        forbidden: list[Entry] = [(diagram, None) for diagram in stored if not diagram.allowed]
        stored = replace(stored, **listed(forbidden), at_most=len(forbidden))
    return replace(
        stored,
        entries=partial(_passing, stored.entries, wanted),
        diagrams=partial(_passing_diagrams, stored.diagrams, wanted),
        at_most=wanted.at_most(stored.at_most),
        merged=stored.merged or wanted.merge,
        left_out=tuple(dict.fromkeys((*stored.left_out, *_dropped_by(wanted, stored.at_most)))),
    )


def check_size(result: Catalog, most: int, advice: str) -> None:
    """Raise a LimitError if more than `most` diagrams pass."""
    if result.at_most > most and next(islice(result, most, None), None) is not None:
        raise LimitError(
            f"more than the limit of {most:,} diagrams pass the filters, of {result.at_most:,}. "
            f"{advice} or raise `max_diagrams`."
        )


def _dropped_by(wanted: Filter, passing: int) -> Iterator[str]:
    if wanted.allowed is False:
        yield "the allowed diagrams"
    yield from by_a_filter(wanted, passing)


# A catalog holds these as partial functions, which pickle where a closure would not.
def _without_values(diagrams: Callable[[], Iterator[Diagram]]) -> Iterator[Entry]:
    return ((diagram, None) for diagram in diagrams())


def _passing(entries: Callable[[], Iterator[Entry]], wanted: Filter) -> Iterator[Entry]:
    return wanted.apply(entries(), itemgetter(0))


def _passing_diagrams(diagrams: Callable[[], Iterator[Diagram]], wanted: Filter) -> Iterator[Diagram]:
    return wanted.apply(diagrams(), lambda diagram: diagram)
