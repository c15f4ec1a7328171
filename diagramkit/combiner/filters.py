"""Choosing among the diagrams of a selection."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import diagrams_of
from diagramkit.combiner.packed.symmetry import symmetry
from diagramkit.errors import LimitError, rounded
from diagramkit.graph.diagram import Product

MAX_DIAGRAMS = 1_000_000

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Filter:
    """Conditions that a diagram must all meet. None lets every diagram pass, also for `allowed`."""

    allowed: bool | None = True
    kind: str | None = None
    elastic: bool | None = None
    boxes: int | None = None
    max_power: int | None = None
    merge: bool = False
    where: Callable[[Diagram], object] | None = None
    limit: int | None = None

    def conditions(self) -> list[Callable[[Diagram], object]]:
        """The tests on single diagrams, the cheapest first."""
        tests: list[Callable[[Diagram], object]] = []
        if self.kind is not None:
            tests.append(lambda diagram: diagram.topology.kind == self.kind)
        if self.boxes is not None:
            tests.append(lambda diagram: diagram.boxes == self.boxes)
        if (most := self.max_power) is not None:
            tests.append(lambda diagram: (power := diagram.leading_power) is not None and power <= most)
        if self.elastic is not None:
            tests.append(lambda diagram: diagram.elastic is self.elastic)
        if self.merge:
            tests.append(lambda diagram: symmetry(diagram)[1])
        return tests if self.where is None else [*tests, self.where]

    def apply(self, items: Iterator[T], diagram_of: Callable[[T], Diagram]) -> Iterator[T]:
        """The items whose diagrams meet the conditions, up to the limit."""
        if tests := self.conditions():
            items = (item for item in items if all(test(diagram_of(item)) for test in tests))
        return items if self.limit is None else islice(items, self.limit)

    def products(self, products: Sequence[Product]) -> list[Product]:
        return [product for product in products if self.kind in (None, product.topology.kind)]

    def size(self, products: Sequence[Product]) -> int:
        """How many diagrams are put to the conditions, if no limit ends the search."""
        counts = map(count_product, self.products(products))
        return sum({True: c.allowed, False: c.forbidden, None: c.products}[self.allowed] for c in counts)

    def at_most(self, size: int) -> int:
        return size if self.limit is None else min(size, self.limit)

    def check_size(self, size: int, most: int) -> None:
        if self.at_most(size) > most:
            raise _too_many(size, most)


def select(products: Sequence[Product], wanted: Filter, max_diagrams: int | None = None) -> Iterator[Diagram]:
    """The diagrams that pass, lazily. A search through more than `max_diagrams` is refused."""
    verdicts = (True, False) if wanted.allowed is None else (wanted.allowed,)
    found: Iterator[Diagram] = chain.from_iterable(
        diagrams_of(product, forbidden=not allowed) for product in wanted.products(products) for allowed in verdicts
    )
    if max_diagrams is not None and (size := wanted.size(products)) > max_diagrams:
        wanted.check_size(size, max_diagrams)
        found = _cut_off(found, size, max_diagrams)  # The limit may be reached in time.
    return wanted.apply(found, lambda diagram: diagram)


def _cut_off(found: Iterator[Diagram], size: int, most: int) -> Iterator[Diagram]:
    yield from islice(found, most)
    raise _too_many(size, most)


def _too_many(size: int, most: int) -> LimitError:
    return LimitError(
        f"the selection has {rounded(size)} diagrams to go through, past the limit of {most:,}. "
        "Narrow it with `topology`, `kind` or `limit`, or raise `max_diagrams`."
    )
