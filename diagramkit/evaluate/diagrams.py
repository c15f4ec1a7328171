"""The signal of a topology as the sum of its allowed diagrams, one by one."""

from collections.abc import Sequence

import numpy as np

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import diagrams_of
from diagramkit.errors import LimitError, rounded
from diagramkit.evaluate.problem import Problem, Signal
from diagramkit.evaluate.residues import Plan, Residues
from diagramkit.evaluate.workers import Workers
from diagramkit.graph.diagram import Product
from diagramkit.physics.bloch import Array

MAX_ORDER = 5

_BATCH_ENTRIES = 1 << 17


def check_cost(problem: Problem) -> None:
    topology = problem.topology
    if topology.order > MAX_ORDER:
        raise LimitError(
            f"method diagrams: a topology of {topology.order} atoms is past the limit of {MAX_ORDER}. "
            f"This one has {rounded(count_product(Product(topology)).allowed)} diagrams. Use --method contraction."
        )


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    """The method is exact but for rounding, which a second sum at another laser phase measures."""
    return workers.map(_sum_of_all, [(problem, nu) for problem in problems], "diagrams")


def _sum_of_all(problem: Problem, nu: Array) -> Signal:
    first, second = (
        Signal(sum(s.elastic for s in each), sum(s.inelastic for s in each), np.sum([s.spectrum for s in each], 0))
        for each in zip(*_twice(list(diagrams_of(Product(problem.topology))), problem, nu), strict=True)
    )
    return first.checked(second, problem, _spots(nu))


def signals_of(diagrams: Sequence[Diagram], problem: Problem, nu: Array) -> list[Signal]:
    """The signal of each of some allowed diagrams of one topology."""
    return [first.checked(second, problem, _spots(nu)) for first, second in _twice(diagrams, problem, nu)]


def _spots(nu: Array) -> Array:
    """Where the second evaluation is taken: all over the grid, and at the laser frequency."""
    spread = np.linspace(0, len(nu) - 1, min(len(nu), 16)).astype(int)
    return np.union1d(spread, np.argsort(abs(nu))[:1])


def _twice(diagrams: Sequence[Diagram], problem: Problem, nu: Array) -> list[tuple[Signal, Signal]]:
    plans = [Plan(diagram, elastic=bool(diagram.elastic)) for diagram in diagrams]
    size = max(1, min(256, _BATCH_ENTRIES // max(plan.largest for plan in plans)))

    def evaluate(problem: Problem, nu: Array) -> list[Signal]:
        batches = [
            list(map(Residues(problem.atoms, nu[start : start + size]), plans))
            for start in range(0, max(len(nu), 1), size)
        ]
        signals = []
        for diagram, parts in zip(diagrams, zip(*batches, strict=True), strict=True):
            total, spectrum = parts[0][0], np.concatenate([part for _, part in parts])
            signals.append(Signal(total, 0, spectrum) if diagram.elastic else Signal(0, total, spectrum))
        return signals

    return list(zip(evaluate(problem, nu), evaluate(problem.turned(1), nu[_spots(nu)]), strict=True))
