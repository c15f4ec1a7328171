"""This module solves weak light in a slab or a cloud, by sampling photon paths until the tolerance is met.

Use it for atoms that move, have hyperfine structure or unequal populations, for a field in any direction, and for
narrow lasers and long clouds. The time goes as 1/rtol². Each atom of a path sends its share to the detector, which is
the "local estimate" of Monte Carlo radiative transfer.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from diagramkit.errors import InputError, LimitError
from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.paths.results import results_of, without_light
from diagramkit.medium.paths.sampler import Sampler
from diagramkit.medium.paths.statistics import Moments
from diagramkit.medium.problem import THINNEST, MediumProblem, is_past
from diagramkit.parallel.workers import Workers, one_core
from diagramkit.physics.experiment import Experiment

_THICKEST, _LONGEST, _NARROWEST = 300, 100, 1e-3
"""These limit the free paths at the laser's frequency, the aspect and its inverse, and the waist."""
_LEAST_RTOL, _MOST_ANGLES = 1e-4, 10_000
_MOST_SCATTERINGS = 3e10
"""Sampling stops as soon as the tolerance proves to need more scatterings. So many take hours of one core."""
_FIRST_ROUND = [16] * 6
"""The tasks of the first round have so many groups. Fewer than about a hundred would give no reliable error."""
_PER_TASK = 1e6
"""A later task has up to so many scatterings, which take about half a second."""
_MOST_NUMBERS = 2e6
"""The tallies of one task hold up to so many numbers."""


def check(problem: MediumProblem) -> None:
    """Raise an InputError if the medium is not supported, and a LimitError if it is past the range."""
    if problem.experiment.rabi:
        raise InputError("method: photon paths hold for weak light alone. Use `saturation=0`, or `method='transport'`.")
    light = Illumination(problem)
    if is_past(light.free_paths, _THICKEST):
        raise LimitError(
            f"thickness: {problem.thickness:g} is {light.free_paths:.3g} mean free paths at the laser's frequency, and "
            f"past the limit of {_THICKEST} for photon paths."
        )
    if not light.is_dark and is_past(THINNEST, light.free_paths):
        raise LimitError(
            f"thickness: {problem.thickness:g} is below the limit of {THINNEST:g} mean free paths for the laser."
        )
    if is_past(max(problem.aspect, 1 / problem.aspect), _LONGEST):
        raise LimitError(f"aspect: {problem.aspect:g} is past the limits of 1/{_LONGEST} and {_LONGEST}.")
    if is_past(_NARROWEST, problem.waist or 1):
        raise LimitError(f"waist: {problem.waist:g} of the cloud's rms radius is past the limit of {_NARROWEST:g}.")
    if is_past(_LEAST_RTOL, problem.rtol):
        raise LimitError(f"rtol: {problem.rtol:g} is past the limit of {_LEAST_RTOL:g} for photon paths. Raise `rtol`.")
    if len(problem.angles) > _MOST_ANGLES:
        raise LimitError(f"angle: {len(problem.angles):,} are past the limit of {_MOST_ANGLES:,} for photon paths.")


def compile_ahead(workers: Workers) -> None:
    """Load the compiled code, or make it. Workers that are forked later have it too."""
    workers.report("Loading the compiled code, which takes half a minute the first time", 0, 1)
    nothing = MediumProblem(shape="slab", thickness=1, experiment=Experiment(0, 0), angles=np.zeros(0), rtol=0.5)
    Sampler(nothing, 0, 1)(0, 0)


def solve(problem: MediumProblem, seed: int, orders: int, workers: Workers) -> dict[str, Any]:
    """Return the results by their dotted names, with their errors. The last of the `orders` has all higher ones too."""
    check(problem)
    return sampled(Sampler(replace(problem, angles=np.asarray(problem.angles, float)), seed, orders), workers)


def sampled(sampler: Sampler, workers: Workers) -> dict[str, Any]:
    """Sample round after round, each as long as the last one's error predicts, and return the results.

    The rounds depend neither on the clock nor on the number of workers, so one seed gives one result.
    """
    if sampler.light.is_dark:
        return without_light(sampler)
    compile_ahead(workers)
    rtol = sampler.problem.rtol
    moments = None
    tasks = dict(enumerate(_FIRST_ROUND))  # Each task has a number of its own, and so many groups.
    while True:
        moments = _added(moments, sampler, tasks, workers)
        with one_core():
            results = results_of(sampler, moments)
        growth = (results["error"] / rtol) ** 2  # So many times the photons so far would meet the tolerance.
        if growth <= 1 or growth * moments.scatterings > _MOST_SCATTERINGS:
            return results
        # A long round stops short, since the error that it was planned from is itself uncertain.
        more = math.ceil(moments.groups * (growth * (0.8 if growth > 3 else 1.02) - 1))
        # These groups are dealt to tasks that are neither too long nor too large.
        largest = min(_PER_TASK * moments.groups / moments.scatterings, _MOST_NUMBERS / _numbers_in(moments))
        count = min(2 * math.ceil(more / largest / 2), more)
        tasks = dict(enumerate([math.ceil(more / count)] * count, max(tasks) + 1))


def _numbers_in(moments: Moments) -> int:
    """Return how many numbers the readings of one group hold."""
    return sum(sums[0].size for sums in moments.sums.values())


def _added(moments: Moments | None, sampler: Sampler, tasks: dict[int, int], workers: Workers) -> Moments:
    """Return the moments with the groups of these tasks. They are added in the tasks' order, whichever ends first."""
    photons = sampler.photons * (sum(tasks.values()) + (moments.groups if moments else 0))
    waiting, due = {}, 0
    for index, found in workers.as_finished(sampler, list(tasks.items()), f"Sampling up to {photons:,} photons"):
        waiting[index] = found
        while due in waiting:
            part = waiting.pop(due)
            moments = moments + part if moments else part
            due += 1
    assert moments is not None
    return moments
