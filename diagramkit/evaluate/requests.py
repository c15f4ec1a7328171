"""A request asks for the light of some topologies, or for the totals of whole orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from diagramkit.evaluate.methods import totals
from diagramkit.evaluate.methods.choice import signals
from diagramkit.evaluate.methods.problem import Problem, Summands
from diagramkit.evaluate.methods.weighting import contribution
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
        chains: Each of these stands for all topologies of its order and kind. They take the place of the `products`,
            and are always `only_totals`.
        only_totals: Whether only the ladder and the crossed light of each order are kept.
        max_time: The limit in seconds on the predicted time of each topology, or of the totals of whole orders.
            With None the method's own limit holds.
        remainders: The diagrams that filters and rules leave of each topology that they do not leave whole.
        left_out: The phrases for what they leave out.
    """

    method: str
    products: Sequence[Product] = ()
    chains: Sequence[Topology] = ()
    only_totals: bool = False
    max_time: float | None = None
    remainders: Mapping[Topology, Summands] = field(default_factory=dict)
    left_out: tuple[str, ...] = ()

    @property
    def topologies(self) -> list[Topology]:
        """Return the chains of the request, or the topologies of its products."""
        return [*self.chains, *(product.topology for product in self.products)]

    def share(self, products: Sequence[Product]) -> "Request":
        """Return the request for only some of its products."""
        topologies = (product.topology for product in products)
        remainders = {topology: self.remainders[topology] for topology in topologies if topology in self.remainders}
        return replace(self, products=products, remainders=remainders)

    def problems(self, experiment: Experiment) -> list[Problem]:
        """Return the problem of each of the `topologies`, for one experiment."""
        return [Problem.of(topology, experiment, self.remainders.get(topology)) for topology in self.topologies]

    def spectrum(self, experiment: Experiment, rtol: float, workers: Workers | None = None) -> Spectrum:
        """Compute the light that is requested, for one experiment."""
        workers, problems, nu = workers or Workers(), self.problems(experiment), experiment.nu
        light = Spectrum(**vars(experiment), method=self.method, rtol=rtol, topologies=(), left_out=self.left_out)
        if self.chains:
            return replace(light, totals=totals.of_whole_orders(problems, nu, rtol, workers, self.max_time))
        found = signals(self.method, problems, nu, rtol, workers, self.max_time)
        parts = tuple(contribution(p, s, real=not light.per_atom) for p, s in zip(self.products, found, strict=True))
        if self.only_totals:
            return replace(light, totals=totals.of_topologies(parts, problems))
        return replace(light, topologies=parts)
