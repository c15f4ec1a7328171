"""The options that choose topologies and diagrams are read here into products, totals and filters."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import Filter
from diagramkit.combiner.labels import find_diagram, find_product
from diagramkit.combiner.rule_set import RuleSet, load_rules
from diagramkit.combiner.topologies import topologies_of
from diagramkit.combiner.totals import Total, add_up, totals_of
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.files.reading import as_path
from diagramkit.files.records import named
from diagramkit.graph.checks import require
from diagramkit.graph.diagram import Product
from diagramkit.graph.notation import as_typed
from diagramkit.graph.topology import Topology
from diagramkit.options.groups import Filters, OrderLimit, RuleFile, Selection
from diagramkit.parsing.arguments import function, integer, several, text, word

DEFAULT_ORDER = 3
MAX_ORDER = 10
MAX_ORDER_OF_TOTALS = 100
MAX_PRUNED = 10_000
"""`max_power` may leave so many topologies of an order past MAX_ORDER."""

Default = TypeVar("Default", int, None)

_RANGE = re.compile(r"([0-9]+)\s*(?:-|:|\.\.)\s*([0-9]+)")


@lru_cache(maxsize=4)
def read_rules(options: RuleFile) -> RuleSet:
    """Return the rules of one call, whose files are read only once."""
    return load_rules(options.rules)


def has_whole_orders(options: Selection) -> bool:
    """Tell whether the selection is by order, and not by topologies or by the products of a rule file."""
    return options.topology is None and (options.order is not None or not read_rules(options).has_own_names)


def select_products(
    options: Selection, *, as_written: bool = False, max_power: int | None = None, refusal: str = ""
) -> list[Product]:
    """Return the chosen topologies, each once. With no choice they are the products of a user's rules, or order 3.

    With `max_power` the orders reach further, since only the topologies with diagrams of that power are made.
    A caller that has no `max_order` words its own `refusal` of an order that is too high.
    """
    known = read_rules(options)
    if not has_whole_orders(options):
        return _one_by_one(options, known, as_written=as_written)
    power = None if max_power is None else max(max_power, 2)  # The chains stay, so that no order is left empty.
    if power is None or _order_limit(options) is not None:
        orders = _orders(options, MAX_ORDER, _too_many_topologies, refusal)
    else:
        orders = _orders(options, MAX_ORDER_OF_TOTALS, lambda _: "Raise `max_order`.", refusal)
        for atoms in range(MAX_ORDER + 1, max(orders) + 1):
            if next(islice(topologies_of(atoms, power), MAX_PRUNED, None), None):
                raise LimitError(
                    refusal
                    or f"order: from {atoms} on, more than the limit of {MAX_PRUNED:,} topologies have diagrams of "
                    f"power {max_power}. Lower `max_power`, choose some with `topology`, or raise `max_order`."
                )
    return [
        known.product_of(topology)
        for atoms in orders
        for topology in topologies_of(atoms, power if atoms > MAX_ORDER else None)
    ]


def select_orders(options: Selection) -> list[int]:
    """Return the whole orders that `select_products` would list. There are none if products are chosen one by one."""
    if not has_whole_orders(options):
        return []
    read_rules(options)  # A bad rule file is an error, although no name is needed.
    return _orders(
        options, MAX_ORDER, lambda _: "Each further order takes about four times as long. Raise `max_order`."
    )


def select_up_to(options: Selection, known: RuleSet) -> list[Product]:
    """Return what `select_products` does, but let an order bring all those below it."""
    if not has_whole_orders(options):
        return _one_by_one(options, known, as_written=False)
    if isinstance(options, OrderLimit):
        orders = _orders(options, MAX_ORDER, _too_many_topologies)
    else:
        orders = _orders(options, MAX_ORDER, lambda _: "Name some of its topologies with `topology`.")
    return [known.product_of(topology) for atoms in range(1, max(orders) + 1) for topology in topologies_of(atoms)]


def select_totals(options: Selection) -> list[Total]:
    """Return the totals of what `select_products` chooses. Whole orders are never listed."""
    known = read_rules(options)
    if not has_whole_orders(options):
        return add_up([count_product(product) for product in _one_by_one(options, known, as_written=False)])
    orders = _orders(options, MAX_ORDER_OF_TOTALS, lambda _: "The time grows as its fourth power. Raise `max_order`.")
    return [total for atoms in orders for total in totals_of(atoms)]


def read_diagram(given: Any, options: RuleFile) -> Diagram:
    """Return the diagram that is given, named or drawn. Given rules replace those that a Diagram is under."""
    known = read_rules(options)
    if isinstance(given, Diagram):
        return given if options.rules is None else type(given)(given.product.under(known.rules), given.terms)
    # Drawings are imported late, because counting does without networkx.
    if is_a_file(given):
        from diagramkit.combiner.drawn_file import diagram_of_file

        return diagram_of_file(as_path(given), known)
    if is_a_graph(given):
        from diagramkit.combiner.drawn import diagram_of_graph

        with named("graph"):
            return diagram_of_graph(given, known)
    return find_diagram(text("label", given), known)


def is_a_file(label: object) -> bool:
    """Tell whether a file stands in the place of a label."""
    return isinstance(label, os.PathLike) or (isinstance(label, str) and label.lower().endswith(".toml"))


def is_a_graph(label: object) -> bool:
    """Tell whether a graph of networkx stands in the place of a label."""
    return hasattr(label, "is_directed")


def read_filter(options: Filters, *, allowed: bool | None) -> Filter:
    """Return the conditions on a diagram. With None for `allowed`, the forbidden ones pass too."""
    for name, switch in (("allowed", allowed), ("elastic", options.elastic)):
        require(switch in (True, False, None), name, "True, False or None", switch)
    return Filter(
        allowed=None if allowed is None else bool(allowed),
        kind=None if options.kind is None else word("kind", options.kind, ("ladder", "crossed")),
        elastic=None if options.elastic is None else bool(options.elastic),
        boxes=None if options.boxes is None else integer("boxes", options.boxes),
        max_power=None if options.max_power is None else integer("max_power", options.max_power),
        merge=bool(options.merge),
        where=function("where", options.where),
        limit=None if options.limit is None else integer("limit", options.limit),
    )


def read_filter_of_a_sum(options: Filters) -> Filter:
    """Return the conditions on the diagrams of a sum. Merging changes a list, and not its sum."""
    if options.merge and options.limit is not None:
        raise InputError("merge and limit: a sum counts each diagram, so its limit does too. Leave out `merge`.")
    return replace(read_filter(options, allowed=True), merge=False)


def read_max_diagrams(options: Filters, default: Default) -> int | Default:
    return default if options.max_diagrams is None else integer("max_diagrams", options.max_diagrams)


def _one_by_one(options: Selection, known: RuleSet, *, as_written: bool) -> list[Product]:
    """Return the products that `topology` names, or else all those of the rule file."""
    if options.topology is None:
        return list(known.products)
    if options.order is not None:
        raise InputError("order and topology: give one of them, not both.")
    given = several("topology", options.topology)
    names = [str(entry) if isinstance(entry, Topology) else text("topology", entry) for entry in given]
    return list(dict.fromkeys(find_product(name, known, as_written=as_written) for name in names))


def _order_limit(options: Selection) -> int | None:
    """Return the limit that the user has set, where the function lets one be set."""
    if isinstance(options, OrderLimit) and options.max_order is not None:
        return integer("max_order", options.max_order, least=1)
    return None


def _orders(options: Selection, default_limit: int, advice: Callable[[int], str], refusal: str = "") -> list[int]:
    given: Any = DEFAULT_ORDER if options.order is None else options.order
    most = _order_limit(options) or default_limit
    orders: list[int] = []
    for entry in given.split(",") if isinstance(given, str) else several("order", given):
        span = _RANGE.fullmatch(as_typed(entry)) if isinstance(entry, str) else None
        ends = span.groups() if span else (entry, entry)
        first, last = (integer("order", end, least=1) for end in ends)
        if first > last:
            raise InputError(f"order: a range has to ascend, got {quoted(entry)}.")
        if last > most:
            raise LimitError(refusal or f"order: {last} is past the limit of {most}. {advice(last)}")
        orders += range(first, last + 1)
    return list(dict.fromkeys(orders))


def _too_many_topologies(order: int) -> str:
    reach = min(order, 30)
    number = sum(total.topologies for total in totals_of(reach))
    return (
        f"It has {'about' if reach == order else 'more than'} {number:.1e} topologies. "
        "Choose some with `topology`, or raise `max_order`. "
        "Without rules and filters, `count(totals=True)` needs no list of them."
    )
