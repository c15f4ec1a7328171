"""From `order`, `topology` and `rules` to products, or to their totals."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from diagramkit.api.arguments import integer, several, text
from diagramkit.combiner.counting import count_product
from diagramkit.combiner.labels import find_product
from diagramkit.combiner.rule_set import load_rules
from diagramkit.combiner.topologies import topologies_of
from diagramkit.combiner.totals import Total, add_up, totals_of
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.files.reading import PathLike
from diagramkit.graph.diagram import Product
from diagramkit.graph.notation import as_typed
from diagramkit.graph.topology import Topology

DEFAULT_ORDER = 3
MAX_ORDER = 10
MAX_ORDER_OF_TOTALS = 100

Orders = int | str | Iterable[int] | None
"""A number of atoms, several, or text such as `2:5` or `2,4`."""
Topologies = str | Topology | Iterable[str | Topology] | None
"""Notation, a name or a product, or several of them."""


def select_products(
    order: Orders,
    topology: Topologies,
    rules: PathLike | None,
    max_order: int | str = MAX_ORDER,
    *,
    as_written: bool = False,
) -> list[Product]:
    """The chosen topologies, each once. With no choice: the products of a user's rules, or else order 3."""
    if order is not None and topology is not None:
        raise InputError("order and topology: give one of them, not both.")
    known = load_rules(rules)
    if topology is not None:
        names = [str(t) if isinstance(t, Topology) else text("topology", t) for t in several("topology", topology)]
        return list(dict.fromkeys(find_product(name, known, as_written=as_written) for name in names))
    if order is None and rules is not None:
        return list(known.products)
    orders = _orders(order, max_order, _too_many_topologies)
    return [known.product_of(found) for atoms in orders for found in topologies_of(atoms)]


def select_totals(order: Orders, topology: Topologies, rules: PathLike | None, max_order: int | str) -> list[Total]:
    """The totals of what `select_products` chooses. Whole orders are never listed."""
    if topology is not None or (order is None and rules is not None):
        return add_up([count_product(product) for product in select_products(order, topology, rules)])
    load_rules(rules)  # Names change no total, but a bad file is still an error.
    orders = _orders(order, max_order, lambda _: "The time grows as its fourth power. Raise `max_order`.")
    return [total for atoms in orders for total in totals_of(atoms)]


def _orders(order: Orders, max_order: int | str, advice: Callable[[int], str]) -> list[int]:
    given: Any = DEFAULT_ORDER if order is None else order
    most = integer("max_order", max_order, least=1)
    orders: list[int] = []
    for item in given.split(",") if isinstance(given, str) else several("order", given):
        span = re.fullmatch(r"([0-9]+)\s*(?:-|:|\.\.)\s*([0-9]+)", as_typed(item)) if isinstance(item, str) else None
        first, last = (integer("order", end, least=1) for end in (span.groups() if span else (item, item)))
        if first > last:
            raise InputError(f"order: a range has to ascend, got {quoted(item)}.")
        if last > most:
            raise LimitError(f"order: {last} is past the limit of {most}. {advice(last)}")
        orders += range(first, last + 1)
    return list(dict.fromkeys(orders))


def _too_many_topologies(order: int) -> str:
    reach = min(order, 30)
    number = sum(total.topologies for total in totals_of(reach))
    return (
        f"It has {'about' if reach == order else 'more than'} {number:.1e} topologies. "
        "Choose some with `topology`, or raise `max_order`. `count(totals=True)` needs no list of them."
    )
