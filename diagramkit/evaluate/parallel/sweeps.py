"""Sweeps: independent tasks over the points of a grid, of which the finished ones can be kept."""

import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol, TypeVar

from diagramkit.evaluate.methods.choice import as_spectrum, contributions
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.results import Contribution, Sweep
from diagramkit.graph.diagram import Product
from diagramkit.physics.experiment import Experiment

_SHARED_ORDER = 4
"""Topologies up to this order share a task and their messages. Each larger one is a task of its own."""

Parts = tuple[Contribution, ...]
Outcome = TypeVar("Outcome")
Swept_co = TypeVar("Swept_co", covariant=True)


class Plan(Protocol[Outcome, Swept_co]):
    def tasks(self) -> Sequence[Callable[[], Outcome]]:
        """They are numbered point by point, and must pickle."""

    def is_long(self) -> bool:
        """Whether a task is sure to pay for the start of a process."""

    def assembled(self, outcomes: Sequence[Outcome]) -> Swept_co: ...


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

    def tasks(self) -> list[Callable[[], Parts]]:
        return [
            partial(contributions, group, experiment, self.method, self.rtol)
            for experiment in self.experiments
            for group in self.groups
        ]

    def is_long(self) -> bool:
        return any(product.topology.order >= _SHARED_ORDER for product in self.products)

    def assembled(self, outcomes: Sequence[Parts]) -> Sweep:
        points, size = [], len(self.groups)
        for number, experiment in enumerate(self.experiments):
            found = {part.topology: part for k in range(size) for part in outcomes[number * size + k]}
            ordered = [found[product.topology.notation] for product in self.products]
            points.append(as_spectrum(ordered, experiment, self.method, self.rtol))
        return Sweep(drive=self.drive, values=self.values, detuning=self.detuning, points=tuple(points))


def run_sweep(
    plan: Plan[Outcome, Swept_co],
    workers: Workers,
    finished: Mapping[int, Outcome],
    keep: Callable[[int, Outcome], None],
) -> Swept_co:
    """Do the tasks that are not `finished`, and `keep` each as it ends."""
    tasks, outcomes = plan.tasks(), dict(finished)
    open_tasks = [number for number in range(len(tasks)) if number not in outcomes]
    what = f"sweep, resumed after {len(finished)} of {len(tasks)}" if finished else "sweep"
    if plan.is_long():
        workers.expect_long_tasks()
    # Closed at once, so that an executor drops its queue even while a notebook holds on to the traceback.
    with closing(workers.as_finished(operator.call, [(tasks[k],) for k in open_tasks], what)) as ending:
        for index, outcome in ending:
            outcomes[open_tasks[index]] = outcome
            keep(open_tasks[index], outcome)
    return plan.assembled([outcomes[number] for number in range(len(tasks))])
