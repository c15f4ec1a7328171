"""Sweeps: independent tasks over the points of a grid, of which the finished ones can be kept."""

import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

from diagramkit.evaluate.methods.choice import as_spectrum, contributions
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.results import Spectrum, Sweep
from diagramkit.graph.diagram import Product
from diagramkit.physics.experiment import Experiment

_SHARED_ORDER = 4
"""Topologies up to this order share a task and their messages. Each larger one is a task of its own."""


class Plan(NamedTuple):
    identity: dict[str, Any]
    """With the laser and the setup: what a sweep must share with the one that it resumes, as JSON."""
    tasks: Sequence[Callable[[], Any]]
    """Each gives a result. They are numbered point by point, and must pickle."""
    assemble: Callable[..., Any]
    """Makes the sweep from those results, and from its `drive`, `values` and `detuning`."""
    is_long: bool
    """Whether a task is sure to pay for the start of a process."""


def spectra_plan(products: Sequence[Product], experiments: Sequence[Experiment], method: str, rtol: float) -> Plan:
    small = [product for product in products if product.topology.order <= _SHARED_ORDER]
    groups = [small] * bool(small) + [[product] for product in products if product.topology.order > _SHARED_ORDER]

    def assemble(outcomes: Sequence[Spectrum], **grid: Any) -> Sweep:
        points, size = [], len(groups)
        for number, experiment in enumerate(experiments):
            found = {part.topology: part for k in range(size) for part in outcomes[number * size + k].topologies}
            points.append(as_spectrum([found[own.topology.notation] for own in products], experiment, method, rtol))
        return Sweep(**grid, points=tuple(points))

    names = [[[product.topology.notation, product.name] for product in group] for group in groups]
    return Plan(
        {"topologies": names, "method": method, "nu": experiments[0].nu.tolist(), "rtol": rtol},
        [partial(_spectrum, group, experiment, method, rtol) for experiment in experiments for group in groups],
        assemble,
        is_long=any(product.topology.order >= _SHARED_ORDER for product in products),
    )


def _spectrum(products: Sequence[Product], experiment: Experiment, method: str, rtol: float) -> Spectrum:
    return as_spectrum(contributions(products, experiment, method, rtol), experiment, method, rtol)


def run_sweep(plan: Plan, workers: Workers, finished: Mapping[int, Any], keep: Callable[[int, Any], None]) -> list[Any]:
    """Do the tasks that are not `finished`, and `keep` each as it ends."""
    tasks, outcomes = plan.tasks, dict(finished)
    open_tasks = [number for number in range(len(tasks)) if number not in outcomes]
    what = f"sweep, resumed after {len(finished)} of {len(tasks)}" if finished else "sweep"
    if plan.is_long:
        workers.expect_long_tasks()
    # Closed at once, so that an executor drops its queue even while a notebook holds on to the traceback.
    with closing(workers.as_finished(operator.call, [(tasks[k],) for k in open_tasks], what)) as ending:
        for index, outcome in ending:
            outcomes[open_tasks[index]] = outcome
            keep(open_tasks[index], outcome)
    return [outcomes[number] for number in range(len(tasks))]
