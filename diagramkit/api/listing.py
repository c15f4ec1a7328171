"""Counting, listing and finding diagrams."""

from collections.abc import Callable, Iterator

from diagramkit.api.arguments import function, integer, text, word
from diagramkit.api.selection import MAX_ORDER, Orders, Topologies, select_products
from diagramkit.combiner.counting import Count, count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import Filter, select
from diagramkit.combiner.labels import find_diagram
from diagramkit.combiner.rules import load_rules
from diagramkit.errors import InputError, quoted
from diagramkit.files.reading import PathLike
from diagramkit.graph.topology import Topology


def topologies(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    max_order: int | str = MAX_ORDER,
) -> list[Topology]:
    """The topologies of a selection: the ladder ones of each order, then the crossed ones."""
    return [product.topology for product in select_products(order, topology, rules, max_order)]


def count(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    max_order: int | str = MAX_ORDER,
) -> list[Count]:
    """The weight and the numbers of products, forbidden and allowed diagrams of each topology."""
    return [count_product(product) for product in select_products(order, topology, rules, max_order)]


def diagrams(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    allowed: bool | None = True,
    kind: str | None = None,
    elastic: bool | None = None,
    boxes: int | str | None = None,
    max_power: int | str | None = None,
    merge: bool = False,
    where: Callable[[Diagram], object] | None = None,
    limit: int | str | None = None,
    max_order: int | str = MAX_ORDER,
    max_diagrams: int | str | None = None,
) -> Iterator[Diagram]:
    """The diagrams of a selection, lazily and in a fixed order.

    `allowed=False` gives the forbidden ones, and None both. `kind` is "ladder" or "crossed". `max_power`
    bounds the leading power of rabi at weak drive. `merge` keeps one of the diagrams that differ by a tree
    automorphism. `where` is any predicate. A search through more than `max_diagrams` is refused.
    """
    wanted = checked_filter(allowed, kind, elastic, boxes, max_power, merge, where, limit)
    most = None if max_diagrams is None else integer("max_diagrams", max_diagrams)
    return select(select_products(order, topology, rules, max_order), wanted, most)


def diagram(label: str, *, rules: PathLike | None = None) -> Diagram:
    """The diagram with a label such as `(a2)(g9)(d1)`, `a2 g9 d1` or `o(o)-o:b.b.1`."""
    return find_diagram(text("label", label), load_rules(rules))


def checked_filter(
    allowed: bool | None,
    kind: str | None,
    elastic: bool | None,
    boxes: int | str | None,
    max_power: int | str | None,
    merge: bool,
    where: Callable[[Diagram], object] | None,
    limit: int | str | None,
) -> Filter:
    for name, flag in (("allowed", allowed), ("elastic", elastic)):
        if flag not in (True, False, None):
            raise InputError(f"{name}: True, False or None is needed, got {quoted(flag)}.")
    return Filter(
        allowed=None if allowed is None else bool(allowed),
        kind=None if kind is None else word("kind", kind, ("ladder", "crossed")),
        elastic=None if elastic is None else bool(elastic),
        boxes=None if boxes is None else integer("boxes", boxes),
        max_power=None if max_power is None else integer("max_power", max_power),
        merge=bool(merge),
        where=function("where", where),
        limit=None if limit is None else integer("limit", limit),
    )
