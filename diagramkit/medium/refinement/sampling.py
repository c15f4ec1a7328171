"""Each frequency of the crossed light is a linear system of its own, so few are solved for."""

from collections.abc import Iterable

import numpy as np
from scipy.interpolate import make_interp_spline

from diagramkit.physics.equations import Array

_PROBES = 7


def probes(ladder: Array) -> Array:
    """A few entries of a spectrum, mostly on its lines, and always the middle one."""
    spread = np.cumsum(np.sqrt(abs(ladder)))
    return np.union1d(np.searchsorted(spread, spread[-1] * (np.arange(_PROBES) + 0.5) / _PROBES), len(ladder) // 2)


def interpolated(samples: dict[int, Array], at: Array, degree: int) -> Array:
    """A spline through samples at whole positions. It stays level beyond the outermost."""
    positions = sorted(samples)
    spline = make_interp_spline(positions, [samples[position] for position in positions], k=degree)
    return np.asarray(spline(np.clip(at, positions[0], positions[-1])))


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
