"""Each frequency and each angle of the crossed light is a linear system of its own, so few are solved for."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BarycentricInterpolator, make_interp_spline

from diagramkit.physics.equations import Array

_PROBES = 11
_WIDEST = 1e12
"""So many widths from its tip, nothing is left of a cone."""


class Angles(NamedTuple):
    """The angles to solve for, of which the first is 0, and the matrix that takes a cone on them to those asked for."""

    nodes: Array
    interpolation: Array


def sample_angles(angles: Array, width: float, density: float) -> Angles:
    """The angles themselves if they are few, or else Chebyshev points in asinh(q/`width`). The cone is even in q."""
    angles = np.minimum(abs(angles), _WIDEST * width)
    nodes, position = np.unique(np.append(0, angles), return_inverse=True)
    end = np.arcsinh(nodes[-1] / width)
    number = round(density * (1.5 + end))
    if len(nodes) <= number:
        return Angles(nodes, np.eye(len(nodes))[position[1:]])
    points = np.sin(np.linspace(0, np.pi / 2, number))
    interpolation = BarycentricInterpolator(points**2, np.eye(number), rng=0)((np.arcsinh(angles / width) / end) ** 2)
    return Angles(width * np.sinh(end * points), interpolation)


def probes(ladder: Array) -> Array:
    """A few entries of a spectrum, mostly on its lines, and always the middle one."""
    spread = np.cumsum(np.sqrt(abs(ladder)))
    return np.union1d(np.searchsorted(spread, spread[-1] * (np.arange(_PROBES) + 0.5) / _PROBES), len(ladder) // 2)


def interpolated(samples: dict[int, Array], at: Array, degree: int) -> Array:
    """A spline through samples at whole positions. It stays level beyond the outermost."""
    positions = sorted(samples)
    spline = make_interp_spline(positions, [samples[position] for position in positions], k=degree)
    return np.asarray(spline(np.clip(at, positions[0], positions[-1])))


def least_known(errors: Array, sampled: Iterable[int]) -> Array:
    """The worst entry of each gap between samples, unless it is far better than the worst of all."""
    gaps = [gap[1:] for gap in np.split(np.arange(len(errors)), sorted(sampled)) if len(gap) > 1]
    worst = np.array([gap[np.argmax(errors[gap])] for gap in gaps])
    return np.asarray(worst[errors[worst] >= errors[worst].max() / 3])
