"""Counting, listing and finding diagrams."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from diagramkit.combiner.counting import Count
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import MAX_DIAGRAMS, Filter, count_passing, select
from diagramkit.combiner.labels import find_diagram
from diagramkit.combiner.rule_set import load_rules
from diagramkit.combiner.totals import Total, add_up
from diagramkit.export import count_tables
from diagramkit.export.catalog.omissions import of_a_count, other_topologies
from diagramkit.export.count_tables import Counts
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output
from diagramkit.graph.checks import require
from diagramkit.graph.topology import Topology
from diagramkit.options.selection import (
    MAX_ORDER,
    MAX_ORDER_OF_TOTALS,
    Orders,
    Topologies,
    select_products,
    select_totals,
)
from diagramkit.options.signatures import with_shared_arguments
from diagramkit.parsing.arguments import Numbers, Outputs, function, integer, optional_paths, text, word

if TYPE_CHECKING:
    from diagramkit.options.schemes import Schemes
    from diagramkit.options.settings import Channels, Transitions
    from diagramkit.parallel.workers import Progress


@with_shared_arguments
def topologies(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    max_order: int | str = MAX_ORDER,
) -> list[Topology]:
    """The topologies of a selection.

    Args:

    Returns:
        The ladder topologies of each order, then the crossed ones. Those given as `topology` keep their order.

    Example:
        >>> [(topology.notation, topology.weight) for topology in dk.topologies(3)]
        [('o(o(o))', 6), ('o(o,o)', 3), ('o-o-o', 6), ('o(o)-o', 12)]
    """
    return [product.topology for product in select_products(order, topology, rules, max_order)]


class _CountOptions(TypedDict, total=False):
    topology: Topologies
    rules: PathLike | None
    kind: str | None
    elastic: bool | None
    boxes: int | str | None
    max_power: int | str | None
    merge: bool
    where: Callable[[Diagram], object] | None
    limit: int | str | None
    output: Outputs | None
    max_order: int | str | None
    max_diagrams: int | str | None


@overload
def count(
    order: Orders = None, *, totals: Literal[False] = False, **options: Unpack[_CountOptions]
) -> Counts[Count]: ...
@overload
def count(order: Orders = None, *, totals: Literal[True], **options: Unpack[_CountOptions]) -> Counts[Total]: ...
@with_shared_arguments
@guarding_files
def count(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    totals: bool = False,
    kind: str | None = None,
    elastic: bool | None = None,
    boxes: int | str | None = None,
    max_power: int | str | None = None,
    merge: bool = False,
    where: Callable[[Diagram], object] | None = None,
    limit: int | str | None = None,
    output: Outputs | None = None,
    max_order: int | str | None = None,
    max_diagrams: int | str | None = None,
) -> Counts[Count] | Counts[Total]:
    """The weight and the numbers of products, forbidden and allowed diagrams, as exact integers.

    With filters, the numbers are those of the diagrams that pass, and a topology with none is left out.

    Args:
        totals: Give only the sums over each order and kind. Those of whole orders come from generating functions.
        output: A path or a list of paths for the table: .csv, or .tex for LaTeX's input command.
        max_order: The limit on `order`, in atoms. The default is 10, and 100 with `max_power` or for plain `totals`.
        max_diagrams: The limit on the diagrams that `where` or `limit` go through. Other filters list none.

    Returns:
        A list with a Count for each topology. With `totals` it has a Total for each order and kind, which has `order`,
        `kind`, the number of `topologies`, and their `weight`, `products`, `forbidden` and `allowed`. The list's
        `left_out` says in words what the selection and the filters drop.

    Example:
        >>> [(count.name, count.products, count.allowed) for count in dk.count(2)]
        [('double-ladder', 10, 10), ('double-crossed', 9, 8)]
        >>> ladder, crossed = dk.count(20, totals=True)
        >>> ladder.topologies, ladder.weight + crossed.weight == 20**20
        (12826228, True)
    """
    wanted = checked_filter(None, kind, elastic, boxes, max_power, merge, where, limit)
    most = MAX_DIAGRAMS if max_diagrams is None else integer("max_diagrams", max_diagrams)
    targets = [check_output(path, count_tables.SUFFIXES) for path in optional_paths(output)]
    rows: Counts[Any]
    are_whole_orders = topology is None and (order is not None or rules is None)
    if totals and wanted == Filter(allowed=None, kind=wanted.kind):
        sums = select_totals(order, topology, rules, MAX_ORDER_OF_TOTALS if max_order is None else max_order)
        orders = [] if are_whole_orders else [total.order for total in sums for _ in range(total.topologies)]
        left_out = (*other_topologies(orders), *of_a_count(wanted, 0))
        rows = Counts([total for total in sums if wanted.kind in (None, total.kind)], left_out)
    else:
        products = select_products(order, topology, rules, max_order, max_power=wanted.max_power)
        counts = count_passing(products, wanted, most)
        orders = [] if are_whole_orders else [product.topology.order for product in products]
        left_out = (*other_topologies(orders), *of_a_count(wanted, sum(counted.products for counted in counts)))
        rows = Counts(add_up(counts), left_out) if totals else Counts(counts, left_out)
    for target in targets:
        count_tables.write_counts(rows, totals, *target)
    return rows


@with_shared_arguments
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
    top: int | str | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers | None = None,
    nu: Numbers | None = None,
    transition: "Transitions" = None,
    channel: "Channels" = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    scheme: "Schemes" = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    rtol: float | str = 1e-6,
    jobs: int | str | None = None,
    progress: "Progress | None" = None,
    max_order: int | str | None = None,
    max_diagrams: int | str | None = None,
) -> Iterator[Diagram]:
    """The diagrams of a selection, lazily and in a fixed order. With physics, those of one order are ranked.

    Args:
        allowed: True for the allowed diagrams, False for the forbidden ones, None for both.
        max_diagrams: A search through more diagrams than this is refused. The default is no limit, and 100,000
            for a ranking.
        max_order: The limit on `order`, in atoms. The default is 10, and 100 with `max_power`.
        nu: It is checked, and changes no contribution.

    Returns:
        An iterator of Diagram. `catalog(top=...).shares()` gives the contributions of a ranking.

    Example:
        >>> list(dk.diagrams(2, allowed=False))
        [<Diagram (c2)(d2)>]
        >>> [diagram.label for diagram in dk.diagrams(3, kind="crossed", boxes=3)]
        ['(c3)(f5)(d3)', '(a2)(g9)(d3)']
    """
    wanted = checked_filter(allowed, kind, elastic, boxes, max_power, merge, where, limit)
    most = None if max_diagrams is None else integer("max_diagrams", max_diagrams)
    ranking: dict[str, Any] = {"top": top, "rabi": rabi, "saturation": saturation, "detuning": detuning, "nu": nu}
    ranking |= {"transition": transition, "channel": channel, "larmor": larmor, "link": link, "linewidth": linewidth}
    ranking |= {"scheme": scheme, "dephasing": dephasing, "pump": pump}
    if any(given is not None for given in ranking.values()):
        from diagramkit.api.catalogs import ranked_list  # Late, because counting does without numpy.

        ranking |= {"rtol": rtol, "jobs": jobs, "progress": progress}
        ranking |= {"topology": topology, "rules": rules, "max_order": max_order, "max_diagrams": max_diagrams}
        return iter(ranked_list(order=order, **vars(wanted), **ranking))
    return select(select_products(order, topology, rules, max_order, max_power=wanted.max_power), wanted, most)


@with_shared_arguments
def diagram(label: str, *, rules: PathLike | None = None) -> Diagram:
    """The diagram with a label.

    Args:
        label: The names of its terms, such as "(a2)(g9)(d1)" or "a2 g9 d1", or its code, such as "o(o)-o:b.b.1".

    Returns:
        The Diagram, whether it is allowed or forbidden.

    Example:
        >>> diagram = dk.diagram("a2 g9 d1")
        >>> diagram.code, diagram.allowed, diagram.elastic
        ('o(o)-o:b.b.1', True, False)
    """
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
        require(flag in (True, False, None), name, "True, False or None", flag)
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
