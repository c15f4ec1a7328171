"""The contraction sums all diagrams of a topology atom by atom.

Use it as a rule. It takes any atom, and alone reaches long chains and high orders. Its cost grows steeply with the
links that meet at one atom, and its accuracy ends at about 1e-10.

    dk.spectrum(topology="o-o-o-o-o-o-o-o", rabi=1.3)
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from diagramkit.evaluate.methods.contraction import cost
from diagramkit.evaluate.methods.contraction.crossed import SPOTS, Followed, Values, followed, values_at
from diagramkit.evaluate.methods.contraction.forest import Forest
from diagramkit.evaluate.methods.contraction.interpolation import Sampler, common_spots
from diagramkit.evaluate.methods.contraction.passes import Pass, in_passes, is_small
from diagramkit.evaluate.methods.contraction.sites import Accuracy
from diagramkit.evaluate.methods.contraction.spines import Report, Spine, Spines
from diagramkit.evaluate.methods.contraction.tasks import spine_tasks
from diagramkit.evaluate.methods.contraction.trees import DetectedLight, is_direct
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

LIMITS = (cost.MEMORY, cost.SPINE_MEMORY)
TIME = cost.TIME

T = TypeVar("T")


def solve(
    problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> list[Signal]:
    """Return the signal of each problem, from as many passes as `rtol` needs."""
    return in_passes(partial(_OfTopologies, max_time=max_time), problems, nu, rtol, workers)


class _OfTopologies(Pass):
    """This pass contracts single topologies: first all their trees, and then their spines."""

    def __init__(
        self, problems: Sequence[Problem], nu: Array, rtol: float, level: int, workers: Workers, max_time: float | None
    ) -> None:
        super().__init__(problems, nu, rtol, level, workers)
        self._forest = Forest(self._turned, nu, self._accuracy, workers, f"{self._what}, trees", max_time)
        self._spines = {k: self._forest.spines[k] for k in self._crossed}
        distinct = list(dict.fromkeys(self._spines.values()))
        if level == 0:
            for spine in distinct:
                cost.check_spine(spine, len(self._grid), max_time)
        self._groups = spine_tasks(distinct, len(self._grid)) if distinct else []

    def inexact(self) -> list[int]:
        return [k for k in super().inexact() if not self._is_exact(k)]

    def _is_exact(self, number: int) -> bool:
        """Return whether no message is shortened, and the sums are too short to lose digits."""
        spine, problem = self._forest.spines[number], self._problems[number]
        if len(spine) == 1:
            (site,) = spine
            whole = all(message.exact for message, _ in site.trees)
            return whole and site.stages <= 100 and bool(site.atom.covariance) and is_direct(site, self._nu)
        # Between lines that are far apart, the terms of a spine cancel and magnify the error of a fit.
        lost = 100 * self._along_spines.tolerance * problem.width**2 if problem.topology.order > 2 else 0.0
        return is_small(problem) and lost <= self._target / 5 and not self._followed[number].faint

    def _light(self, number: int) -> DetectedLight:
        return self._forest.light[self._forest.spines[number][0]]

    def _follow(self) -> dict[int, Followed]:
        return self._on_spines(followed, [(self._grid, self._nu, self._target)] * len(self._groups))

    def _values_again(self, samplers: dict[int, Sampler], nu: Array) -> dict[int, tuple[Array, Values]]:
        of_spine = {spine: samplers[k] for k, spine in self._spines.items()}
        spots = [common_spots([of_spine[spine] for spine in group], SPOTS) for group in self._groups]
        again = self._on_spines(values_at, [(np.append(points, nu),) for points in spots])
        spots_of = {spine: points for group, points in zip(self._groups, spots, strict=True) for spine in group}
        return {k: (spots_of[spine], again[k]) for k, spine in self._spines.items()}

    def _on_spines(self, function: Callable[..., list[T]], arguments: Sequence[tuple[Any, ...]]) -> dict[int, T]:
        """Return what `function` finds for each crossed problem.

        Each group is a task, with further `arguments` of its own.
        """
        what = f"{self._what}, spines"
        tasks = [
            (function, group, self._grid, self._along_spines, further)
            for group, further in zip(self._groups, arguments, strict=True)
        ]
        if len(tasks) > 1:
            self._workers.expect_long_tasks()
            results = self._workers.map(_on_group, tasks, what)
        else:  # A single task runs here, and can then show its own progress.
            results = [_on_group(*task, partial(self._workers.report, what)) for task in tasks]
        found = dict(zip(chain(*self._groups), chain(*results), strict=True))
        return {k: found[spine] for k, spine in self._spines.items()}


def _on_group(
    function: Callable[..., list[T]],
    spines: list[Spine],
    grid: Array,
    accuracy: Accuracy,
    arguments: tuple[Any, ...],
    report: Report | None = None,
) -> list[T]:
    return function(Spines(spines, grid, accuracy, report), spines, *arguments)
