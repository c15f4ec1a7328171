"""The signal of a topology as the sum of its allowed diagrams, one by one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import diagrams_of
from diagramkit.errors import LimitError, rounded
from diagramkit.evaluate.methods.diagrams.residues import Plan, Residues
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.graph.diagram import Product
from diagramkit.physics.bloch import Array

MAX_ORDER = 5

_BATCH_ENTRIES = 1 << 17
_BLOCK = 1024
_SUSPICIOUS = 1e-10


def check_cost(problem: Problem) -> None:
    topology = problem.topology
    if topology.order > MAX_ORDER:
        raise LimitError(
            f"method diagrams: a topology of {topology.order} atoms is past the limit of {MAX_ORDER}. "
            f"This one has {rounded(count_product(Product(topology)).allowed)} diagrams. Use --method contraction."
        )


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    """The method is exact but for rounding, which a second sum at another laser phase measures."""
    return workers.map(_sum_of_all, [(problem, nu) for problem in problems], "diagrams")


def _sum_of_all(problem: Problem, nu: Array) -> Signal:
    plans = [_plan(diagram) for diagram in diagrams_of(Product(problem.topology))]

    def total(problem: Problem, nu: Array) -> Signal:
        parts = []
        for block in np.array_split(nu, 1 + len(nu) // _BLOCK):
            each = _signals(plans, problem, block)
            parts.append(np.sum([signal.spectrum for signal in each], axis=0))
        return Signal(sum(s.elastic for s in each), sum(s.inelastic for s in each), np.concatenate(parts))

    first, second = total(problem, nu), total(problem.turned(1), nu[_spots(nu)])
    return first.checked([second], problem, _spots(nu))


def signals_of(diagrams: Sequence[Diagram], problem: Problem, nu: Array) -> list[Signal]:
    """The signal of each of some allowed diagrams of one topology.

    A diagram can vanish at special parameters, such as saturation 1 on resonance, and leave only rounding.
    That is then measured against its size at parameters one percent away.
    """
    plans, at = [_plan(diagram) for diagram in diagrams], _spots(nu)
    signals = []
    seconds = _signals(plans, problem.turned(1), nu[at])
    for plan, first, second in zip(plans, _signals(plans, problem, nu), seconds, strict=True):
        signal = first.checked([second], problem, at)
        if signal.error > _SUSPICIOUS:
            atoms = tuple(replace(a, rabi=1.01 * a.rabi, detuning=a.detuning + 0.01) for a in problem.atoms)
            (near,) = _signals([plan], replace(problem, atoms=atoms), nu[at])
            gaps = (
                first.elastic - second.elastic,
                first.inelastic - second.inelastic,
                first.spectrum[at] - second.spectrum,
            )
            moved = Signal(near.elastic + gaps[0], near.inelastic + gaps[1], near.spectrum + gaps[2])
            signal = replace(first, error=min(signal.error, near.checked([moved], problem).error))
        signals.append(signal)
    return signals


def _plan(diagram: Diagram) -> Plan:
    return Plan(diagram, elastic=bool(diagram.elastic))


def _spots(nu: Array) -> Array:
    """Where the second evaluation is taken: all over the grid, and at the laser frequency."""
    spread = np.linspace(0, len(nu) - 1, min(len(nu), 16)).astype(int)
    return np.union1d(spread, np.argsort(abs(nu))[:1])


def _signals(plans: Sequence[Plan], problem: Problem, nu: Array) -> list[Signal]:
    size = max(1, min(256, _BATCH_ENTRIES // max(plan.largest for plan in plans)))
    starts = range(0, max(len(nu), 1), size)
    batches = [list(map(Residues(problem.atoms, nu[start : start + size]), plans)) for start in starts]
    signals = []
    for plan, parts in zip(plans, zip(*batches, strict=True), strict=True):
        total, spectrum = parts[0][0], np.concatenate([part for _, part in parts])
        signals.append(Signal(total, 0, spectrum) if plan.elastic else Signal(0, total, spectrum))
    return signals
