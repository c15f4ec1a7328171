"""This module chooses among the diagrams of a selection, and refuses a search through too many."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from diagramkit.combiner.counting import Count, count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import EVERY, diagrams_of
from diagramkit.combiner.packed.symmetry import symmetry
from diagramkit.combiner.packed.tallies import Conditions, passing
from diagramkit.errors import LimitError, rounded
from diagramkit.graph.diagram import Product

MAX_DIAGRAMS = 1_000_000
_TRIED_FOR_EACH = 20
"""Elasticity is counted beforehand, but tried on each diagram. So many may be tried for each one within the limit."""
_MOST_ATOMS_TALLIED = 30
"""In a larger topology the first few diagrams that pass are found sooner than all of them are counted."""

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Filter:
    """A filter holds conditions that a diagram must all meet. None lets every diagram pass, also for `allowed`."""

    allowed: bool | None = True
    kind: str | None = None
    elastic: bool | None = None
    boxes: int | None = None
    max_power: int | None = None
    merge: bool = False
    where: Callable[[Diagram], object] | None = None
    limit: int | None = None

    @property
    def countable(self) -> Conditions:
        """The diagrams that meet these conditions can be counted without a list."""
        return Conditions(self.max_power, self.boxes, self.elastic, self.merge)

    def conditions(self) -> list[Callable[[Diagram], object]]:
        """Return the tests on single diagrams, with the cheapest first."""
        tests: list[Callable[[Diagram], object]] = []
        if self.kind is not None:
            tests.append(lambda diagram: diagram.topology.kind == self.kind)
        if self.boxes is not None:
            tests.append(lambda diagram: diagram.boxes == self.boxes)
        if self.max_power is not None:
            tests.append(partial(_starts_by, self.max_power))
        if self.elastic is not None:
            tests.append(lambda diagram: diagram.elastic is self.elastic)
        if self.merge:
            tests.append(lambda diagram: symmetry(diagram)[1])
        return tests if self.where is None else [*tests, self.where]

    def apply(self, items: Iterator[T], diagram_of: Callable[[T], Diagram]) -> Iterator[T]:
        """Return the items whose diagrams meet the conditions, up to the limit."""
        if tests := self.conditions():
            items = (item for item in items if all(test(diagram_of(item)) for test in tests))
        return items if self.limit is None else islice(items, self.limit)

    def products(self, products: Sequence[Product]) -> list[Product]:
        """Return the products that are of the wanted kind."""
        return [product for product in products if self.kind in (None, product.topology.kind)]

    def numbers(self, product: Product) -> tuple[int, int]:
        """Count the allowed and the forbidden diagrams that meet the countable conditions.

        With a limit, the two numbers may be upper bounds.
        """
        if self.countable != EVERY and (self.limit is None or product.topology.order <= _MOST_ATOMS_TALLIED):
            return passing(product.topology, self.countable)
        count = count_product(product)
        return count.allowed, count.forbidden if self.countable.admits_forbidden else 0

    def size(self, products: Sequence[Product]) -> int:
        """Return how many diagrams pass at most. Without `where` and a limit the number is exact."""
        return sum(self._size_of(product) for product in self.products(products))

    def _size_of(self, product: Product) -> int:
        allowed, forbidden = self.numbers(product)
        if self.allowed is None:
            return allowed + forbidden
        return allowed if self.allowed else forbidden

    def at_most(self, size: int) -> int:
        """Return how many of `size` diagrams the limit lets through."""
        return size if self.limit is None else min(size, self.limit)

    def check_size(self, size: int, most: int) -> None:
        """Raise a LimitError if the limit lets more than `most` of `size` diagrams through."""
        if self.at_most(size) > most:
            raise _too_many(size, most)


def select(products: Sequence[Product], wanted: Filter, max_diagrams: int | None = None) -> Iterator[Diagram]:
    """Return the diagrams that pass, lazily. A search through more than `max_diagrams` is refused."""
    verdicts = (True, False) if wanted.allowed is None else (wanted.allowed,)
    found: Iterator[Diagram] = chain.from_iterable(
        diagrams_of(product, wanted.countable, forbidden=not allowed)
        for product in wanted.products(products)
        for allowed in verdicts
        if wanted.countable == EVERY or replace(wanted, allowed=allowed).size([product])
    )

    def bounded(found: Iterator[Diagram], size: int, most: int) -> Iterator[Diagram]:
        """Refuse a search through more than `most` diagrams: at once, or under a limit when it gets that far."""
        wanted.check_size(size, most)
        return found if size <= most else _cut_off(found, size, most)

    # The walk does not judge elasticity, so it goes through more diagrams than pass. Those have a bound of their own.
    if wanted.elastic is not None:
        if max_diagrams is not None:
            searched = [product for product in products if wanted.size([product])]
            tried = replace(wanted, elastic=None).size(searched)
            if wanted.size(products) <= max_diagrams or wanted.limit is not None:
                found = bounded(found, tried, _TRIED_FOR_EACH * max_diagrams)
        found = (diagram for diagram in found if diagram.elastic is wanted.elastic)
    if max_diagrams is not None:
        found = bounded(found, wanted.size(products), max_diagrams)
    return Filter(where=wanted.where, limit=wanted.limit).apply(found, lambda diagram: diagram)


def count_passing(products: Sequence[Product], wanted: Filter, max_diagrams: int | None = None) -> list[Count]:
    """Return the counts of the topologies in which a diagram passes. Only `where` and a limit need a list."""
    products = wanted.products(products)
    if wanted.where is None and wanted.limit is None:
        if wanted.countable == EVERY:
            return list(map(count_product, products))
        numbers = list(map(wanted.numbers, products))
    else:
        allowed, forbidden = (
            Counter(diagram.product for diagram in select(products, replace(wanted, allowed=verdict), max_diagrams))
            for verdict in (True, False)
        )
        numbers = [(allowed[product], forbidden[product]) for product in products]
    return [
        replace(count_product(product), products=sum(pair), allowed=pair[0], forbidden=pair[1])
        for product, pair in zip(products, numbers, strict=True)
        if any(pair)
    ]


def _starts_by(max_power: int, diagram: Diagram) -> bool:
    """Tell whether a diagram is allowed and has at most this leading power."""
    power = diagram.leading_power
    return power is not None and power <= max_power


def _cut_off(found: Iterator[Diagram], size: int, most: int) -> Iterator[Diagram]:
    """Yield the first `most` diagrams, and raise a LimitError if there is one more."""
    yield from islice(found, most)
    if next(found, None) is not None:
        raise _too_many(size, most)


def _too_many(size: int, most: int) -> LimitError:
    return LimitError(
        f"the selection has {rounded(size)} diagrams to go through, past the limit of {most:,}. "
        "Narrow it with `topology`, `max_power`, `boxes` or `limit`, or raise `max_diagrams`."
    )
