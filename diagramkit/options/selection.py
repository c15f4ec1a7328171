"""From `order`, `topology` and `rules` to products, or to their totals."""

import re
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.labels import find_product
from diagramkit.combiner.rule_set import RuleSet, load_rules
from diagramkit.combiner.topologies import topologies_of
from diagramkit.combiner.totals import Total, add_up, totals_of
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.files.reading import PathLike
from diagramkit.graph.diagram import Product
from diagramkit.graph.notation import as_typed
from diagramkit.graph.topology import Topology
from diagramkit.parsing.arguments import integer, several, text

DEFAULT_ORDER = 3
MAX_ORDER = 10
MAX_ORDER_OF_TOTALS = 100
MAX_PRUNED = 10_000
"""The topologies that `max_power` may leave of an order past MAX_ORDER."""

Orders = int | str | Iterable[int] | None
"""A number of atoms, several, or text such as `2:5` or `2,4`."""
Topologies = str | Topology | Iterable[str | Topology] | None
"""Notation, a name or a product, or several of them."""


def select_products(
    order: Orders,
    topology: Topologies,
    rules: PathLike | None,
    max_order: int | str | None = MAX_ORDER,
    *,
    as_written: bool = False,
    max_power: int | None = None,
    refusal: str = "",
) -> list[Product]:
    """The chosen topologies, each once. With no choice: the products of a user's rules, or else order 3.

    With `max_power` the orders reach further, since only the topologies with diagrams of that power are made.
    A caller that has no `max_order` words its own `refusal` of an order that is too high.
    """
    known = load_rules(rules)
    if (chosen := _chosen(order, topology, known, whole_file=rules is not None, as_written=as_written)) is not None:
        return chosen
    bounded = max_order is None and max_power is not None
    if bounded:
        orders = _orders(order, MAX_ORDER_OF_TOTALS, lambda _: "Raise `max_order`.", refusal)
    else:
        orders = _orders(order, MAX_ORDER if max_order is None else max_order, _too_many_topologies, refusal)
    power = None if max_power is None else max(max_power, 2)  # The chains stay, so that no order is left empty.
    for atoms in range(MAX_ORDER + 1, max(orders) + 1) if bounded else ():
        if next(islice(topologies_of(atoms, power), MAX_PRUNED, None), None):
            raise LimitError(
                refusal
                or f"order: from {atoms} on, more than the limit of {MAX_PRUNED:,} topologies have diagrams of power "
                f"{max_power}. Lower `max_power`, choose some with `topology`, or raise `max_order`."
            )
    return [known.product_of(found) for n in orders for found in topologies_of(n, power if n > MAX_ORDER else None)]


def select_orders(order: Orders, topology: Topologies, rules: PathLike | None, max_order: int | str) -> list[int]:
    """The whole orders that `select_products` would list. There are none if products are chosen one by one."""
    if _chosen(order, topology, load_rules(rules), whole_file=rules is not None, as_written=False) is not None:
        return []
    return _orders(order, max_order, lambda _: "Each further order takes about four times as long. Raise `max_order`.")


def select_up_to(
    order: Orders, topology: Topologies, known: RuleSet, max_order: int | str | None, *, whole_file: bool
) -> list[Product]:
    """As `select_products`, but an order brings all below it. Without `max_order` its limit cannot be raised."""
    if (chosen := _chosen(order, topology, known, whole_file=whole_file, as_written=False)) is not None:
        return chosen
    if max_order is None:
        orders = _orders(order, MAX_ORDER, lambda _: "Name some of its topologies with `topology`.")
    else:
        orders = _orders(order, max_order, _too_many_topologies)
    return [known.product_of(found) for atoms in range(1, max(orders) + 1) for found in topologies_of(atoms)]


def select_totals(order: Orders, topology: Topologies, rules: PathLike | None, max_order: int | str) -> list[Total]:
    """The totals of what `select_products` chooses. Whole orders are never listed."""
    chosen = _chosen(order, topology, load_rules(rules), whole_file=rules is not None, as_written=False)
    if chosen is not None:
        return add_up(list(map(count_product, chosen)))
    orders = _orders(order, max_order, lambda _: "The time grows as its fourth power. Raise `max_order`.")
    return [total for atoms in orders for total in totals_of(atoms)]


def _chosen(
    order: Orders, topology: Topologies, known: RuleSet, *, whole_file: bool, as_written: bool
) -> list[Product] | None:
    """The products that are chosen one by one, or None for whole orders."""
    if order is not None and topology is not None:
        raise InputError("order and topology: give one of them, not both.")
    if topology is not None:
        names = [str(t) if isinstance(t, Topology) else text("topology", t) for t in several("topology", topology)]
        return list(dict.fromkeys(find_product(name, known, as_written=as_written) for name in names))
    return list(known.products) if order is None and whole_file else None


def _orders(order: Orders, max_order: int | str, advice: Callable[[int], str], refusal: str = "") -> list[int]:
    given: Any = DEFAULT_ORDER if order is None else order
    most = integer("max_order", max_order, least=1)
    orders: list[int] = []
    for item in given.split(",") if isinstance(given, str) else several("order", given):
        span = re.fullmatch(r"([0-9]+)\s*(?:-|:|\.\.)\s*([0-9]+)", as_typed(item)) if isinstance(item, str) else None
        first, last = (integer("order", end, least=1) for end in (span.groups() if span else (item, item)))
        if first > last:
            raise InputError(f"order: a range has to ascend, got {quoted(item)}.")
        if last > most:
            raise LimitError(refusal or f"order: {last} is past the limit of {most}. {advice(last)}")
        orders += range(first, last + 1)
    return list(dict.fromkeys(orders))


def _too_many_topologies(order: int) -> str:
    reach = min(order, 30)
    number = sum(total.topologies for total in totals_of(reach))
    return (
        f"It has {'about' if reach == order else 'more than'} {number:.1e} topologies. "
        "Choose some with `topology`, or raise `max_order`. `count(totals=True)` needs no list of them."
    )
