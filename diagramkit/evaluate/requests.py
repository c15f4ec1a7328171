"""A request asks for the light of some topologies, or for the totals of whole orders."""

from collections.abc import Sequence
from dataclasses import dataclass

from diagramkit.evaluate.methods import totals
from diagramkit.evaluate.methods.choice import as_spectrum, contributions
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology
from diagramkit.parallel.workers import Workers
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Spectrum


@dataclass(frozen=True)
class Request:
    """A request says which light is wanted, and by which method.

    Attributes:
        method: The name of the method.
        products: The topologies, each with its name.
        orders: Whole orders, which stand in place of the `products` and are always `only_totals`.
        only_totals: Whether only the ladder and the crossed light of each order are kept.
        max_time: The limit in seconds on the predicted time of each topology, or of the totals of whole orders.
            With None the method's own limit holds.
    """

    method: str
    products: Sequence[Product] = ()
    orders: Sequence[int] = ()
    only_totals: bool = False
    max_time: float | None = None

    @property
    def topologies(self) -> list[Topology]:
        """Return the topologies of the request. A ladder and a crossed chain stand for each whole order."""
        return totals.chains_of(self.orders) + [product.topology for product in self.products]

    def spectrum(self, experiment: Experiment, rtol: float, workers: Workers | None = None) -> Spectrum:
        """Compute the light that is requested, for one experiment."""
        workers = workers or Workers()
        if self.orders:
            return totals.of_whole_orders(self.orders, experiment, rtol, workers, self.max_time)
        if self.only_totals:
            return totals.of_topologies(self.products, experiment, self.method, rtol, workers, self.max_time)
        parts = contributions(self.products, experiment, self.method, rtol, workers, self.max_time)
        return as_spectrum(parts, experiment, self.method, rtol)
