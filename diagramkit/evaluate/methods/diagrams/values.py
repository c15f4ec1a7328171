"""This module gives the values of single diagrams, in batches that workers can share."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice

import numpy as np

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import ToleranceError, rtol_can_help
from diagramkit.evaluate.methods.diagrams.method import check_single, schedule_of
from diagramkit.evaluate.methods.diagrams.singles import Single, singles_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Value

_BATCH, _MULTILEVEL_BATCH = 128, 16
"""So many diagrams make one task, and share their Green's matrices. Values do not depend on the number of workers."""
_NUMBERS_AT_ONCE = 20_000_000
"""Tasks are handed out in rounds, so that the values which wait for their turn fit in memory."""
_MOST_TASKS = 256


def values_of(
    diagrams: Iterable[Diagram], experiment: Experiment, rtol: float, jobs: int | None = 1
) -> Iterator[tuple[Diagram, Value | None]]:
    """Yield each diagram in turn with its value, or with None if it is forbidden."""
    nu, batches = experiment.nu, _batches(diagrams, experiment)
    at_once = min(_MOST_TASKS, max(2, _NUMBERS_AT_ONCE // (_BATCH * (1 + len(nu)))))
    with Workers(jobs) as workers:
        while tasks := list(islice(batches, at_once)):
            finished, turn = {}, 0
            calls = [(_allowed(batch, problem), problem, nu, rtol) for batch, problem in tasks]
            for index, singles in workers.as_finished(_singles, calls, "values"):
                finished[index] = singles
                while turn in finished:
                    batch, problem = tasks[turn]
                    for diagram, single in zip(batch, finished.pop(turn), strict=True):
                        yield diagram, None if single is None else _value(diagram, single, problem, nu, rtol)
                    turn += 1


def batch_size(problem: Problem) -> int:
    """Return how many diagrams of a problem make one task."""
    return _MULTILEVEL_BATCH if problem.multilevel else _BATCH


def _batches(diagrams: Iterable[Diagram], experiment: Experiment) -> Iterator[tuple[list[Diagram], Problem]]:
    for topology, group in groupby(diagrams, lambda diagram: diagram.topology):
        problem = replace(Problem.of(topology, experiment), real=False)
        while batch := list(islice(group, batch_size(problem))):
            yield batch, problem


def _allowed(batch: list[Diagram], problem: Problem) -> list[Diagram | None]:
    """Return the diagrams as workers get them: None if forbidden, and else without rules, which need not pickle."""
    for diagram in batch:
        check_single(diagram, problem)
    return [diagram.without_rules() if diagram.allowed else None for diagram in batch]


def _singles(batch: list[Diagram | None], problem: Problem, nu: Array, rtol: float) -> list[Single | None]:
    schedules = [schedule_of(diagram) for diagram in batch if diagram is not None]
    singles = iter(singles_of(schedules, problem, nu, rtol) if schedules else ())
    return [None if diagram is None else next(singles) for diagram in batch]


def _value(diagram: Diagram, single: Single, problem: Problem, nu: Array, rtol: float) -> Value:
    """Return the value that users get, or raise a ToleranceError if it misses `rtol`."""
    at, values = (np.zeros(1), single.total.values) if diagram.elastic else (nu, single.spectrum.values)
    value = Value(nu=at, values=values, total=complex(single.total.values[0]), error=single.error)
    if not value.error <= rtol:
        problem.refuse_if_dark(value.error, rtol)
        message = f"not converged: the error of {diagram} is {value.error:.1e}, above rtol {rtol:g}."
        if rtol_can_help(value.error):
            message += " Raise `rtol`."
        raise ToleranceError(message, value)
    return value
