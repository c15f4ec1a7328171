"""This module gives the values of single diagrams, in batches that workers can share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice

import numpy as np

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import ToleranceError, rtol_can_help
from diagramkit.evaluate.methods.diagrams.cost import BATCH, MAX_SECONDS
from diagramkit.evaluate.methods.diagrams.digits import with_more_digits
from diagramkit.evaluate.methods.diagrams.refusals import Group, checked_forecasts
from diagramkit.evaluate.methods.diagrams.singles import Single, in_double_precision
from diagramkit.evaluate.methods.diagrams.wiring import wiring_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Value

_NUMBERS_AT_ONCE = 20_000_000
"""Tasks are handed out in rounds, so that the values which wait for their turn fit in memory."""
_MOST_TASKS = 256


def values_of(
    diagrams: Iterable[Diagram], experiment: Experiment, rtol: float, jobs: int | None = 1
) -> Iterator[tuple[Diagram, Value | None]]:
    """Yield each diagram in turn with its value, or with None if it is forbidden.

    Raise a LimitError before the first one if all together would take too long.
    """
    groups = [
        (list(group), replace(Problem.of(topology, experiment), real=False))
        for topology, group in groupby(diagrams, lambda diagram: diagram.topology)
    ]
    nu = experiment.nu
    batches = iter(_batches(groups, nu, rtol, jobs))
    at_once = min(_MOST_TASKS, max(2, _NUMBERS_AT_ONCE // (BATCH * (1 + len(nu)))))
    with Workers(jobs) as workers:
        while tasks := list(islice(batches, at_once)):
            finished, turn = {}, 0
            calls = [(_allowed(batch), problem, nu, rtol) for batch, problem in tasks]
            for index, singles in workers.as_finished(_singles, calls, "values"):
                finished[index] = singles
                while turn in finished:
                    batch, problem = tasks[turn]
                    for diagram, single in zip(batch, finished.pop(turn), strict=True):
                        yield diagram, None if single is None else _value(diagram, single, problem, nu, rtol)
                    turn += 1


def _batches(groups: list[Group], nu: Array, rtol: float, jobs: int | None) -> list[Group]:
    """Cut the groups into tasks, if their predicted time is within the limit. The cut does not depend on `jobs`."""
    allowed = [([diagram for diagram in diagrams if diagram.allowed], problem) for diagrams, problem in groups]
    if sum(len(diagrams) for diagrams, _ in allowed) <= 1:  # It is held to the limits by its own plan.
        return groups
    forecasts = checked_forecasts(allowed, nu, rtol, jobs)
    return [
        (diagrams[start : start + forecast.batch], problem)
        for (diagrams, problem), forecast in zip(groups, forecasts, strict=True)
        for start in range(0, len(diagrams), forecast.batch)
    ]


def _allowed(batch: list[Diagram]) -> list[Diagram | None]:
    """Return the diagrams as workers get them: None if forbidden, and else without rules, which need not pickle."""
    return [diagram.without_rules() if diagram.allowed else None for diagram in batch]


def _singles(batch: Sequence[Diagram | None], problem: Problem, nu: Array, rtol: float) -> list[Single | None]:
    """Return the value of each diagram, within `rtol` if more digits can reach that."""
    wirings = {k: wiring_of(diagram) for k, diagram in enumerate(batch) if diagram is not None}
    rough = in_double_precision(list(wirings.values()), problem, nu, rtol, MAX_SECONDS)
    singles = dict(zip(wirings, rough, strict=True))
    doubtful = [k for k, single in singles.items() if single.error > rtol]
    better = with_more_digits([([(wirings[k], 1)], singles[k]) for k in doubtful], problem, nu, rtol, MAX_SECONDS)
    singles.update(zip(doubtful, better, strict=True))
    return [singles.get(k) for k in range(len(batch))]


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
