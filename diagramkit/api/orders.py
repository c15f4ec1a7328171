"""A spectrum and a sweep both turn their options into a request for some topologies, whole orders, or a part."""

from collections.abc import Mapping

from diagramkit.combiner.filters import Filter
from diagramkit.combiner.rules import is_the_papers
from diagramkit.errors import InputError, quoted
from diagramkit.evaluate.methods.choice import BOTH, METHODS
from diagramkit.evaluate.methods.problem import Summands
from diagramkit.evaluate.methods.totals import chains_of, check_whole
from diagramkit.evaluate.parts import remainders_of
from diagramkit.evaluate.requests import Request
from diagramkit.export.catalog.omissions import of_a_part, other_topologies
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology
from diagramkit.options.catalogs import check_leading_power
from diagramkit.options.commands import SingleOrders
from diagramkit.options.groups import RuleFile
from diagramkit.options.running import read_time_limit
from diagramkit.options.selection import (
    has_whole_orders,
    read_filter_of_a_sum,
    read_max_diagrams,
    read_rules,
    select_orders,
    select_products,
)
from diagramkit.parsing.arguments import word
from diagramkit.physics.setup import Setup


def request_of(options: SingleOrders, setup: Setup, *, per_atom: bool = False) -> Request:
    """Return the request. With `per_atom`, a topology keeps the order of its atoms, and each has its own laser."""
    method = None if options.method is None else word("method", options.method, METHODS)
    wanted = read_filter_of_a_sum(options)
    check_leading_power(options, setup, has_new_values=True)
    max_time, max_diagrams = read_time_limit(options), read_max_diagrams(options, None)
    if options.totals and method in (None, "contraction") and wanted == Filter(kind=wanted.kind):
        chains = [Product(chain) for chain in chains_of(select_orders(options))]
        if (kept := wanted.products(chains)) and not rules_forbid(options):
            left_out = tuple(of_a_part(chains, wanted)) if kept != chains else ()
            topologies = [chain.topology for chain in kept]
            return Request("contraction", chains=topologies, only_totals=True, max_time=max_time, left_out=left_out)

    chosen = select_products(options, as_written=per_atom, max_power=wanted.max_power)
    products = wanted.products(chosen) or chosen  # If none is of the wanted kind, the result still lists their zeros.
    if options.totals and not has_whole_orders(options):
        check_whole([product.topology for product in products])
    remainders = remainders_of(products, wanted, max_diagrams, alike=not per_atom)
    left_out = ()
    if remainders or products != chosen:
        orders = [] if has_whole_orders(options) else [product.topology.order for product in chosen]
        left_out = (*other_topologies(orders), *of_a_part(chosen, wanted))
    return Request(
        _method(method, remainders, has_wholes=len(remainders) < len(products)),
        [product.without_rules() for product in products],
        only_totals=bool(options.totals),
        max_time=max_time,
        remainders=remainders,
        left_out=left_out,
    )


def rules_forbid(options: RuleFile) -> bool:
    """Tell whether the user's rules do more than give names."""
    return not is_the_papers(read_rules(options).rules)


def _method(given: str | None, remainders: Mapping[Topology, Summands], *, has_wholes: bool) -> str:
    """Return the name of the method that does the work, or refuse a `given` one that cannot."""
    parts = [topology for topology, summands in remainders.items() if summands]
    if parts and given not in (None, "diagrams"):
        raise InputError(
            f"method {given}: it sums all diagrams of a topology at once, and the filters or rules leave only a part "
            f"of {quoted(parts[0].notation)}. Leave out `method`, or use `method='diagrams'`."
        )
    if given:
        return given
    if not has_wholes:
        return "diagrams"
    return BOTH if parts else "contraction"
