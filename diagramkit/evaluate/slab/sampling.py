"""Each frequency and each angle of the crossed light is a linear system of its own, so few are solved for."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BarycentricInterpolator, make_interp_spline

from diagramkit.evaluate.slab.grids import Frequencies
from diagramkit.physics.bloch import Array

_FIRST_SAMPLES = 11


class Angles(NamedTuple):
    """The angles to solve for, of which the first is 0, and the matrix that takes a cone on them to those asked for."""

    nodes: Array
    interpolation: Array


def sample_angles(angles: Array, width: float, density: float) -> Angles:
    """The angles themselves if they are few, or else Chebyshev points in asinh(q/`width`). The cone is even in q."""
    nodes, position = np.unique(np.append(0, abs(angles)), return_inverse=True)
    end = np.arcsinh(nodes[-1] / width)
    number = round(density * (1.5 + end))
    if len(nodes) <= number:
        return Angles(nodes, np.eye(len(nodes))[position[1:]])
    points = np.sin(np.linspace(0, np.pi / 2, number))
    interpolation = BarycentricInterpolator(points**2, np.eye(number), rng=0)(
        (np.arcsinh(abs(angles) / width) / end) ** 2
    )
    return Angles(width * np.sinh(end * points), interpolation)


class Ratio:
    """The crossed over the ladder spectrum, which is smoother than either. Its last axis is the angle."""

    def __init__(self, grid: Frequencies, nu: Array, samples: Array) -> None:
        self._grid = grid
        self._cubic, self._quintic = (make_interp_spline(grid.position(nu), samples, k=degree) for degree in (3, 5))

    def __call__(self, nu: Array) -> Array:
        return np.asarray(self._quintic(self._grid.position(np.clip(nu, *self._grid.w[[0, -1]]))))

    def error(self) -> Array:
        """On the grid, at the worst angle."""
        steps = self._grid.position(self._grid.w)
        return np.asarray(abs(self._quintic(steps) - self._cubic(steps)).max(axis=-1))


def sample_ratio(grid: Frequencies, ladder: Array, backward: Callable[[Array], Array], tolerance: float) -> Ratio:
    """Asks for all the `backward` light at points of the grid, 0 among them, until the rest can be interpolated."""
    nu, spread = grid.w, np.cumsum(ladder**0.25)
    new = np.searchsorted(spread, np.linspace(0, spread[-1], _FIRST_SAMPLES))
    new, known = np.union1d(new, [0, len(nu) // 2]), dict[int, Array]()
    while True:
        known.update(zip(new, backward(nu[new]) / ladder[new, None] - 1, strict=True))
        sampled = np.sort(list(known))
        ratio = Ratio(grid, nu[sampled], np.array([known[index] for index in sampled]))
        error = ratio.error() * ladder
        if not max(error.max() / ladder.max(), error @ grid.weights / (ladder @ grid.weights)) > tolerance:
            return ratio
        gaps = [gap for gap in np.split(np.arange(len(nu)), sampled) if len(gap) > 1]
        worst = np.array([gap[1:][np.argmax(error[gap[1:]])] for gap in gaps])
        new = worst[error[worst] >= error[worst].max() / 4]
