"""The contraction with its error control: passes of rising accuracy, until two of them agree."""

from collections.abc import Sequence
from math import frexp

import numpy as np

from diagramkit.evaluate.contraction.cost import check_cost
from diagramkit.evaluate.contraction.grids import grid, possible_poles
from diagramkit.evaluate.contraction.interpolation import Sampler, fresh_points
from diagramkit.evaluate.contraction.messages import Accuracy
from diagramkit.evaluate.contraction.spines import Forest, Spine, spine_values
from diagramkit.evaluate.problem import Problem, Signal
from diagramkit.evaluate.workers import Workers
from diagramkit.physics.bloch import Array

__all__ = ["check_cost", "solve"]

_PASSES = 4
_ROWS = 24
"""Frequencies in one task. It does not depend on the number of workers, so neither does the result."""


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    """Two passes share no tolerance, grid or laser phase, so their difference shows every kind of error."""
    latest = dict(enumerate(_one_pass(problems, nu, rtol, 0, workers)))
    best: dict[int, Signal] = {}
    for level in range(1, _PASSES):
        finer = _one_pass([problems[k] for k in latest], nu, rtol, level, workers)
        for k, signal in zip(list(latest), finer, strict=True):
            checked = signal.checked(latest[k], problems[k])
            if k not in best or checked.error < best[k].error:
                best[k] = checked
            latest[k] = signal
            if checked.error <= rtol:
                del latest[k]
        if not latest:
            break
    return [best[k] for k in range(len(problems))]


def _one_pass(problems: Sequence[Problem], nu: Array, rtol: float, level: int, workers: Workers) -> list[Signal]:
    target = min(rtol, 1e-4) / 20 ** (level + 1)
    # A chain of N atoms raises a Lorentzian to its Nth power, and so narrows it by the root of N.
    narrowest = min(1, 2 / max(problem.topology.order for problem in problems) ** 0.5)
    accuracy = Accuracy(max(target / 5000, 2e-15 * 2 ** (_PASSES - 1 - level)), 5.5 * 1.2**level, narrowest)
    what = f"contraction, pass {level + 1}"
    forest = Forest([problem.turned(level) for problem in problems])
    forest.contract(accuracy, workers, what)
    signals: dict[Spine, Signal] = {}
    for spine in forest.spines:
        if len(spine) == 1:
            light = forest.messages[spine[0]]
            signals[spine] = Signal(light.elastic, light.inelastic, light.spectrum(nu), light.exponent)
    if crossed := [spine for spine in dict.fromkeys(forest.spines) if len(spine) > 1]:
        signals |= _crossed(crossed, forest, nu, max(target, 1000 * accuracy.tolerance), accuracy, workers, what)
    return [signals[spine] for spine in forest.spines]


def _crossed(
    spines: list[Spine], forest: Forest, nu: Array, target: float, accuracy: Accuracy, workers: Workers, what: str
) -> dict[Spine, Signal]:
    sites = {tree: forest.site(tree) for spine in spines for tree in spine}
    units: dict[Spine, int] = {}

    def sample(spines: list[Spine], points: Array, *extra: None) -> list[list[tuple[Array, int]]]:
        """For each spine, its values in batches."""
        batches = [*np.array_split(points, 2 * -(-len(points) // (2 * _ROWS))), *extra]
        tasks = [(spines, sites, batch, accuracy) for batch in batches]
        return [list(own) for own in zip(*workers.map(spine_values, tasks, f"{what}, spines"), strict=True)]

    def joined(spine: Spine, batches: list[tuple[Array, int]]) -> Array:
        """The values in the unit of the spine, which its first samples fix."""
        if spine not in units:
            sizes = [frexp(abs(values).max())[1] + exponent for values, exponent in batches if values.any()]
            units[spine] = max(sizes, default=0)
        return np.concatenate(
            [np.ldexp(v.real, e - units[spine]) + 1j * np.ldexp(v.imag, e - units[spine]) for v, e in batches]
        )

    lines = np.concatenate([atom.eigenvalues for atom in dict.fromkeys(site.atom for site in sites.values())])
    poles = possible_poles([lines, lines])
    points = grid(poles[None].real * accuracy.narrowest**2 + 1j * poles.imag, accuracy.density * 0.8)[0]
    samplers, elastic = {}, {}
    for spine, batches in zip(spines, sample(spines, points, None), strict=True):
        values = joined(spine, batches)
        samplers[spine], elastic[spine] = Sampler(points, values[:-1], target), values[-1]
    while unfinished := [spine for spine in spines if not samplers[spine].finished]:
        points = fresh_points([samplers[spine] for spine in unfinished])
        for spine, batches in zip(unfinished, sample(unfinished, points), strict=True):
            samplers[spine].add(points, joined(spine, batches))
    return {
        spine: Signal(elastic[spine], own.interpolant.integral, own.interpolant(nu), units[spine], own.error)
        for spine, own in samplers.items()
    }
