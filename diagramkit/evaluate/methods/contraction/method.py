"""The contraction with its error control: passes of rising accuracy.

Two passes share no tolerance, grid or laser phase, so their difference shows every kind of error. The second
pass leaves out what the first has done exactly, and only checks each crossed spectrum at a few frequencies.
Where that leaves a doubt it is done in full, and finer ones follow until two agree.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import frexp

import numpy as np

from diagramkit.evaluate.methods.contraction.cost import check_cost, check_spines, spine_seconds, spine_tasks
from diagramkit.evaluate.methods.contraction.forest import Forest
from diagramkit.evaluate.methods.contraction.grids import grid, possible_poles
from diagramkit.evaluate.methods.contraction.interpolation import Sampler, common_spots, first_points, fresh_points
from diagramkit.evaluate.methods.contraction.sites import Accuracy
from diagramkit.evaluate.methods.contraction.spines import Spine, is_exact, spine_values
from diagramkit.evaluate.methods.contraction.trees import is_direct
from diagramkit.evaluate.methods.problem import SAFETY, Problem, Signal
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.physics.equations import Array

__all__ = ["check_cost", "solve"]

_PASSES = 4
_SPOTS = 8
"""The frequencies at which the second pass checks the first."""


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    first = _Pass(problems, nu, rtol, 0, workers)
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


class _Pass:
    """One evaluation of all problems. Each `level` is twenty times finer than the one before."""

    def __init__(self, problems: Sequence[Problem], nu: Array, rtol: float, level: int, workers: Workers) -> None:
        target = min(rtol, 1e-4) / 20 ** (level + 1)
        tolerance = max(target / 5000, 2e-15 * 2 ** (_PASSES - 1 - level))
        # A chain of N atoms raises a Lorentzian to its Nth power, and so narrows it by the root of N.
        order = max(problem.topology.order for problem in problems)
        self._accuracy = Accuracy(tolerance, 6 * 1.2**level, min(1, 2 / order**0.5))
        # Each atom can add a sideband to the frequency. The lines so made weaken fast, but the integral sees them.
        self._harmonics = min(order, 3 + level // 2)
        self._density = self._accuracy.density * (1 + min(order, 6) / 4.4)
        self._target = max(target, 1000 * tolerance)
        self._problems, self._nu, self._workers = problems, nu, workers
        self._what = f"contraction, pass {level + 1}"
        turned = [problem.turned(level) for problem in problems]
        self._forest = Forest(turned, nu, self._accuracy, workers, f"{self._what}, trees")
        self._crossed = [spine for spine in dict.fromkeys(self._forest.spines) if len(spine) > 1]
        self._units: dict[Spine, int] = {}
        self._samplers: dict[Spine, Sampler] = {}

    def signals(self) -> list[Signal]:
        """With the errors that this pass can see by itself."""
        asked = np.unique(np.linspace(0, len(self._nu) - 1, min(len(self._nu), _SPOTS // 2)).astype(int))
        direct = self._follow_spines(self._nu[asked]) if self._crossed else {}
        return [
            self._interpolated(spine, problem, asked, direct[spine]) if spine[1:] else self._ladder(spine, problem)
            for spine, problem in zip(self._forest.spines, self._problems, strict=True)
        ]

    def inexact(self) -> list[int]:
        """The problems in which a finer pass could find something."""
        spines = enumerate(self._forest.spines)
        return [k for k, own in spines if not (is_exact(own) and (own[1:] or is_direct(own[0], self._nu)))]

    def spot_checks(self, coarser: "_Pass", signals: dict[int, Signal]) -> list[Signal]:
        """The signals of a coarser pass, by their numbers there, with the errors that this one finds in them."""
        twins = dict(zip(self._forest.spines, (coarser._forest.spines[k] for k in signals), strict=True))
        if self._crossed:
            self._units = {spine: coarser._units[twins[spine]] for spine in self._crossed}
            spots = common_spots([coarser._samplers[twins[spine]] for spine in self._crossed], _SPOTS)
            again = self._sample(self._crossed, spots, elastic=True)
        checked = []
        for spine, signal, problem in zip(self._forest.spines, signals.values(), self._problems, strict=True):
            if len(spine) == 1:
                checked.append(self._ladder(spine, problem).checked(signal, problem))
                continue
            elastic = again[spine][-1]
            integral, spectrum = coarser._samplers[twins[spine]].misfit(spots, again[spine][:-1])
            gaps = np.array([abs(elastic - signal.elastic), integral, 2 * spectrum * bool(len(self._nu))])
            checked.append(replace(signal, elastic=elastic).with_errors(signal.errors + SAFETY * gaps, problem))
        return checked

    def _ladder(self, spine: Spine, problem: Problem) -> Signal:
        light = self._forest.light[spine[0]]
        signal = Signal(light.elastic, light.inelastic, light.spectrum, light.exponent)
        # Two passes can shorten a message alike, so no error is claimed below what a pass aims at.
        floor = self._accuracy.tolerance * np.maximum(200 * signal.scales(problem), [0, 0, 10 * light.largest])
        return signal.with_errors(floor, problem)

    def _interpolated(self, spine: Spine, problem: Problem, asked: Array, direct: Array) -> Signal:
        sampler, unit = self._samplers[spine], self._units[spine]
        latest, earlier = (Signal(direct[-1], own.integral, own(self._nu), unit) for own in sampler.interpolants)
        # What an interpolant leaves out is spread over the whole spectrum, and adds up in the integral.
        left_out = self._target / 500 * abs(sampler.values).max() * np.array([0, problem.width**0.5, bool(len(asked))])
        floored = latest.with_errors(np.maximum(self._target / 5 * latest.scales(problem), left_out), problem)
        return floored.checked(earlier, problem).checked(replace(latest, spectrum=direct[:-1]), problem, asked)

    def _follow_spines(self, asked: Array) -> dict[Spine, Array]:
        """Sample each crossed spectrum until it is known everywhere.

        Returns its values at `asked`, which the interpolant is not told, and then its elastic weight.
        """
        spines = self._crossed
        atoms = dict.fromkeys(site.atom for spine in spines for site in spine)
        poles = possible_poles([np.concatenate([atom.eigenvalues for atom in atoms])] * self._harmonics)
        known, fresh = first_points(grid(poles, self._density))
        check_spines(spines, len(known) + len(fresh))
        first = self._sample(spines, np.concatenate([known, fresh, asked]), elastic=True)
        for spine, values in first.items():
            self._samplers[spine] = Sampler(known, values[: len(known)], self._target)
            self._samplers[spine].add(fresh, values[len(known) : -1 - len(asked)])
        while unfinished := [spine for spine in spines if not self._samplers[spine].finished]:
            fresh = fresh_points([self._samplers[spine] for spine in unfinished])
            for spine, values in self._sample(unfinished, fresh).items():
                self._samplers[spine].add(fresh, values)
            if suspects := [spine for spine in unfinished if self._samplers[spine].may_be_noise]:
                self._measure_noise(suspects)
        return {spine: values[-1 - len(asked) :] for spine, values in first.items()}

    def _measure_noise(self, spines: list[Spine]) -> None:
        """A long chain can cancel to less than its rounding, which no number of samples would resolve."""
        spots = common_spots([self._samplers[spine] for spine in spines], _SPOTS)
        tolerance, density, narrowing = self._accuracy
        for spine, values in self._sample(spines, spots, Accuracy(tolerance / 2, 1.1 * density, narrowing)).items():
            self._samplers[spine].measure_noise(spots, values)

    def _sample(
        self, spines: list[Spine], points: Array, accuracy: Accuracy | None = None, *, elastic: bool = False
    ) -> dict[Spine, Array]:
        """The spectra at `points`, then the elastic weight if asked for, in a unit that the first samples fix."""
        accuracy = accuracy or self._accuracy
        seconds = sum(spine_seconds(spine, len(points)) for spine in spines)
        if (number := spine_tasks(seconds, len(points))) > 1:
            self._workers.expect_long_tasks()
        # Each task gets points from all over the axis, so that the tasks take equally long.
        shares = [np.argsort(points)[k::number] for k in range(number)]
        apart = elastic and max(map(len, spines)) > 8  # In a long chain the elastic rows need more modes.
        # Beside the peak of a very long chain, a task sees which of its rows are negligible.
        peaks = np.unique([own.peak for spine, own in self._samplers.items() if len(spine) > 100])
        tasks = [
            (spines, np.append(peaks, points[own]), accuracy, elastic and not apart and own is shares[-1])
            for own in shares
        ]
        tasks += [(spines, points[:0], accuracy, True)] * apart
        results = self._workers.map(spine_values, tasks, f"{self._what}, spines")
        samples, order = {}, np.argsort(np.concatenate([*shares, np.full(int(elastic), len(points))]))
        for spine, found in zip(spines, zip(*results, strict=True), strict=True):
            own = [(values[len(peaks) :], exponent) for values, exponent in found[:number]] + list(found[number:])
            sizes = [frexp(abs(values).max())[1] + exponent for values, exponent in own if values.any()]
            unit = self._units.setdefault(spine, max(sizes, default=0))
            values = np.concatenate([np.ldexp(v.real, e - unit) + 1j * np.ldexp(v.imag, e - unit) for v, e in own])
            samples[spine] = values[order]
        return samples
