"""Sweeps: independent tasks over points and topologies, of which the finished ones can be kept."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

from diagramkit.evaluate.methods.choice import as_spectrum, contributions
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.results import Contribution, Sweep
from diagramkit.graph.diagram import Product
from diagramkit.physics.experiment import Experiment

_SHARED_ORDER = 4
"""Topologies up to this order share a task and their messages. Each larger one is a task of its own."""

Parts = tuple[Contribution, ...]


@dataclass(frozen=True)
class SweepPlan:
    products: Sequence[Product]
    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    experiments: Sequence[Experiment]
    """One for each point, with the detuning running fastest."""
    method: str
    rtol: float

    @cached_property
    def groups(self) -> list[list[Product]]:
        small = [product for product in self.products if product.topology.order <= _SHARED_ORDER]
        large = [[product] for product in self.products if product.topology.order > _SHARED_ORDER]
        return [small, *large] if small else large


def run_sweep(
    plan: SweepPlan, workers: Workers, finished: Mapping[int, Parts], keep: Callable[[int, Parts], None]
) -> Sweep:
    """Do the tasks that are not `finished`, and `keep` each as it ends. Tasks are numbered point by point."""
    tasks = [(group, experiment, plan.method, plan.rtol) for experiment in plan.experiments for group in plan.groups]
    results = dict(finished)
    open_tasks = [number for number in range(len(tasks)) if number not in results]
    what = f"sweep, resumed after {len(finished)} of {len(tasks)}" if finished else "sweep"
    if any(product.topology.order >= _SHARED_ORDER for product in plan.products):
        workers.expect_long_tasks()
    # Closed at once, so that an executor drops its queue even while a notebook holds on to the traceback.
    with closing(workers.as_finished(contributions, [tasks[k] for k in open_tasks], what)) as ending:
        for index, parts in ending:
            results[open_tasks[index]] = parts
            keep(open_tasks[index], parts)
    points, size = [], len(plan.groups)
    for number, experiment in enumerate(plan.experiments):
        found = {part.topology: part for k in range(size) for part in results[number * size + k]}
        ordered = [found[product.topology.notation] for product in plan.products]
        points.append(as_spectrum(ordered, experiment, plan.method, plan.rtol))
    return Sweep(drive=plan.drive, values=plan.values, detuning=plan.detuning, points=tuple(points))
