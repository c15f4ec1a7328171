"""The sum of the allowed diagrams of a topology, one by one, as in the paper.

Use it to check the diagrams themselves, or for all digits at a low order. It takes any atom with few levels. Its cost
is that of the number of diagrams.

    dk.spectrum(3, rabi=1.3, method="diagrams")
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import diagrams_of
from diagramkit.errors import LimitError, quoted, rounded
from diagramkit.evaluate.methods.diagrams.residues import Residues, nodes_of
from diagramkit.evaluate.methods.diagrams.schedules import Schedule, Stage
from diagramkit.evaluate.methods.limits import Limit, enforce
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
"""That is three atoms of four levels, or two of eight. With polarised light it holds for a single diagram too."""
LIMITS = (ATOMS, MULTILEVEL_ENTRIES)
MAX_STATE = 150_000
"""The entries of the nodes that evolve side by side in a single diagram of a scheme. Four Λ atoms have no more."""

_BATCH_ENTRIES = 1 << 17
_BLOCK = 1024
_SUSPICIOUS = 1e-10


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    if any(problem.entries > 64 for problem in problems):
        workers.expect_long_tasks()
    return workers.map(_sum_of_all, [(problem, nu) for problem in problems], "diagrams")


def _sum_of_all(problem: Problem, nu: Array) -> Signal:
    schedules, at = [_schedule(diagram) for diagram in diagrams_of(Product(problem.topology))], _spots(nu)

    def total(problem: Problem, nu: Array) -> Signal:
        parts = []
        for block in np.array_split(nu, 1 + len(nu) // _BLOCK):
            each = _signals(schedules, problem, block)
            parts.append(np.sum([signal.spectrum for signal in each], axis=0))
        elastic, inelastic = intensities = np.array([(signal.elastic, signal.inelastic) for signal in each]).T
        # At strong drive the diagrams cancel, and their sum has lost the digits that they share.
        errors = np.append(ROUNDING / 50 * abs(intensities).sum(axis=1), 0)
        return Signal(elastic.sum(), inelastic.sum(), np.concatenate(parts), errors=errors)

    return with_rounding_errors(total(problem, nu), problem, nu, at, total)


def signals_of(diagrams: Sequence[Diagram], problem: Problem, nu: Array) -> list[Signal]:
    """The signal of each of some allowed diagrams of one topology.

    A diagram can vanish at special parameters, such as saturation 1 on resonance, and leave only rounding.
    That is then measured against its size at parameters nearby.
    """
    schedules, at = [_schedule(diagram) for diagram in diagrams], _spots(nu)
    firsts, seconds = _signals(schedules, problem, nu), _signals(schedules, problem.turned(1), nu[at])
    signals = [first.checked(second, problem, at) for first, second in zip(firsts, seconds, strict=True)]
    if suspects := [k for k, signal in enumerate(signals) if signal.error > _SUSPICIOUS]:
        for k, near in zip(suspects, _signals([schedules[k] for k in suspects], problem.nearby(), nu[at]), strict=True):
            signals[k] = replace(signals[k], error=min(signals[k].error, signals[k].error_beside(near, problem)))
    # Two evaluations of a box that has few digits left can round alike.
    lost = max(atom.lost_share for atom in problem.atoms)
    return [replace(s, error=max(s.error, lost)) if d.boxes else s for d, s in zip(diagrams, signals, strict=True)]


def check_single(diagram: Diagram, problem: Problem) -> None:
    """Refuse a diagram whose atoms have too many levels for its order."""
    advice = "`spectrum()` sums the topology with `method='contraction'`."
    if problem.polarised:
        enforce("diagrams", [MULTILEVEL_ENTRIES], problem, advice)
    elif problem.multilevel and diagram.allowed:
        size = problem.atoms[0].size
        if (entries := _schedule(diagram).largest([1, size - 1, size * (size + 1) // 2 - 1])) > MAX_STATE:
            raise LimitError(
                f"diagram {quoted(diagram.label)}: with so many levels it has {rounded(entries)} entries in one state, "
                f"past the limit of {MAX_STATE:,}. {advice}"
            )


def _schedule(diagram: Diagram) -> Schedule:
    return Schedule(diagram, elastic=bool(diagram.elastic))


def _spots(nu: Array) -> Array:
    """Where the second evaluation is taken: all over the grid, and at the laser frequency."""
    spread = np.linspace(0, len(nu) - 1, min(len(nu), 16)).astype(int)
    return np.union1d(spread, np.argsort(abs(nu))[:1])


def _signals(schedules: Sequence[Schedule], problem: Problem, nu: Array) -> list[Signal]:
    stages = list(Stage)[: 2 if problem.topology.order == 1 else 3]  # A lone atom is never driven.
    sizes = [max(sector.size for sector in nodes_of(problem.atoms[0]).sectors(stage)) for stage in stages]
    size = max(1, min(256, _BATCH_ENTRIES // max(schedule.largest(sizes) for schedule in schedules)))
    starts = range(0, max(len(nu), 1), size)
    batches = [list(map(Residues(problem.atoms, nu[start : start + size]), schedules)) for start in starts]
    signals = []
    for schedule, parts in zip(schedules, zip(*batches, strict=True), strict=True):
        total, spectrum = parts[0][0], np.concatenate([part for _, part in parts])
        signals.append(Signal(total, 0, spectrum) if schedule.elastic else Signal(0, total, spectrum))
    return signals
