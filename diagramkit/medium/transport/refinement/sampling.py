"""This module chooses the frequencies at which the crossed light is solved for, and interpolates between them.

Each frequency is a linear system of its own, so few are sampled. An entry is an index into the grid of frequencies.
"""

from collections.abc import Iterable

import numpy as np
from scipy.interpolate import make_interp_spline

from diagramkit.physics.equations import Array

_PROBES = 7
"""Solutions on different grids are compared at about so many frequencies."""
_OF_THE_DIFFERENCE, _OF_THE_OMISSION = 2.5, 0.4
"""With these factors an estimate is rarely below the distance from a dense solution, and then by less than half."""


def probes(ladder: Array) -> Array:
    """Return a few entries of a spectrum, mostly on its lines, and always the middle one."""
    spread = np.cumsum(np.sqrt(abs(ladder)))
    return np.union1d(np.searchsorted(spread, spread[-1] * (np.arange(_PROBES) + 0.5) / _PROBES), len(ladder) // 2)


def interpolated(samples: dict[int, Array], at: Array, degree: int) -> Array:
    """Evaluate a spline through samples at whole positions. It stays level beyond the outermost sample."""
    positions = sorted(samples)
    spline = make_interp_spline(positions, [samples[position] for position in positions], k=degree)
    return np.asarray(spline(np.clip(at, positions[0], positions[-1])))


def spline_errors(samples: dict[int, Array], at: Array) -> Array:
    """Return the errors of the quintic spline, as the greater of two estimates.

    One is its difference from the cubic spline. But both can pass by a narrow line, so the other is cross-validation:
    how far the spline misses the samples at the ends of a gap if they are left out.
    """

    def miss(position: int) -> Array:
        others = {other: sample for other, sample in samples.items() if other != position}
        return np.asarray(abs(interpolated(others, np.array(position), 5) - samples[position]))

    positions = np.array(sorted(samples))
    misses = np.pad([miss(position) for position in positions[1:-1]], ((1, 1), (0, 0)))
    right = np.clip(np.searchsorted(positions, at), 1, len(positions) - 1)
    within = (at - positions[right - 1]) / np.diff(positions)[right - 1]
    omitted = np.maximum(misses[right - 1], misses[right]) * (4 * within * (1 - within))[:, None]
    difference = abs(interpolated(samples, at, 5) - interpolated(samples, at, 3))
    return np.asarray(np.maximum(_OF_THE_DIFFERENCE * difference, _OF_THE_OMISSION * omitted))


def in_every_gap(ladder: Array, sampled: Iterable[int]) -> Array:
    """Return for each gap between samples the entry that is far from both of them and has much light."""
    chosen = []
    for gap in _gaps(len(ladder), sampled):
        from_the_left, from_the_right = gap - gap[0] + 1, gap[-1] - gap + 1
        chosen.append(gap[np.argmax(abs(ladder[gap]) * from_the_left * from_the_right)])
    return np.array(chosen)


def least_known(errors: Array, sampled: Iterable[int]) -> Array:
    """Return the worst entry of each gap, unless it is far better than the worst of all."""
    worst = np.array([gap[np.argmax(errors[gap])] for gap in _gaps(len(errors), sampled)])
    return np.asarray(worst[errors[worst] >= errors[worst].max() / 3])


def _gaps(size: int, sampled: Iterable[int]) -> list[Array]:
    """Return the runs of entries between the sampled ones."""
    return [gap[1:] for gap in np.split(np.arange(size), sorted(sampled)) if len(gap) > 1]
