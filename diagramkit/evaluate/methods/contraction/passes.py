"""Passes of rising accuracy control the error of the contraction.

Two passes share no tolerance, grid or laser phase, so their difference shows every kind of error. The second pass
leaves out what the first has done exactly, and only checks each crossed spectrum at a few frequencies. Where that
leaves a doubt it is done in full, and finer ones follow until two agree.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from diagramkit.evaluate.methods.contraction.crossed import Followed, Values, asked_of
from diagramkit.evaluate.methods.contraction.grids import grid, possible_poles
from diagramkit.evaluate.methods.contraction.interpolation import Sampler, typical_gap
from diagramkit.evaluate.methods.contraction.sites import Accuracy
from diagramkit.evaluate.methods.contraction.trees import DetectedLight
from diagramkit.evaluate.methods.problem import SAFETY, Problem, Signal
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

_PASSES = 4
_MANY_ROWS, _SPARSEST = 500, 0.2
"""The first grid of a scheme is thinned to so many rows, but to no less than this share of its density."""


def in_passes(
    kind: Callable[..., "Pass"], problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers
) -> list[Signal]:
    """Return the signals of the problems, from as many passes of this `kind` as `rtol` needs."""
    first = kind(problems, nu, rtol, 0, workers)
    latest = dict(enumerate(first.signals()))
    best = dict(latest)
    if inexact := first.inexact():
        second = kind([problems[k] for k in inexact], nu, rtol, 1, workers)
        best |= zip(inexact, second.spot_checks(first, {k: latest[k] for k in inexact}), strict=True)
    for level in range(1, _PASSES):
        doubtful = [k for k, signal in best.items() if signal.error > rtol]
        if not doubtful:
            break
        finer = kind([problems[k] for k in doubtful], nu, rtol, level, workers)
        for k, signal in zip(doubtful, finer.signals(), strict=True):
            checked, latest[k] = signal.checked(latest[k], problems[k]), signal
            best[k] = min(best[k], checked, key=lambda signal: signal.error)
    return [signal.widened() for signal in best.values()]


def is_small(problem: Problem) -> bool:
    """Return whether the messages of a spine have so few poles that a fit down to the rounding finds them all."""
    return problem.topology.order <= 3 and bool(problem.atoms[0].covariance)


class Pass(ABC):
    """A pass evaluates all problems once, and knows them by their numbers.

    Each `level` is twenty times finer than the last.
    """

    def __init__(self, problems: Sequence[Problem], nu: Array, rtol: float, level: int, workers: Workers) -> None:
        target = min(rtol, 1e-4) / 20 ** (level + 1)
        finest = 2e-15 * 2 ** (_PASSES - 1 - level)
        tolerance = max(target / 5000, finest)
        # A chain of N atoms raises a Lorentzian to its Nth power, and so narrows it by the root of N.
        order = max(problem.topology.order for problem in problems)
        self._accuracy = Accuracy(tolerance, 6 * 1.2**level, min(1, 2 / order**0.5))
        # The errors of the steps along a spine add up, and its slowest modes outlast all others.
        longest = max(len(problem.topology.spine) for problem in problems)
        stepwise = 0 if all(map(is_small, problems)) else tolerance * min(1, 3 / longest) ** 1.5
        self._along_spines = self._accuracy._replace(
            tolerance=max(finest, stepwise), shift=0.7 * max(0, 1 - 6 / longest)
        )
        # Each atom can add a sideband to the frequency. The lines so made weaken fast, but the integral sees them.
        self._harmonics = min(order, 3 + level // 2)
        self._density = self._accuracy.density * (1 + min(order, 6) / 4.4)
        self._target = max(target, 1000 * tolerance)
        self._problems, self._nu, self._workers, self._level = problems, nu, workers, level
        self._what = f"contraction, pass {level + 1}"
        self._turned = [problem.turned(level) for problem in problems]
        self._crossed = [k for k, problem in enumerate(problems) if problem.topology.kind == "crossed"]
        self._followed: dict[int, Followed] = {}

    @abstractmethod
    def _light(self, number: int) -> DetectedLight:
        """Return the detected light of a ladder problem."""

    @abstractmethod
    def _follow(self) -> dict[int, Followed]:
        """Return the spectra of the crossed problems."""

    @abstractmethod
    def _values_again(self, samplers: dict[int, Sampler], nu: Array) -> dict[int, tuple[Array, Values]]:
        """Return a few points of each crossed problem's earlier sampler, and its values there and at `nu`."""

    def inexact(self) -> list[int]:
        """Return the problems in which a finer pass could find something."""
        return list(range(len(self._problems)))

    def signals(self) -> list[Signal]:
        """Return the signals, with the errors that this pass can see by itself."""
        self._followed = self._follow() if self._crossed else {}
        return [self._interpolated(k) if k in self._followed else self._ladder(k) for k in range(len(self._problems))]

    def spot_checks(self, coarser: "Pass", signals: dict[int, Signal]) -> list[Signal]:
        """Return the signals of a coarser pass, by their numbers there, with the errors that this one finds in them."""
        twins = {k: coarser._followed[there] for k, there in enumerate(signals) if there in coarser._followed}
        asked = asked_of(self._nu)
        again = self._values_again({k: twin.sampler for k, twin in twins.items()}, self._nu[asked]) if twins else {}
        checked = []
        for k, (signal, problem) in enumerate(zip(signals.values(), self._problems, strict=True)):
            if k not in twins:
                checked.append(self._ladder_again(k, signal))
                continue
            spots, repeated = again[k]
            elastic, values, _ = repeated.in_units_of(signal.exponent)
            at_spots, at_asked = np.split(values, [len(spots)])
            integral, spectrum = twins[k].sampler.misfit(spots, at_spots)
            if twins[k].faint:
                spectrum = typical_gap(signal.spectrum, asked, at_asked)
            gaps = np.array([abs(elastic - signal.elastic), integral, 2 * spectrum if len(self._nu) else 0.0])
            checked.append(replace(signal, elastic=elastic).with_errors(signal.errors + SAFETY * gaps, problem))
        return checked

    def _ladder_again(self, number: int, coarser: Signal) -> Signal:
        """Return the signal of a ladder problem, with the errors that a `coarser` signal shows."""
        return self._ladder(number).checked(coarser, self._problems[number])

    def _ladder(self, number: int) -> Signal:
        light, problem = self._light(number), self._problems[number]
        signal = Signal(light.elastic, light.inelastic, light.spectrum, light.exponent)
        # Two passes can shorten a message alike, so no error is claimed below what a pass aims at.
        floor = self._accuracy.tolerance * np.maximum(200 * signal.scales(problem), [0, 0, 10 * light.largest])
        return signal.with_errors(floor, problem)

    def _interpolated(self, number: int) -> Signal:
        """Return the signal of a crossed problem, from the interpolant of its spectrum."""
        problem = self._problems[number]
        sampler, (elastic, direct, unit), faint = self._followed[number]
        latest, earlier = (
            Signal(elastic, fitted.integral, direct if faint else fitted(self._nu), unit)
            for fitted in sampler.interpolants
        )
        # What an interpolant leaves out is spread over the whole spectrum, and adds up in the integral.
        spread = np.array([0, problem.width**0.5, 1 if len(direct) and not faint else 0])
        left_out = self._target / 500 * abs(sampler.values).max() * spread
        floored = latest.with_errors(np.maximum(self._target / 5 * latest.scales(problem), left_out), problem)
        signal = floored.checked(earlier, problem)
        return signal if faint else signal.checked(replace(latest, spectrum=direct), problem, asked_of(self._nu))

    @cached_property
    def _grid(self) -> Array:
        """Return the frequencies at which the crossed spectra are first sampled."""
        crossed = (self._turned[k] for k in self._crossed)
        atoms = dict.fromkeys(problem.atoms[atom] for problem in crossed for atom in problem.topology.spine)
        narrowest, broadest = zip(*(atom.linewidths for atom in atoms), strict=True)
        poles = possible_poles([np.concatenate([atom.eigenvalues for atom in atoms])] * self._harmonics)
        found = grid(poles, self._density, max(broadest))
        if min(narrowest) < 1 and len(found) > _MANY_ROWS:
            # Each of many narrow lines holds few poles, and the interpolant asks for what else it needs.
            return grid(poles, self._density * max(_MANY_ROWS / len(found), _SPARSEST), max(broadest))
        return found
