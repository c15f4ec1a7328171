"""This module cuts a sweep of spectra into independent tasks."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from diagramkit.evaluate.requests import Request
from diagramkit.parallel.sweeps import Plan
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Spectrum, Sweep
from diagramkit.results.grids import Swept

_SHARED_ORDER = 4
"""Topologies up to this order share a task and their messages. Each larger one is a task of its own."""


def spectra_plan(request: Request, experiments: Sequence[Experiment], swept: Swept, rtol: float) -> Plan:
    """Return the plan of a sweep over the experiments. The totals of one point are one task."""
    products = request.products
    small = [product for product in products if product.topology.order <= _SHARED_ORDER]
    groups = [small] if small else []
    groups += [[product] for product in products if product.topology.order > _SHARED_ORDER]
    shares = [request] if request.only_totals else [request.share(group) for group in groups]

    def joined(outcomes: Sequence[Spectrum]) -> Spectrum:
        found = {part.topology: part for outcome in outcomes for part in outcome.topologies}
        if not found:  # Totals have no topologies.
            return outcomes[0]
        return replace(outcomes[0], topologies=tuple(found[product.topology.notation] for product in products))

    def assemble(outcomes: Sequence[Spectrum], **grid: Any) -> Sweep:
        points = (joined(outcomes[start : start + len(shares)]) for start in range(0, len(outcomes), len(shares)))
        return Sweep(swept=swept, **grid, points=tuple(points))

    names = [[[product.topology.notation, product.name] for product in group] for group in groups]
    orders = sorted({chain.order for chain in request.chains})
    identity: dict[str, Any] = {"totals": request.only_totals or None, "order": orders or None}
    identity |= {"left_out": list(request.left_out) or None, "diagrams": _digest(request)}
    identity |= {"topologies": names, "method": request.method, "nu": experiments[0].nu.tolist(), "rtol": rtol}
    return Plan(
        identity | {"vary": [[name, *values] for name, values in swept] or None},
        [partial(share.spectrum, experiment, rtol) for experiment in experiments for share in shares],
        assemble,
        is_long=any(topology.order >= _SHARED_ORDER for topology in request.topologies),
    )


def _digest(request: Request) -> str | None:
    """Return a hash of the diagrams that are left, since two rules or conditions may go by the same words."""
    if not request.remainders:
        return None
    digest = hashlib.sha256()
    for topology, summands in request.remainders.items():
        digest.update(repr((topology.notation, summands)).encode())
    return digest.hexdigest()
