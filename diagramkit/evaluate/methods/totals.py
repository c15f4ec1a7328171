"""This module gives the ladder and the crossed light of whole orders, with errors of their own.

For three atoms these are the sums in Sec. III C of the paper.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from diagramkit.errors import InputError
from diagramkit.evaluate.methods.choice import solved
from diagramkit.evaluate.methods.problem import CHANCE, Problem, Signal
from diagramkit.evaluate.methods.weighting import weighted
from diagramkit.graph.topology import Topology
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array
from diagramkit.results import Contribution, OrderTotal
from diagramkit.results.intensities import ERRORS, TOTALS, total


def chains_of(orders: Sequence[int]) -> list[Topology]:
    """Return the ladder and the crossed chain of each order, in ascending order. One atom has no crossed light."""
    chains = []
    for order in sorted(orders):
        chains += [Topology(tuple(range(order))), Topology((0,) * order)]
    return list(dict.fromkeys(chains))


def check_whole(topologies: Sequence[Topology]) -> None:
    """Refuse topologies that are not all of their order and kind, since a total does not record which it has."""
    weights: Counter[tuple[int, str]] = Counter()
    for topology in {topology.canonical() for topology in topologies}:
        weights[topology.order, topology.kind] += topology.weight
    for (order, kind), weight in weights.items():
        if weight != order ** (order - 1) * (1 if kind == "ladder" else order - 1):
            raise InputError(
                f"`totals` needs all {kind} topologies of order {order}, and only some are chosen. Give `order`, or "
                "leave out `totals`: the ladder and the crossed light are then the sums of your choice."
            )


def of_whole_orders(
    chains: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> tuple[OrderTotal, ...]:
    """Return the total of each chain's order and kind by the contraction, which never makes their topologies."""
    from diagramkit.evaluate.methods.contraction.summed.method import solve

    found = solved(solve, chains, nu, rtol, workers, max_time)
    return tuple(
        OrderTotal(order=chain.order, kind=chain.kind, **weighted(chain, signal, real=True))
        for chain, signal in zip((problem.topology for problem in chains), found, strict=True)
    )


def of_topologies(parts: Sequence[Contribution], problems: Sequence[Problem]) -> tuple[OrderTotal, ...]:
    """Return the totals of the topologies of some problems. Where these cancel, the relative error exceeds theirs."""
    examples = {(problem.topology.order, problem.topology.kind): problem for problem in problems}
    totals = []
    for order, kind in sorted(examples, key=lambda group: (group[0], TOTALS.index(group[1]))):
        problem = examples[order, kind]
        summands = [part for part in parts if (part.order, part.kind) == (order, kind)]
        light = total(summands, np.zeros(problem.frequencies))
        errors = np.array([getattr(light, key) for key in ERRORS]) / CHANCE
        signal = Signal(light.elastic, light.inelastic, light.spectrum)
        if signal.sizes(problem).any():
            error = signal.with_errors(errors, problem).error
        else:  # It vanishes by a symmetry, and its topologies were held against the light nearby.
            error = max(part.error for part in summands)
        totals.append(OrderTotal(order=order, kind=kind, error=error, **vars(light)))
    return tuple(totals)
