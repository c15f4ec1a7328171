"""A sweep consists of independent tasks over the points of a grid, of which the finished ones can be kept."""

import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from diagramkit.parallel.workers import Workers


class Plan(NamedTuple):
    """A plan has the tasks of a sweep, and says how their results are put together.

    Attributes:
        identity: What a sweep must share with the one that it resumes, beside the laser and the setup, as JSON.
        tasks: The calls that each give one result. They are numbered point by point, and must pickle.
        assemble: The function that makes the sweep from those results, and from its `drive`, `values` and `detuning`.
        is_long: Whether a task is sure to pay for the start of a process.
        prepare: What is better done once, before any worker starts.
    """

    identity: dict[str, Any]
    tasks: Sequence[Callable[[], Any]]
    assemble: Callable[..., Any]
    is_long: bool
    prepare: Callable[[Workers], None] = lambda _: None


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
