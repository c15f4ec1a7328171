"""These functions count topologies and diagrams, and find single ones."""

from typing import Any, Literal

from diagramkit.combiner.counting import Count
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import MAX_DIAGRAMS
from diagramkit.combiner.filters import Filter, count_passing
from diagramkit.combiner.rules import is_the_papers
from diagramkit.combiner.totals import Total, add_up
from diagramkit.export import count_tables
from diagramkit.export.catalog.omissions import of_a_count, other_topologies
from diagramkit.export.count_tables import Counts
from diagramkit.files.writing import check_output
from diagramkit.graph.display import Shown
from diagramkit.graph.topology import Topology
from diagramkit.options.commands import CountOptions, DiagramOptions, TopologiesOptions
from diagramkit.options.declaration import inherited
from diagramkit.options.selection import (
    has_whole_orders,
    read_diagram,
    read_filter,
    read_max_diagrams,
    read_rules,
    select_products,
    select_totals,
)
from diagramkit.options.signatures import in_cases, takes
from diagramkit.parsing.arguments import optional_paths


@takes(TopologiesOptions)
def topologies(options: TopologiesOptions) -> list[Topology]:
    """List the topologies of a selection.

    Returns:
        The ladder topologies of each order, then the crossed ones. Those given as `topology` keep their order.

    Example:
        >>> [(topology.notation, topology.weight) for topology in dk.topologies(3)]
        [('o(o(o))', 6), ('o(o,o)', 3), ('o-o-o', 6), ('o(o)-o', 12)]
    """
    return Shown(product.topology for product in select_products(options))


class _OfTopologies(CountOptions):
    totals: Literal[False] = inherited(default=False)


class _OfOrders(CountOptions):
    totals: Literal[True] = inherited()


@in_cases((_OfTopologies, Counts[Count]), (_OfOrders, Counts[Total]), (CountOptions, Counts[Any]))
@takes(CountOptions)
def count(options: CountOptions) -> Counts[Count] | Counts[Total]:
    """Give the weight and the numbers of products, forbidden and allowed diagrams, as exact integers.

    With filters, the numbers are those of the diagrams that pass, and a topology with none is left out.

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
    wanted = read_filter(options, allowed=None)
    most = read_max_diagrams(options, MAX_DIAGRAMS)
    targets = [check_output(path, count_tables.SUFFIXES) for path in optional_paths(options.output)]
    rows: Counts[Any]
    is_whole = wanted == Filter(allowed=None, kind=wanted.kind) and is_the_papers(read_rules(options).rules)
    if options.totals and is_whole:
        rows = _from_generating_functions(options, wanted)
    else:
        products = select_products(options, max_power=wanted.max_power)
        counts = count_passing(products, wanted, most)
        orders = [] if has_whole_orders(options) else [product.topology.order for product in products]
        number = sum(counted.products for counted in counts)
        left_out = (*other_topologies(orders), *of_a_count(wanted, number, products))
        rows = Counts(add_up(counts), left_out) if options.totals else Counts(counts, left_out)
    for target in targets:
        count_tables.write_counts(rows, options.totals, *target)
    return rows


def _from_generating_functions(options: CountOptions, wanted: Filter) -> Counts[Total]:
    """Return the totals of a selection that no filter but the kind narrows."""
    totals = select_totals(options)
    orders = [] if has_whole_orders(options) else [total.order for total in totals for _ in range(total.topologies)]
    left_out = (*other_topologies(orders), *of_a_count(wanted, 0))
    return Counts([total for total in totals if wanted.kind in (None, total.kind)], left_out)


@takes(DiagramOptions)
def diagram(options: DiagramOptions) -> Diagram:
    """Find the diagram with a label, or the one that a graph or a file draws.

    Returns:
        The Diagram, whether it is allowed or forbidden.

    Raises:
        InputError: The atoms of a drawing are wired against a rule, which the message names.

    Example:
        >>> diagram = dk.diagram("a2 g9 d1")
        >>> diagram.code, diagram.allowed, diagram.elastic
        ('o(o)-o:b.b.1', True, False)
        >>> dk.diagram(diagram.to_networkx()).label
        '(a2)(g9)(d1)'
    """
    return read_diagram(options.label, options)
