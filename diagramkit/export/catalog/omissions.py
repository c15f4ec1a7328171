"""This module words what a catalog or a table of counts leaves out. Every format states these phrases."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.filters import Filter
from diagramkit.combiner.rules import NO_CLOSED_LOOP, can_be_counted, in_force
from diagramkit.combiner.totals import is_a_whole_order
from diagramkit.errors import rounded
from diagramkit.graph.diagram import Product


def other_topologies(orders: Iterable[int]) -> Iterator[str]:
    """Yield a phrase for each order that lacks topologies. `orders` has the order of each one that was chosen."""
    for order, number in sorted(Counter(orders).items()):
        if not is_a_whole_order(order, number):
            yield f"the other topologies of order {order}"


def of_a_selection(products: Sequence[Product], *, with_forbidden: bool) -> Iterator[str]:
    """Yield phrases for the topologies that were not chosen, and for forbidden diagrams that are not listed."""
    yield from other_topologies(product.topology.order for product in products)
    if with_forbidden:
        return
    if not all(can_be_counted(product.rules) for product in products):
        yield "the forbidden diagrams"
        return
    forbidden = sum(count_product(product).forbidden for product in products)
    if forbidden == 1:
        yield "the forbidden diagram"
    elif forbidden > 1:
        yield f"the {rounded(forbidden)} forbidden diagrams"


def by_a_filter(wanted: Filter, passing: int) -> Iterator[str]:
    """Yield a phrase for each condition of a filter. Merging leaves nothing out.

    `passing` is a bound on the number of diagrams that pass before the limit is applied.
    """
    if wanted.kind is not None:
        yield f"the {'crossed' if wanted.kind == 'ladder' else 'ladder'} diagrams"
    if wanted.elastic is not None:
        yield f"all but the {'elastic' if wanted.elastic else 'inelastic'} diagrams"
    if wanted.boxes is not None:
        yield f"all but the diagrams with {wanted.boxes} {'box' if wanted.boxes == 1 else 'boxes'}"
    if wanted.max_power is not None:
        yield f"all but the diagrams with a leading power of at most {wanted.max_power}"
    if wanted.where is not None:
        yield "the diagrams that failed a condition given in Python"
    if wanted.limit is not None and wanted.limit < passing:
        yield f"all after the first {wanted.limit:,}"


def by_rules(products: Sequence[Product]) -> Iterator[str]:
    """Yield a phrase for each rule that can forbid a diagram without a closed loop."""
    names = dict.fromkeys(rule.name for product in products for rule in in_force(product.rules))
    for name in names:
        if name != NO_CLOSED_LOOP:
            yield f"the diagrams that the rule '{name}' forbids"


def of_a_part(products: Sequence[Product], wanted: Filter) -> Iterator[str]:
    """Yield phrases for what the rules and the filter leave out of the sum of these products."""
    yield from by_rules(products)
    yield from by_a_filter(wanted, wanted.size(products) if wanted.limit is not None else 0)


def of_a_count(wanted: Filter, counted: int, products: Sequence[Product] = ()) -> Iterator[str]:
    """Yield phrases for what is missing from `counted` diagrams, among which merged ones count as one.

    The rules of their `products` are named, unless the diagrams that they forbid are among those counted.
    """
    if wanted.allowed or not wanted.countable.admits_forbidden:
        yield from by_rules(products)
    yield from by_a_filter(wanted, counted + 1)
    if wanted.merge:
        yield "all but one of the diagrams that differ by a tree automorphism"


def sentence(left_out: Sequence[str]) -> str:
    """Join the phrases into a sentence, which is empty if nothing is left out."""
    return f"Left out: {'; '.join(left_out)}." if left_out else ""
