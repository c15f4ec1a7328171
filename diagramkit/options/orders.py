"""The options of a spectrum are read here into a request for the light of some topologies or whole orders."""

from diagramkit.evaluate.methods.choice import METHODS
from diagramkit.evaluate.methods.totals import check_whole
from diagramkit.evaluate.requests import Request
from diagramkit.options.commands import SingleOrders
from diagramkit.options.running import read_time_limit
from diagramkit.options.selection import select_orders, select_products
from diagramkit.parsing.arguments import word


def read_request(options: SingleOrders, *, as_written: bool = False) -> Request:
    """With `as_written`, a topology keeps the order of its atoms, so that each can have its own laser."""
    method = "contraction" if options.method is None else word("method", options.method, METHODS)
    max_time = read_time_limit(options)
    if options.totals and method == "contraction":
        orders = select_orders(options)
        if orders:
            return Request(method, orders=orders, only_totals=True, max_time=max_time)
    products = select_products(options, as_written=as_written)
    if options.totals:
        check_whole([product.topology for product in products])
    return Request(method, products, only_totals=bool(options.totals), max_time=max_time)
