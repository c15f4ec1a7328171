"""This module chooses among the diagrams of a selection, and refuses a search through too many."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count, islice
from typing import TypeVar

from diagramkit.combiner.counting import Count, count_listed, count_meeting, loop_numbers
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import EVERY, diagrams_of, every_diagram, too_many
from diagramkit.combiner.packed.symmetry import symmetry
from diagramkit.combiner.packed.tallies import Conditions, passing
from diagramkit.combiner.packed.weak_field import leading_power
from diagramkit.combiner.rules import can_be_counted, forbids_loops, is_the_papers, power_rule
from diagramkit.graph.diagram import Product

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
        return Conditions(self.max_power if _power_is_tallied() else None, self.boxes, self.elastic, self.merge)

    @property
    def tried(self) -> list[Callable[[Diagram], object]]:
        """These conditions, unlike the countable ones, can only be tried on each diagram."""
        tests: list[Callable[[Diagram], object]] = []
        if self.max_power is not None and not _power_is_tallied():
            tests.append(partial(_starts_by, self.max_power))
        return tests if self.where is None else [*tests, self.where]

    def keeps_all_of(self, product: Product) -> bool:
        """Tell whether it is known, without a list, that every diagram without a closed loop is left.

        Merging leaves none out. The limit is not looked at, since it holds for all products together.
        """
        if self.kind not in (None, product.topology.kind) or self.tried or not can_be_counted(product.rules):
            return False
        left = count_meeting(product, self.countable._replace(merge=False)).allowed
        return left == loop_numbers(product.topology)[0]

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

    def size(self, products: Sequence[Product]) -> int:
        """Return how many diagrams pass at most. The number is exact without `where`, a limit and a rule in Python."""
        return sum(self._size_of(product) for product in self.products(products))

    def _size_of(self, product: Product) -> int:
        conditions = self.countable
        if self.limit is not None and product.topology.order > _MOST_ATOMS_TALLIED:
            conditions = EVERY
        if can_be_counted(product.rules):
            counted = count_meeting(product, conditions)
            allowed, forbidden = counted.allowed, counted.forbidden
            both = allowed + forbidden
        else:  # Any verdict is possible, and a diagram with a loop has no tally of its power or its light.
            allowed = passing(product.topology, conditions)[0]
            with_a_loop = passing(product.topology, conditions._replace(max_power=None, elastic=None))[1]
            forbidden = both = allowed + with_a_loop
            if not forbids_loops():
                allowed = both
        if not self.countable.admits_forbidden:
            forbidden, both = 0, allowed
        return {True: allowed, False: forbidden, None: both}[self.allowed]

    def at_most(self, size: int) -> int:
        """Return how many of `size` diagrams the limit lets through."""
        return size if self.limit is None else min(size, self.limit)

    def check_size(self, size: int, most: int) -> None:
        """Raise a LimitError if the limit lets more than `most` of `size` diagrams through."""
        if self.at_most(size) > most:
            raise too_many(size, most)


def select(products: Sequence[Product], wanted: Filter, max_diagrams: int | None = None) -> Iterator[Diagram]:
    """Return the diagrams that pass, lazily. A search through more than `max_diagrams` is refused."""
    verdicts = (True, False) if wanted.allowed is None else (wanted.allowed,)
    missed = _patience(products, wanted, max_diagrams)
    found: Iterator[Diagram] = chain.from_iterable(
        diagrams_of(product, wanted.countable, forbidden=not allowed, missed=missed)
        for product in wanted.products(products)
        for allowed in verdicts
        if (wanted.countable == EVERY and not product.rules) or replace(wanted, allowed=allowed).size([product])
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
    for test in wanted.tried:
        found = filter(test, found)
    return found if wanted.limit is None else islice(found, wanted.limit)


def _patience(products: Sequence[Product], wanted: Filter, max_diagrams: int | None) -> Callable[[], None]:
    """Return a function to call for each diagram that a rule has been put to in vain. It refuses too many of them.

    The diagrams that a pattern forbids are counted beforehand, but have to be found among all the others.
    """
    if max_diagrams is None or all(is_the_papers(product.rules) for product in products):
        return lambda: None
    most, misses = max_diagrams, count(1)
    tried = replace(wanted, allowed=None, elastic=None)
    if all(can_be_counted(product.rules) for product in products):
        most *= _TRIED_FOR_EACH
        if wanted.allowed is False and wanted.limit is None:
            tried.check_size(tried.size([product for product in products if wanted.size([product])]), most)

    def missed() -> None:
        if next(misses) > most:
            raise too_many(tried.size(products), most)

    return missed


def count_passing(products: Sequence[Product], wanted: Filter, max_diagrams: int | None = None) -> list[Count]:
    """Return the counts of the topologies in which a diagram passes.

    Only `where`, a limit and a rule in Python need a list. A limit holds for the allowed and the forbidden apart.
    """
    products = wanted.products(products)
    if wanted.limit is not None:
        listed: dict[Product, list[Diagram]] = {product: [] for product in products}
        for verdict in (True, False):
            for diagram in select(products, replace(wanted, allowed=verdict), max_diagrams):
                listed[diagram.product].append(diagram)
        counts = [count_listed(product, diagrams) for product, diagrams in listed.items()]
    elif not wanted.tried and all(can_be_counted(product.rules) for product in products):
        counts = [count_meeting(product, wanted.countable) for product in products]
    else:
        if max_diagrams is not None:
            wanted.check_size(replace(wanted, allowed=True).size(products), max_diagrams)
        counts = [count_listed(product, _passing_once(product, wanted)) for product in products]
    return [counted for counted in counts if counted.products]


def _passing_once(product: Product, wanted: Filter) -> Iterator[Diagram]:
    """Return the allowed and the forbidden diagrams that pass, in a single walk, so that a rule sees each once."""
    if not wanted.size([product]):
        return iter(())
    return wanted.apply(every_diagram(product, wanted.countable._replace(elastic=None)), lambda diagram: diagram)


def _power_is_tallied() -> bool:
    """Tell whether the table's leading power is the one that the tallies know."""
    rule = power_rule()
    return rule is not None and rule.fast is leading_power


def _starts_by(max_power: int, diagram: Diagram) -> bool:
    """Tell whether a diagram is allowed and has at most this leading power."""
    power = diagram.leading_power
    return power is not None and power <= max_power


def _cut_off(found: Iterator[Diagram], size: int, most: int) -> Iterator[Diagram]:
    """Yield the first `most` diagrams, and raise a LimitError if there is one more."""
    yield from islice(found, most)
    if next(found, None) is not None:
        raise too_many(size, most)
