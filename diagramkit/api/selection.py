"""From `order`, `topology` and `rules` to products."""

import re
from collections.abc import Iterable
from typing import Any

from diagramkit.api.arguments import integer, several, text
from diagramkit.combiner.labels import find_product
from diagramkit.combiner.rules import load_rules
from diagramkit.combiner.topologies import topologies_of
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.files.reading import PathLike
from diagramkit.graph.diagram import Product
from diagramkit.graph.notation import as_typed
from diagramkit.graph.topology import Topology

DEFAULT_ORDER = 3
MAX_ORDER = 10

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
    orders = _orders(DEFAULT_ORDER if order is None else order, integer("max_order", max_order, least=1))
    return [known.product_of(found) for atoms in orders for found in topologies_of(atoms)]


def _orders(given: Any, most: int) -> list[int]:
    orders: list[int] = []
    for item in given.split(",") if isinstance(given, str) else several("order", given):
        span = re.fullmatch(r"([0-9]+)\s*(?:-|:|\.\.)\s*([0-9]+)", as_typed(item)) if isinstance(item, str) else None
        first, last = (integer("order", end, least=1) for end in (span.groups() if span else (item, item)))
        if first > last:
            raise InputError(f"order: a range has to ascend, got {quoted(item)}.")
        if last > most:
            raise LimitError(
                f"order: {last} is past the limit of {most}. It has {_topologies_about(last)} topologies. "
                "Choose some with --topology, or raise --max-order."
            )
        orders += range(first, last + 1)
    return list(dict.fromkeys(orders))


def _topologies_about(order: int) -> str:
    """The size of an order, from the recurrence for rooted trees and that for sequences of them."""
    reach = min(order, 60)
    trees, spines = [0, 1], [1]
    for n in range(1, reach):
        terms = (d * trees[d] * trees[n - k + 1] for k in range(1, n + 1) for d in range(1, k + 1) if k % d == 0)
        trees.append(sum(terms) // n)
    for n in range(1, reach + 1):
        spines.append(sum(trees[k] * spines[n - k] for k in range(1, n + 1)))
    return f"{'about' if reach == order else 'more than'} {(spines[-1] + trees[-1]) / 2:.1e}"
