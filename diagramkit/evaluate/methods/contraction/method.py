"""The contraction with its error control: passes of rising accuracy, until two of them agree."""

from collections.abc import Sequence
from math import frexp

import numpy as np

from diagramkit.evaluate.methods.contraction.cost import check_cost
from diagramkit.evaluate.methods.contraction.grids import grid, possible_poles
from diagramkit.evaluate.methods.contraction.interpolation import Sampler, fresh_points, midpoints
from diagramkit.evaluate.methods.contraction.messages import Accuracy
from diagramkit.evaluate.methods.contraction.spines import Forest, Spine, spine_values
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.physics.bloch import Array

__all__ = ["check_cost", "solve"]

_PASSES = 4
_ROWS = 48
"""The most frequencies in one task. It does not depend on the number of workers, so neither does the result."""


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    """Two passes share no tolerance, grid or laser phase, so their difference shows every kind of error."""
    current = _Pass(problems, rtol, 0, workers)
    latest = dict(enumerate(current.signals(nu)))
    best: dict[int, Signal] = {}
    for level in range(1, _PASSES):
        # The second pass samples the gaps of the first, and so checks all of them. Later ones start afresh.
        points = midpoints(current.points) if level == 1 else None
        current = _Pass([problems[k] for k in latest], rtol, level, workers)
        for k, signal in zip(list(latest), current.signals(nu, points), strict=True):
            checked = signal.checked([latest[k]], problems[k])
            if k not in best or checked.error < best[k].error:
                best[k] = checked
            latest[k] = signal
            if checked.error <= rtol:
                del latest[k]
        if not latest:
            break
    return [best[k] for k in range(len(problems))]


class _Pass:
    """One evaluation of all problems. `points` are the frequencies at which it has sampled their spines."""

    def __init__(self, problems: Sequence[Problem], rtol: float, level: int, workers: Workers) -> None:
        target = min(rtol, 1e-4) / 20 ** (level + 1)
        tolerance = max(target / 5000, 2e-15 * 2 ** (_PASSES - 1 - level))
        # A chain of N atoms raises a Lorentzian to its Nth power, and so narrows it by the root of N.
        order = max(problem.topology.order for problem in problems)
        narrowest = min(1, 2 / order**0.5)
        # Each atom can add a sideband to the frequency. The lines so made weaken fast, but the integral sees them.
        self._harmonics = min(order, 3 + level // 2)
        self._accuracy = Accuracy(tolerance, 6 * 1.2**level, narrowest)
        self._target = max(target, 1000 * tolerance)
        self._forest = Forest([problem.turned(level) for problem in problems])
        self._workers, self._what = workers, f"contraction, pass {level + 1}"
        self._units: dict[Spine, int] = {}
        self.points = np.zeros(0)

    def signals(self, nu: Array, points: Array | None = None) -> list[Signal]:
        """With `points`, the spines are sampled there and nowhere else."""
        forest = self._forest
        forest.contract(self._accuracy, self._workers, self._what)
        # Two passes can shorten a message alike, so no error is claimed below what a pass aims at.
        floor = 1000 * self._accuracy.tolerance
        signals: dict[Spine, Signal] = {}
        for spine in forest.spines:
            if len(spine) == 1:
                light = forest.messages[spine[0]]
                signals[spine] = Signal(light.elastic, light.inelastic, light.spectrum(nu), light.exponent, floor)
        if crossed := [spine for spine in dict.fromkeys(forest.spines) if len(spine) > 1]:
            signals |= self._crossed(crossed, nu, points)
        return [signals[spine] for spine in forest.spines]

    def _crossed(self, spines: list[Spine], nu: Array, points: Array | None) -> dict[Spine, Signal]:
        self.points = self._first_points(spines) if points is None else points
        first = self._sample(spines, self.points, elastic=True)
        samplers = {spine: Sampler(self.points, values[:-1], self._target) for spine, values in first.items()}
        while points is None and (unfinished := [spine for spine in spines if not samplers[spine].finished]):
            fresh = fresh_points([samplers[spine] for spine in unfinished])
            for spine, values in self._sample(unfinished, fresh).items():
                samplers[spine].add(fresh, values)
            self.points = np.union1d(self.points, fresh)
        return {
            spine: Signal(
                first[spine][-1],
                own.interpolant.integral,
                own.interpolant(nu),
                self._units[spine],
                max(own.error, self._target),
            )
            for spine, own in samplers.items()
        }

    def _first_points(self, spines: list[Spine]) -> Array:
        atoms = dict.fromkeys(self._forest.site(tree).atom for spine in spines for tree in spine)
        lines = np.concatenate([atom.eigenvalues for atom in atoms])
        poles = possible_poles([lines] * self._harmonics)[None]
        return np.asarray(
            grid(poles.real * self._accuracy.narrowest**2 + 1j * poles.imag, self._accuracy.density * 1.05)[0]
        )

    def _sample(self, spines: list[Spine], points: Array, *, elastic: bool = False) -> dict[Spine, Array]:
        """The spectra at `points`, then the elastic weight if asked for, in a unit that the first samples fix."""
        sites = {tree: self._forest.site(tree) for spine in spines for tree in spine}
        batches = [*np.array_split(points, 2 * -(-len(points) // (2 * _ROWS))), *[None] * elastic]
        tasks = [(spines, sites, batch, self._accuracy) for batch in batches]
        results = self._workers.map(spine_values, tasks, f"{self._what}, spines")
        samples = {}
        for spine, own in zip(spines, zip(*results, strict=True), strict=True):
            sizes = [frexp(abs(values).max())[1] + exponent for values, exponent in own if values.any()]
            unit = self._units.setdefault(spine, max(sizes, default=0))
            samples[spine] = np.concatenate(
                [np.ldexp(v.real, e - unit) + 1j * np.ldexp(v.imag, e - unit) for v, e in own]
            )
        return samples
