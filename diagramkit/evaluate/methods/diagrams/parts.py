"""This module sums the diagrams that filters or rules have left of a topology.

They are evaluated in double precision, in batches that workers share, and their errors add up. Where they cancel so far
that their sum misses the tolerance, the sum itself is formed again with more digits.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.packed.diagram import judged_diagram
from diagramkit.evaluate.methods.diagrams.method import check_single, schedule_of
from diagramkit.evaluate.methods.diagrams.singles import SPOTS, Estimate, Single, in_double_precision, with_more_digits
from diagramkit.evaluate.methods.diagrams.values import batch_size
from diagramkit.evaluate.methods.limits import TimeLimit, enforce_time
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

_SAMPLES = 3
"""The time of a part is predicted from so many of its diagrams."""
_SECONDS_PER_STEP, _SECONDS_PER_ENTRY = 1e-4, 5e-7
"""These give the time of two-level atoms within a factor of about three. Atoms with more levels take longer."""


def _seconds(problem: Problem) -> float:
    """Predict the time of a part. This raises a LimitError if a sample, or the one with most boxes, is too large."""
    diagrams = [diagram for diagram, _ in _diagrams(problem)]
    samples = diagrams[len(diagrams) // (2 * _SAMPLES) :: math.ceil(len(diagrams) / _SAMPLES)]
    frequencies = problem.frequencies + min(problem.frequencies, SPOTS)
    seconds = {}
    for diagram in dict.fromkeys([max(diagrams, key=lambda diagram: diagram.boxes), *samples]):
        check_single(diagram, problem)
        steps, entries = schedule_of(diagram).work(frequencies)
        seconds[diagram] = _SECONDS_PER_STEP * steps + _SECONDS_PER_ENTRY * entries
    return len(diagrams) * fmean(seconds[diagram] for diagram in samples)


TIME = TimeLimit(
    30 * 60,
    _seconds,
    lambda problem: "Its diagrams that are left are summed one by one, and each frequency of `nu` adds to that.",
)


def check_parts(problems: Sequence[Problem], max_time: float | None) -> None:
    """Refuse parts that would take too long, or whose diagrams are too large. Long spines are tried first for that."""
    longest_first = sorted(problems, key=lambda p: (p.topology.order, len(p.topology.spine)), reverse=True)
    enforce_time("diagrams", TIME, ((problem, TIME.needed(problem)) for problem in longest_first), max_time)


def solve_parts(
    problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> list[Signal]:
    """Return the sum of each problem's `summands`, within `rtol` if more digits can reach that."""
    batches = [(number, batch) for number, problem in enumerate(problems) for batch in _batches(problem)]
    nothing = Single(Estimate(np.zeros(1, complex), 0.0), Estimate(np.zeros(len(nu), complex), 0.0))
    sums = [{True: nothing, False: nothing} for _ in problems]
    found = workers.map(_in_floats, [(batch, nu) for _, batch in batches], "diagrams")
    for (number, _), of_a_batch in zip(batches, found, strict=True):
        for elastic, single in of_a_batch.items():
            sums[number][elastic] = _added([(sums[number][elastic], 1), (single, 1)])

    doubtful = [
        (number, elastic)
        for number, problem in enumerate(problems)
        if _signal(sums[number], problem).error > rtol
        for elastic, single in sums[number].items()
        if single.error > rtol
    ]
    tasks = [(problems[number], elastic, nu, rtol, sums[number][elastic]) for number, elastic in doubtful]
    for (number, elastic), single in zip(doubtful, workers.map(_in_balls, tasks, "more digits"), strict=True):
        sums[number][elastic] = single
    return list(map(_signal, sums, problems))


def _diagrams(problem: Problem) -> list[tuple[Diagram, int]]:
    """Return the diagram of each summand, with the number of times that it counts."""
    product = Product(problem.topology)
    return [(judged_diagram(product, terms, broken=None), times) for terms, times in problem.summands or ()]


def _batches(problem: Problem) -> Iterator[Problem]:
    """Cut a problem into some with fewer summands. The cut does not depend on the workers, and so no result does."""
    summands, size = problem.summands or (), batch_size(problem)
    for start in range(0, len(summands), size):
        yield replace(problem, summands=summands[start : start + size])


def _in_floats(problem: Problem, nu: Array) -> dict[bool, Single]:
    """Return the sums of the elastic and of the inelastic diagrams, under the keys True and False."""
    summands = _diagrams(problem)
    for diagram, _ in summands:
        check_single(diagram, problem)
    schedules = [schedule_of(diagram) for diagram, _ in summands]
    singles = in_double_precision(schedules, problem, nu, math.inf)
    terms: dict[bool, list[tuple[Single, int]]] = {}
    for schedule, single, (_, times) in zip(schedules, singles, summands, strict=True):
        if problem.real:
            single = Single(*(Estimate(part.values.real, part.error) for part in single))
        terms.setdefault(schedule.elastic, []).append((single, times))
    return {elastic: _added(of_a_kind) for elastic, of_a_kind in terms.items()}


def _added(terms: Sequence[tuple[Single, int]]) -> Single:
    """Return the sum of some values, each taken so many times, with the sum of their errors."""

    def added(estimates: Sequence[tuple[Estimate, int]]) -> Estimate:
        values = np.sum([times * estimate.values for estimate, times in estimates], axis=0)
        return Estimate(values, sum(times * estimate.error for estimate, times in estimates))

    return Single(
        added([(single.total, times) for single, times in terms]),
        added([(single.spectrum, times) for single, times in terms]),
    )


def _in_balls(problem: Problem, elastic: bool, nu: Array, rtol: float, rough: Single) -> Single:
    """Sum the elastic or the inelastic diagrams with more digits than their `rough` sum has."""
    terms = [(schedule_of(diagram), times) for diagram, times in _diagrams(problem) if diagram.elastic == elastic]
    return with_more_digits(terms, problem, nu, rtol, rough)


def _signal(sums: dict[bool, Single], problem: Problem) -> Signal:
    """Return the sums of the elastic and of the inelastic diagrams as one signal."""
    elastic, (inelastic, spectrum) = sums[True].total, sums[False]
    signal = Signal(complex(elastic.values[0]), complex(inelastic.values[0]), spectrum.values.astype(complex))
    return signal.with_errors(np.array([elastic.error, inelastic.error, spectrum.error]), problem)
