"""This module sums the diagrams that filters or rules have left of a topology.

They are evaluated in double precision, in batches that workers share, and their errors add up. Where they cancel so far
that their sum misses the tolerance, the sum itself is formed again with more digits.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.packed.diagram import judged_diagram
from diagramkit.evaluate.methods.diagrams.cost import MAX_SECONDS
from diagramkit.evaluate.methods.diagrams.digits import with_more_digits
from diagramkit.evaluate.methods.diagrams.forecasts import PATIENCE, Forecast
from diagramkit.evaluate.methods.diagrams.singles import Estimate, Single, in_double_precision
from diagramkit.evaluate.methods.diagrams.wiring import wiring_of
from diagramkit.evaluate.methods.limits import TimeLimit, enforce_time
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

_FEW = 5
"""So few diagrams make one task. A forecast of their time would take about half as long as they do."""


@lru_cache(maxsize=256)
def _forecast(problem: Problem) -> Forecast:
    return Forecast([diagram for diagram, _ in _diagrams(problem)], problem)


TIME = TimeLimit(
    MAX_SECONDS,
    lambda problem: _forecast(problem).seconds,
    lambda problem: "Its diagrams that are left are summed one by one, and each frequency of `nu` adds to that.",
)


def check_parts(problems: Sequence[Problem], max_time: float | None) -> None:
    """Refuse parts that would take too long, or whose diagrams are too large."""
    enforce_time("diagrams", TIME, _predicted(problems), max_time)


def _predicted(problems: Sequence[Problem]) -> Iterator[tuple[Problem, float]]:
    """Yield the time of each part, the hardest first. Once that has taken long, those of a few diagrams just pass."""

    def hardness(problem: Problem) -> tuple[int, int]:
        topology = problem.topology
        return topology.order, max(len(topology.spine), 1 + max(map(len, topology.children)))

    spent = 0.0
    for problem in sorted(problems, key=hardness, reverse=True):
        if spent <= PATIENCE or len(problem.summands or ()) > _FEW:
            spent += _forecast(problem).spent
            yield problem, TIME.needed(problem)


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
    most = TIME.most(max_time)
    tasks = [(problems[number], elastic, nu, rtol, sums[number][elastic], most) for number, elastic in doubtful]
    for (number, elastic), single in zip(doubtful, workers.map(_in_balls, tasks, "more digits"), strict=True):
        sums[number][elastic] = single
    return list(map(_signal, sums, problems))


def _diagrams(problem: Problem) -> list[tuple[Diagram, int]]:
    """Return the diagram of each summand, with the number of times that it counts."""
    product = Product(problem.topology)
    return [(judged_diagram(product, terms, broken=None), times) for terms, times in problem.summands or ()]


def _batches(problem: Problem) -> Iterator[Problem]:
    """Cut a problem into some with fewer summands. The cut does not depend on the workers, and so no result does."""
    summands = problem.summands or ()
    size = _forecast(problem).batch if len(summands) > _FEW else _FEW
    for start in range(0, len(summands), size):
        yield replace(problem, summands=summands[start : start + size])


def _in_floats(problem: Problem, nu: Array) -> dict[bool, Single]:
    """Return the sums of the elastic and of the inelastic diagrams, under the keys True and False."""
    summands = _diagrams(problem)
    wirings = [wiring_of(diagram) for diagram, _ in summands]
    singles = in_double_precision(wirings, problem, nu, math.inf)
    terms: dict[bool, list[tuple[Single, int]]] = {}
    for wiring, single, (_, times) in zip(wirings, singles, summands, strict=True):
        if problem.real:
            single = Single(*(Estimate(part.values.real, part.error) for part in single))
        terms.setdefault(wiring.elastic, []).append((single, times))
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


def _in_balls(problem: Problem, elastic: bool, nu: Array, rtol: float, rough: Single, most: float) -> Single:
    """Sum the elastic or the inelastic diagrams with more digits than their `rough` sum has, in `most` seconds."""
    terms = [(wiring_of(diagram), times) for diagram, times in _diagrams(problem) if diagram.elastic == elastic]
    return with_more_digits([(terms, rough)], problem, nu, rtol, most)[0]


def _signal(sums: dict[bool, Single], problem: Problem) -> Signal:
    """Return the sums of the elastic and of the inelastic diagrams as one signal."""
    elastic, (inelastic, spectrum) = sums[True].total, sums[False]
    signal = Signal(complex(elastic.values[0]), complex(inelastic.values[0]), spectrum.values.astype(complex))
    return signal.with_errors(np.array([elastic.error, inelastic.error, spectrum.error]), problem)
