"""This module predicts the time of many diagrams of one topology from the plans of a few."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from diagramkit.combiner.diagram import Diagram
from diagramkit.evaluate.methods.diagrams.cost import (
    BATCH,
    FLOATS,
    plans_of,
    prices_of_balls,
    seconds_in_floats,
    seconds_to_list,
)
from diagramkit.evaluate.methods.diagrams.digits import BITS
from diagramkit.evaluate.methods.diagrams.plans import Plan
from diagramkit.evaluate.methods.diagrams.singles import spots, with_errors
from diagramkit.evaluate.methods.diagrams.wiring import wiring_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.equations import Array

_CANDIDATES = 7
"""Each sample is chosen among so many diagrams, which also show the share of those that have a spectrum."""
_UNSHARED = 0.4
"""In a batch, a diagram takes about this share of the time that it takes alone."""
_TASK_SECONDS = 20
"""A batch is cut so that it takes about so long at most."""
_PROBING_SECONDS = 5
"""So long may be spent to find out how many diagrams need more digits."""
_BALLS = prices_of_balls(BITS[0])


class _Sample(NamedTuple):
    """A sample stands for the work of so many `diagrams`, at so many `frequencies` on average."""

    plan: Plan
    diagrams: float
    frequencies: int

    def seconds_in_balls(self, *, with_spectrum: bool) -> float:
        each = seconds_to_list(self.plan) + _BALLS.seconds(self.plan, self.frequencies if with_spectrum else 0)
        return self.diagrams * each


class Forecast:
    """A forecast takes one sample of some allowed diagrams for each number of boxes, since boxes cost the most.

    It is good to a factor of about three. It raises a LimitError if a sample is too large by itself.

    Attributes:
        seconds: The time on one core, if floats have enough digits.
        seconds_in_balls: The further time if they have enough for none.
        batch: So many diagrams make one task, and share their blocks.
    """

    def __init__(self, diagrams: Sequence[Diagram], problem: Problem) -> None:
        by_boxes = defaultdict(list)
        for diagram in diagrams:
            by_boxes[diagram.boxes].append(diagram)
        self._problem = problem
        self._samples = [_sample(by_boxes[boxes], problem) for boxes in sorted(by_boxes, reverse=True)]
        self._setting_up = max((_BALLS.setting_up(sample.plan) for sample in self._samples), default=0.0)
        self.seconds = sum(s.diagrams * seconds_in_floats(s.plan, s.frequencies) for s in self._samples)
        self.seconds_in_balls = self._setting_up + sum(s.seconds_in_balls(with_spectrum=True) for s in self._samples)
        self.batch = min(BATCH, ceil(len(diagrams) * _TASK_SECONDS / self.seconds)) if self.seconds else BATCH

    def seconds_for_digits(self, nu: Array, rtol: float, forecasts: int) -> float:
        """Predict the further time for more digits, by trying the samples in floats. So many `forecasts` do that.

        Samples that would take long are not tried, and are taken to be like the last one that was.
        """
        nu, seconds, left = nu[spots(nu, self._problem)], 0.0, _PROBING_SECONDS / forecasts
        lacks_digits = with_spectrum = False
        for sample in sorted(self._samples, key=lambda sample: FLOATS.seconds(sample.plan, len(nu))):
            left -= 3 * FLOATS.seconds(sample.plan, len(nu))
            if left > 0:
                (single,) = with_errors(sample.plan, self._problem, nu, rtol)
                lacks_digits, with_spectrum = single.error > rtol, single.spectrum.relative_error > rtol
            if lacks_digits:
                seconds += sample.seconds_in_balls(with_spectrum=with_spectrum)
        return seconds + self._setting_up if seconds else 0.0


def _sample(diagrams: Sequence[Diagram], problem: Problem) -> _Sample:
    """Return a sample of some diagrams. It has a spectrum if any of the candidates has one."""
    step = ceil(len(diagrams) / _CANDIDATES)
    candidates = diagrams[step // 2 :: step]
    inelastic = [diagram for diagram in candidates if not diagram.elastic]
    chosen = inelastic or candidates
    (plan,) = plans_of([wiring_of(chosen[len(chosen) // 2])], problem, FLOATS, problem.frequencies)
    frequencies = ceil(problem.frequencies * len(inelastic) / len(candidates))
    return _Sample(plan, 1 + _UNSHARED * (len(diagrams) - 1), frequencies)
