"""Comparing the other methods with the master equation."""

from collections.abc import Sequence
from dataclasses import dataclass

from diagramkit.evaluate.methods import Laser, checked_method, signals
from diagramkit.evaluate.workers import Workers
from diagramkit.graph.diagram import Product
from diagramkit.physics.bloch import Array

MAX_DIAGRAMS_ORDER = 4
"""Above this order the diagrams take minutes for each topology, and are compared only on request."""


@dataclass(frozen=True)
class Comparison:
    """The relative deviation of each method from the master equation, and that equation's own error."""

    topology: str
    name: str | None
    methods: dict[str, float]
    master_error: float

    @property
    def deviation(self) -> float:
        return max(self.methods.values())

    def verdict(self, rtol: float) -> str:
        """It is "undecided" if the deviation is too large, but could be the rounding of the master equation."""
        if self.deviation <= rtol:
            return "ok"
        return "undecided" if self.deviation <= 10 * self.master_error else "mismatch"


@dataclass(frozen=True)
class Verification:
    rtol: float
    topologies: tuple[Comparison, ...]

    @property
    def ok(self) -> bool:
        return all(comparison.deviation <= self.rtol for comparison in self.topologies)

    def __bool__(self) -> bool:
        return self.ok


def compare(
    products: Sequence[Product], laser: Laser, nu: Array, method: str | None, rtol: float, workers: Workers
) -> Verification:
    problems = [laser.problem(product.topology) for product in products]
    small = [problem for problem in problems if problem.topology.order <= MAX_DIAGRAMS_ORDER]
    chosen = {method: problems} if method else {"diagrams": small, "contraction": problems}
    for name, own in {"master": problems, **chosen}.items():
        checked_method(name, own)
    exact = dict(zip(problems, signals("master", problems, nu, rtol, workers), strict=True))
    found = {name: dict(zip(own, signals(name, own, nu, rtol, workers), strict=True)) for name, own in chosen.items()}
    comparisons = [
        Comparison(
            product.topology.notation,
            product.name,
            {name: exact[problem].deviation(own[problem], problem) for name, own in found.items() if problem in own},
            exact[problem].error,
        )
        for product, problem in zip(products, problems, strict=True)
    ]
    return Verification(rtol, tuple(comparisons))
