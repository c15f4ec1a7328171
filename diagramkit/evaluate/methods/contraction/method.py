"""The contraction, which sums all diagrams of a topology atom by atom.

Use it as a rule. It takes any atom, and alone reaches long chains and high orders. Its cost grows steeply with the
links that meet at one atom, and its accuracy ends at about 1e-10.

    dk.spectrum(topology="o-o-o-o-o-o-o-o", rabi=1.3)

This module controls the error, by passes of rising accuracy. Two passes share no tolerance, grid or laser phase, so
their difference shows every kind of error. The second pass leaves out what the first has done exactly, and only checks
each crossed spectrum at a few frequencies. Where that leaves a doubt it is done in full, and finer ones follow until
two agree.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from diagramkit.evaluate.methods.contraction.cost import MEMORY, TIME, check_spine
from diagramkit.evaluate.methods.contraction.crossed import SPOTS, Followed, asked_of, followed, values_at
from diagramkit.evaluate.methods.contraction.forest import Forest
from diagramkit.evaluate.methods.contraction.grids import grid, possible_poles
from diagramkit.evaluate.methods.contraction.interpolation import common_spots, typical_gap
from diagramkit.evaluate.methods.contraction.sites import Accuracy
from diagramkit.evaluate.methods.contraction.spines import Spine
from diagramkit.evaluate.methods.contraction.tasks import spine_tasks
from diagramkit.evaluate.methods.contraction.trees import is_direct
from diagramkit.evaluate.methods.problem import SAFETY, Problem, Signal
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

LIMITS = (TIME, MEMORY)

_PASSES = 4
_MANY_ROWS, _SPARSEST = 500, 0.2
"""The first grid of a scheme is thinned to so many rows, but to no less than this share of its density."""
T = TypeVar("T")


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    first = _Pass(problems, nu, rtol, 0, workers)
    first.check_spines()
    latest = dict(enumerate(first.signals()))
    best = dict(latest)
    if inexact := first.inexact():
        second = _Pass([problems[k] for k in inexact], nu, rtol, 1, workers)
        best |= zip(inexact, second.spot_checks(first, {k: latest[k] for k in inexact}), strict=True)
    for level in range(1, _PASSES):
        if not (doubtful := [k for k, signal in best.items() if signal.error > rtol]):
            break
        finer = _Pass([problems[k] for k in doubtful], nu, rtol, level, workers)
        for k, signal in zip(doubtful, finer.signals(), strict=True):
            checked, latest[k] = signal.checked(latest[k], problems[k]), signal
            best[k] = min(best[k], checked, key=lambda signal: signal.error)
    return [signal.widened() for signal in best.values()]


def _is_small(problem: Problem) -> bool:
    """Whether the messages of its spine have so few poles that a fit down to the rounding finds them all."""
    return problem.topology.order <= 3 and bool(problem.atoms[0].covariance)


class _Pass:
    """One evaluation of all problems. Each `level` is twenty times finer than the one before."""

    def __init__(self, problems: Sequence[Problem], nu: Array, rtol: float, level: int, workers: Workers) -> None:
        target = min(rtol, 1e-4) / 20 ** (level + 1)
        finest = 2e-15 * 2 ** (_PASSES - 1 - level)
        tolerance = max(target / 5000, finest)
        # A chain of N atoms raises a Lorentzian to its Nth power, and so narrows it by the root of N.
        order = max(problem.topology.order for problem in problems)
        self._accuracy = Accuracy(tolerance, 6 * 1.2**level, min(1, 2 / order**0.5))
        # The errors of the steps along a spine add up, and its slowest modes outlast all others.
        longest = max(len(problem.topology.spine) for problem in problems)
        stepwise = 0 if all(map(_is_small, problems)) else tolerance * min(1, 3 / longest) ** 1.5
        self._along_spines = self._accuracy._replace(
            tolerance=max(finest, stepwise), shift=0.7 * max(0, 1 - 6 / longest)
        )
        # Each atom can add a sideband to the frequency. The lines so made weaken fast, but the integral sees them.
        self._harmonics = min(order, 3 + level // 2)
        self._density = self._accuracy.density * (1 + min(order, 6) / 4.4)
        self._target = max(target, 1000 * tolerance)
        self._problems, self._nu, self._workers = problems, nu, workers
        self._what = f"contraction, pass {level + 1}"
        turned = [problem.turned(level) for problem in problems]
        self._forest = Forest(turned, nu, self._accuracy, workers, f"{self._what}, trees")
        self._crossed = [spine for spine in dict.fromkeys(self._forest.spines) if len(spine) > 1]
        self._followed: dict[Spine, Followed] = {}

    def check_spines(self) -> None:
        for spine in self._crossed:
            check_spine(spine, len(self._grid))

    def signals(self) -> list[Signal]:
        """With the errors that this pass can see by itself."""
        groups = self._groups()
        self._followed = self._on_spines(followed, groups, [(self._nu, self._target)] * len(groups))
        return [
            self._interpolated(self._followed[spine], problem) if spine[1:] else self._ladder(spine, problem)
            for spine, problem in zip(self._forest.spines, self._problems, strict=True)
        ]

    def inexact(self) -> list[int]:
        """The problems in which a finer pass could find something."""
        pairs = enumerate(zip(self._forest.spines, self._problems, strict=True))
        return [k for k, (spine, problem) in pairs if not self._is_exact(spine, problem)]

    def _is_exact(self, spine: Spine, problem: Problem) -> bool:
        """Whether no message is shortened, and the sums are too short to lose digits."""
        if len(spine) == 1:
            (site,) = spine
            whole = all(message.exact for message, _ in site.trees)
            return whole and site.stages <= 100 and bool(site.atom.covariance) and is_direct(site, self._nu)
        # Between lines that are far apart, the terms of a spine cancel and magnify the error of a fit.
        lost = 100 * self._along_spines.tolerance * problem.width**2 * (problem.topology.order > 2)
        return _is_small(problem) and lost <= self._target / 5 and not self._followed[spine].faint

    def spot_checks(self, coarser: "_Pass", signals: dict[int, Signal]) -> list[Signal]:
        """The signals of a coarser pass, by their numbers there, with the errors that this one finds in them."""
        spines = self._forest.spines
        twins = {
            spine: coarser._followed[coarser._forest.spines[k]]
            for spine, k in zip(spines, signals, strict=True)
            if spine[1:]
        }
        groups, asked = self._groups(), asked_of(self._nu)
        spots = [common_spots([twins[spine].sampler for spine in group], SPOTS) for group in groups]
        again = self._on_spines(values_at, groups, [(np.append(points, self._nu[asked]),) for points in spots])
        spots_of = {spine: points for group, points in zip(groups, spots, strict=True) for spine in group}
        checked = []
        for spine, signal, problem in zip(spines, signals.values(), self._problems, strict=True):
            if len(spine) == 1:
                checked.append(self._ladder(spine, problem).checked(signal, problem))
                continue
            elastic, values, _ = again[spine].in_units_of(signal.exponent)
            at_spots, at_asked = np.split(values, [len(spots_of[spine])])
            integral, spectrum = twins[spine].sampler.misfit(spots_of[spine], at_spots)
            if twins[spine].faint:
                spectrum = typical_gap(signal.spectrum, asked, at_asked)
            gaps = np.array([abs(elastic - signal.elastic), integral, 2 * spectrum * bool(len(self._nu))])
            checked.append(replace(signal, elastic=elastic).with_errors(signal.errors + SAFETY * gaps, problem))
        return checked

    def _ladder(self, spine: Spine, problem: Problem) -> Signal:
        light = self._forest.light[spine[0]]
        signal = Signal(light.elastic, light.inelastic, light.spectrum, light.exponent)
        # Two passes can shorten a message alike, so no error is claimed below what a pass aims at.
        floor = self._accuracy.tolerance * np.maximum(200 * signal.scales(problem), [0, 0, 10 * light.largest])
        return signal.with_errors(floor, problem)

    def _interpolated(self, found: Followed, problem: Problem) -> Signal:
        sampler, (elastic, direct, unit), faint = found
        latest, earlier = (
            Signal(elastic, fitted.integral, direct if faint else fitted(self._nu), unit)
            for fitted in sampler.interpolants
        )
        # What an interpolant leaves out is spread over the whole spectrum, and adds up in the integral.
        spread = np.array([0, problem.width**0.5, len(direct) and not faint])
        left_out = self._target / 500 * abs(sampler.values).max() * spread
        floored = latest.with_errors(np.maximum(self._target / 5 * latest.scales(problem), left_out), problem)
        signal = floored.checked(earlier, problem)
        return signal if faint else signal.checked(replace(latest, spectrum=direct), problem, asked_of(self._nu))

    @cached_property
    def _grid(self) -> Array:
        """The first samples of the crossed spectra."""
        atoms = dict.fromkeys(site.atom for spine in self._crossed for site in spine)
        narrowest, broadest = zip(*(atom.linewidths for atom in atoms), strict=True)
        poles = possible_poles([np.concatenate([atom.eigenvalues for atom in atoms])] * self._harmonics)
        found = grid(poles, self._density, max(broadest))
        if min(narrowest) < 1 and len(found) > _MANY_ROWS:
            # Each of many narrow lines holds few poles, and the interpolant asks for what else it needs.
            return grid(poles, self._density * max(_MANY_ROWS / len(found), _SPARSEST), max(broadest))
        return found

    def _groups(self) -> list[list[Spine]]:
        return spine_tasks(self._crossed, len(self._grid)) if self._crossed else []

    def _on_spines(
        self, function: Callable[..., list[T]], groups: list[list[Spine]], arguments: Sequence[tuple[Any, ...]]
    ) -> dict[Spine, T]:
        """What `function` finds for each crossed spine. Each group is a task, with further `arguments` of its own."""
        what = f"{self._what}, spines"
        tasks = [
            (group, self._grid, self._along_spines, *further) for group, further in zip(groups, arguments, strict=True)
        ]
        if len(tasks) > 1:
            self._workers.expect_long_tasks()
            results = self._workers.map(function, tasks, what)
        else:  # A single task runs here, and can then show its own progress.
            results = [function(*task, partial(self._workers.report, what)) for task in tasks]
        return dict(zip(chain(*groups), chain(*results), strict=True))
