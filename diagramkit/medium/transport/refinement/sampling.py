"""Each frequency of the crossed light is a linear system of its own, so few are solved for."""

from collections.abc import Iterable

import numpy as np
from scipy.interpolate import make_interp_spline

from diagramkit.physics.equations import Array

_PROBES = 7
_OF_THE_DIFFERENCE, _OF_THE_OMISSION = 2.5, 0.4
"""With these factors an estimate is rarely below the distance from a dense solution, and then by less than half."""


def probes(ladder: Array) -> Array:
    """A few entries of a spectrum, mostly on its lines, and always the middle one."""
    spread = np.cumsum(np.sqrt(abs(ladder)))
    return np.union1d(np.searchsorted(spread, spread[-1] * (np.arange(_PROBES) + 0.5) / _PROBES), len(ladder) // 2)


def interpolated(samples: dict[int, Array], at: Array, degree: int) -> Array:
    """A spline through samples at whole positions. It stays level beyond the outermost."""
    positions = sorted(samples)
    spline = make_interp_spline(positions, [samples[position] for position in positions], k=degree)
    return np.asarray(spline(np.clip(at, positions[0], positions[-1])))


def spline_errors(samples: dict[int, Array], at: Array) -> Array:
    """Those of the quintic spline, as the greater of two estimates.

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
    """The entry of each gap between samples that is far from both, and has much light."""
    gaps = _gaps(len(ladder), sampled)
    return np.array([gap[np.argmax(abs(ladder[gap]) * (gap - gap[0] + 1) * (gap[-1] - gap + 1))] for gap in gaps])


def least_known(errors: Array, sampled: Iterable[int]) -> Array:
    """The worst entry of each gap, unless it is far better than the worst of all."""
    worst = np.array([gap[np.argmax(errors[gap])] for gap in _gaps(len(errors), sampled)])
    return np.asarray(worst[errors[worst] >= errors[worst].max() / 3])


def _gaps(size: int, sampled: Iterable[int]) -> list[Array]:
    return [gap[1:] for gap in np.split(np.arange(size), sorted(sampled)) if len(gap) > 1]
