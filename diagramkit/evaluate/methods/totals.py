"""This module gives the ladder and the crossed light of whole orders, with errors of their own.

For three atoms these are the sums in Sec. III C of the paper.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from diagramkit.errors import InputError
from diagramkit.evaluate.methods.choice import contributions, solved
from diagramkit.evaluate.methods.problem import CHANCE, Problem, Signal
from diagramkit.evaluate.methods.weighting import weighted
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology
from diagramkit.parallel.workers import Workers
from diagramkit.physics.experiment import Experiment
from diagramkit.results import OrderTotal, Spectrum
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
    orders: Sequence[int], experiment: Experiment, rtol: float, workers: Workers, max_time: float | None
) -> Spectrum:
    """Return the totals by the contraction, which never makes their topologies."""
    from diagramkit.evaluate.methods.contraction.summed.method import solve

    chains = chains_of(orders)
    found = solved(solve, [Problem.of(chain, experiment) for chain in chains], experiment.nu, rtol, workers, max_time)
    totals = (
        OrderTotal(order=chain.order, kind=chain.kind, **weighted(chain, signal, real=True))
        for chain, signal in zip(chains, found, strict=True)
    )
    return Spectrum(**vars(experiment), method="contraction", rtol=rtol, topologies=(), totals=tuple(totals))


def of_topologies(
    products: Sequence[Product],
    experiment: Experiment,
    method: str,
    rtol: float,
    workers: Workers,
    max_time: float | None,
) -> Spectrum:
    """Return the totals by any method, as sums of topologies. Where these cancel, the relative error exceeds theirs."""
    parts, totals = contributions(products, experiment, method, rtol, workers, max_time), []
    examples = {(product.topology.order, product.topology.kind): product.topology for product in products}
    for order, kind in sorted(examples, key=lambda group: (group[0], TOTALS.index(group[1]))):
        summands = [part for part in parts if (part.order, part.kind) == (order, kind)]
        light = total(summands, 0 * experiment.nu)
        errors = np.array([getattr(light, key) for key in ERRORS]) / CHANCE
        signal = Signal(light.elastic, light.inelastic, light.spectrum)
        problem = Problem.of(examples[order, kind], experiment)
        if signal.sizes(problem).any():
            error = signal.with_errors(errors, problem).error
        else:  # It vanishes by a symmetry, and its topologies were held against the light nearby.
            error = max(part.error for part in summands)
        totals.append(OrderTotal(order=order, kind=kind, error=error, **vars(light)))
    return Spectrum(**vars(experiment), method=method, rtol=rtol, topologies=(), totals=tuple(totals))
