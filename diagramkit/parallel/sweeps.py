"""Sweeps: independent tasks over the points of a grid, of which the finished ones can be kept."""

import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from diagramkit.parallel.workers import Workers


class Plan(NamedTuple):
    identity: dict[str, Any]
    """With the laser and the setup: what a sweep must share with the one that it resumes, as JSON."""
    tasks: Sequence[Callable[[], Any]]
    """Each gives a result. They are numbered point by point, and must pickle."""
    assemble: Callable[..., Any]
    """Makes the sweep from those results, and from its `drive`, `values` and `detuning`."""
    is_long: bool
    """Whether a task is sure to pay for the start of a process."""
    prepare: Callable[[Workers], None] = lambda _: None
    """What is better done once, before any worker starts."""


def run_sweep(plan: Plan, workers: Workers, finished: Mapping[int, Any], keep: Callable[[int, Any], None]) -> list[Any]:
    """Do the tasks that are not `finished`, and `keep` each as it ends."""
    tasks, outcomes = plan.tasks, dict(finished)
    open_tasks = [number for number in range(len(tasks)) if number not in outcomes]
    what = f"sweep, resumed after {len(finished)} of {len(tasks)}" if finished else "sweep"
    plan.prepare(workers)
    if plan.is_long:
        workers.expect_long_tasks()
    # Closed at once, so that an executor drops its queue even while a notebook holds on to the traceback.
    with closing(workers.as_finished(operator.call, [(tasks[k],) for k in open_tasks], what)) as ending:
        for index, outcome in ending:
            outcomes[open_tasks[index]] = outcome
            keep(open_tasks[index], outcome)
    return [outcomes[number] for number in range(len(tasks))]
