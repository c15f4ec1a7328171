"""A sweep of spectra, cut into independent tasks."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from diagramkit.evaluate.methods.choice import as_spectrum, contributions
from diagramkit.graph.diagram import Product
from diagramkit.parallel.sweeps import Plan
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Spectrum, Sweep
from diagramkit.results.grids import Swept

_SHARED_ORDER = 4
"""Topologies up to this order share a task and their messages. Each larger one is a task of its own."""


def spectra_plan(
    products: Sequence[Product], experiments: Sequence[Experiment], swept: Swept, method: str, rtol: float
) -> Plan:
    small = [product for product in products if product.topology.order <= _SHARED_ORDER]
    groups = [small] * bool(small) + [[product] for product in products if product.topology.order > _SHARED_ORDER]

    def assemble(outcomes: Sequence[Spectrum], **grid: Any) -> Sweep:
        points, size = [], len(groups)
        for number, experiment in enumerate(experiments):
            found = {part.topology: part for k in range(size) for part in outcomes[number * size + k].topologies}
            points.append(as_spectrum([found[each.topology.notation] for each in products], experiment, method, rtol))
        return Sweep(swept=swept, **grid, points=tuple(points))

    names = [[[product.topology.notation, product.name] for product in group] for group in groups]
    varied = {"vary": [[name, *values] for name, values in swept] or None}
    return Plan(
        {"topologies": names, "method": method, "nu": experiments[0].nu.tolist(), "rtol": rtol} | varied,
        [partial(_spectrum, group, experiment, method, rtol) for experiment in experiments for group in groups],
        assemble,
        is_long=any(product.topology.order >= _SHARED_ORDER for product in products),
    )


def _spectrum(products: Sequence[Product], experiment: Experiment, method: str, rtol: float) -> Spectrum:
    return as_spectrum(contributions(products, experiment, method, rtol), experiment, method, rtol)
