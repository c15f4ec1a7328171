"""This module predicts the time of many diagrams of one topology from the plans of a few."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from diagramkit.combiner.diagram import Diagram
from diagramkit.evaluate.methods.diagrams.cost import (
    BATCH,
    SPOTS,
    Prices,
    plans_of,
    prices_of_balls,
    quickest_floats,
    seconds_in_floats,
    seconds_to_list,
)
from diagramkit.evaluate.methods.diagrams.digits import BITS
from diagramkit.evaluate.methods.diagrams.singles import in_double_precision, spots
from diagramkit.evaluate.methods.diagrams.wiring import Wiring, wiring_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.equations import Array

PATIENCE = 4
"""After so many seconds of forecasts, what is left of a request is judged by those."""

_CANDIDATES = 7
"""Each sample is chosen among so many diagrams, which also show the share of those that have a spectrum."""
_UNSHARED = 0.4
"""In a batch, a diagram takes about this share of the time that it takes alone."""
_TASK_SECONDS = 20
"""A batch is cut so that it takes about so long at most."""
_BALLS = prices_of_balls(BITS[0])


class _Sample(NamedTuple):
    """A sample is one diagram that stands for several. All times are in seconds.

    Attributes:
        wiring: The diagram.
        listing: The time to make its plan.
        probing: The time to find its errors at a few frequencies.
        setting_up: The time to find the modes of its spans in balls.
        in_floats: The time of all that it stands for.
        in_balls: Their further time in balls, for their totals alone and with their spectra.
    """

    wiring: Wiring
    listing: float
    probing: float
    setting_up: float
    in_floats: float
    in_balls: tuple[float, float]


class Forecast:
    """A forecast takes one sample of some allowed diagrams for each number of boxes, since boxes cost the most.

    It is good to a factor of about three. It raises a LimitError if a sample is too large by itself. Without
    `prices`, those of the quickest floats hold.

    Attributes:
        seconds: The time on one core, if floats have enough digits.
        seconds_in_balls: The further time if they have enough for none.
        spent: The time that the forecast itself has taken, as it is predicted.
        batch: So many diagrams make one task, and share their blocks.
    """

    def __init__(self, diagrams: Sequence[Diagram], problem: Problem, prices: Prices | None = None) -> None:
        by_boxes = defaultdict(list)
        for diagram in diagrams:
            by_boxes[diagram.boxes].append(diagram)
        self._problem, prices = problem, prices or quickest_floats(problem)
        self._samples = samples = [_sample(by_boxes[k], problem, prices) for k in sorted(by_boxes, reverse=True)]
        self._setting_up = max((sample.setting_up for sample in samples), default=0.0)
        self.seconds = sum(sample.in_floats for sample in samples)
        self.seconds_in_balls = self._setting_up + sum(sample.in_balls[1] for sample in samples)
        self.spent = sum(sample.listing for sample in samples)
        self.batch = min(BATCH, ceil(len(diagrams) * _TASK_SECONDS / self.seconds)) if self.seconds else BATCH

    def seconds_for_digits(self, nu: Array, rtol: float, probing: float) -> float:
        """Predict the further time for more digits, by trying the samples in floats for `probing` seconds.

        Samples that would take longer are taken to be like the last one that was tried.
        """
        nu, seconds, single = nu[spots(nu, self._problem)], 0.0, None
        for sample in sorted(self._samples, key=lambda sample: sample.probing):
            probing -= sample.probing
            if probing > 0:
                (single,) = in_double_precision([sample.wiring], self._problem, nu, rtol)
            if single is not None and single.error > rtol:
                seconds += sample.in_balls[single.spectrum.relative_error > rtol]
        return seconds + self._setting_up if seconds else 0.0


def _sample(diagrams: Sequence[Diagram], problem: Problem, prices: Prices) -> _Sample:
    """Return a sample of some diagrams. It has a spectrum if any of the candidates has one."""
    step = ceil(len(diagrams) / _CANDIDATES)
    candidates = diagrams[step // 2 :: step]
    inelastic = [diagram for diagram in candidates if not diagram.elastic]
    chosen = inelastic or candidates
    wiring = wiring_of(chosen[len(chosen) // 2])
    (plan,) = plans_of([wiring], problem, prices, problem.frequencies)
    frequencies = ceil(problem.frequencies * len(inelastic) / len(candidates))
    listing, times = seconds_to_list(plan), 1 + _UNSHARED * (len(diagrams) - 1)
    totals, spectra = (times * (listing + _BALLS.seconds(plan, columns)) for columns in (0, frequencies))
    probing = seconds_in_floats(plan, prices, min(problem.frequencies, SPOTS))
    in_floats = times * seconds_in_floats(plan, prices, frequencies)
    return _Sample(wiring, listing, probing, _BALLS.setting_up(plan), in_floats, (totals, spectra))
