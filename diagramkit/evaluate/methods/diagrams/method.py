"""This method sums the allowed diagrams of a topology one by one, as Secs. IV and V of the paper do for three atoms.

Use it to check the diagrams themselves, or for all digits at a low order. It takes any atom with few levels. Its cost
is that of the number of diagrams.

    dk.spectrum(3, rabi=1.3, method="diagrams")
"""

from collections.abc import Sequence

import numpy as np

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import diagrams_of
from diagramkit.errors import LimitError, quoted, rounded
from diagramkit.evaluate.methods.diagrams.floats import in_floats
from diagramkit.evaluate.methods.diagrams.schedules import Schedule
from diagramkit.evaluate.methods.diagrams.singles import spots
from diagramkit.evaluate.methods.limits import Limit
from diagramkit.evaluate.methods.problem import ROUNDING, Problem, Signal
from diagramkit.evaluate.methods.rounding import with_rounding_errors
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

ATOMS = Limit(
    5,
    "has {} atoms",
    lambda problem: problem.topology.order,
    lambda problem: f"It has {rounded(count_product(Product(problem.topology)).allowed)} diagrams.",
)
MULTILEVEL_ENTRIES = Limit(
    4096,
    "has {} entries in a state of all atoms",
    lambda problem: problem.entries if problem.multilevel else 0,
    lambda problem: f"Each of these atoms has {problem.atoms[0].size}, and they multiply.",
)
"""This admits three atoms of four levels, or two of eight. With polarised light it holds for a single diagram too."""
LIMITS = (ATOMS, MULTILEVEL_ENTRIES)
TIME = None
MAX_STATE = 150_000
"""In a single diagram of a scheme, the nodes that evolve side by side may have so many entries. Four Λ atoms fit."""

_BLOCK = 1024


def solve(
    problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> list[Signal]:
    """Return the signal of each problem. Only rounding limits it, so neither `rtol` nor `max_time` plays a part."""
    if any(problem.entries > 64 for problem in problems):
        workers.expect_long_tasks()
    return workers.map(_sum_of_all, [(problem, nu) for problem in problems], "diagrams")


def _sum_of_all(problem: Problem, nu: Array) -> Signal:
    """Return the sum of all allowed diagrams of a problem, with its rounding errors."""
    schedules, at = list(map(schedule_of, diagrams_of(Product(problem.topology)))), spots(nu, problem)

    def total(problem: Problem, nu: Array) -> Signal:
        parts = []
        for block in np.array_split(nu, 1 + len(nu) // _BLOCK):
            each = in_floats(schedules, problem, block)
            parts.append(np.sum([signal.spectrum for signal in each], axis=0))
        elastic, inelastic = intensities = np.array([(signal.elastic, signal.inelastic) for signal in each]).T
        # At strong drive the diagrams cancel, and their sum has lost the digits that they share.
        errors = np.append(ROUNDING / 50 * abs(intensities).sum(axis=1), 0)
        return Signal(elastic.sum(), inelastic.sum(), np.concatenate(parts), errors=errors)

    return with_rounding_errors(total(problem, nu), problem, nu, at, total)


def check_single(diagram: Diagram, problem: Problem) -> None:
    """Refuse a diagram whose atoms have too many levels for its order."""
    advice = "Without filters or rules, `spectrum()` gives the sum of all diagrams of the topology."
    if problem.polarised:
        if MULTILEVEL_ENTRIES.needed(problem) > MULTILEVEL_ENTRIES.most:
            highest = 1
            while problem.atoms[0].size ** (highest + 1) <= MULTILEVEL_ENTRIES.most:
                highest += 1
            raise LimitError(
                f"topology {quoted(problem.topology.notation)}: with so many levels, single diagrams of this atom have "
                f"values up to order {highest}. {advice}"
            )
    elif problem.multilevel and diagram.allowed:
        size = problem.atoms[0].size
        if (entries := schedule_of(diagram).largest([1, size - 1, size * (size + 1) // 2 - 1])) > MAX_STATE:
            raise LimitError(
                f"diagram {quoted(diagram.label)}: with so many levels it has {rounded(entries)} entries in one state, "
                f"past the limit of {MAX_STATE:,}. {advice}"
            )


def schedule_of(diagram: Diagram) -> Schedule:
    return Schedule(diagram, elastic=bool(diagram.elastic))
