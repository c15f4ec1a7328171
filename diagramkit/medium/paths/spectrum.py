"""The frequencies of a sampled spectrum. Its value at each is the mean over a cell, so that sharp lines show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from diagramkit.medium.paths.gas import raman_shifts
from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.paths.tables import ELASTIC
from diagramkit.medium.problem import MediumProblem
from diagramkit.physics.equations import Array

_PER_WIDTH, _WIDTHS = 3, 8
"""The default grid has so many cells in the rms Doppler shift, and reaches so many of those. The photons that a
spectrum needs go as the number of its cells."""
_PER_LINE = 4
"""Its cells from one Raman line of the field to the next."""
_MOST_POINTS, _FINEST, _AT_REST = 800, 1e-9, 0.25


class Lattice(NamedTuple):
    """The multiples of `step` that lie within `reach` of one of the `lines`."""

    step: float
    reach: float
    lines: Array

    @property
    def points(self) -> Array:
        count = math.ceil(self.reach / self.step)
        multiples = np.unique(np.add.outer(np.round(self.lines / self.step), np.arange(-count, count + 1)))
        if len(multiples) > _MOST_POINTS:
            return self._replace(step=2 * self.step).points
        return np.array([float(f"{point:.14g}") for point in multiples * self.step + 0.0])


def lattice_of(light: Illumination) -> Lattice:
    """One that covers the scattered light, whose frequency makes a random walk of Doppler and Raman shifts."""
    doppler, zeeman, free_paths = light.problem.doppler, abs(light.problem.larmor[0]), light.free_paths
    lines = np.append(raman_shifts(light.states), 0)
    zeeman *= lines.any()
    scatterings = free_paths / (3 if light.problem.shape == "cloud" else 1)
    width = min(doppler * math.sqrt(4 + scatterings), 2 + 1.5 * doppler)
    # Fast atoms take the laser only at a velocity that makes up for its detuning.
    recoil = 2 * abs(light.detuning) * (abs(light.detuning) < 5 * doppler)
    step = max(float(f"{width / _PER_WIDTH:.1e}"), float(f"{zeeman / _PER_LINE:.5e}"))
    step = max(step, _FINEST) if step else _AT_REST
    return Lattice(step, max(_WIDTHS * width + recoil + zeeman * (1 + 2 * math.sqrt(free_paths)), 4 * step), lines)


def default_grid(problems: Sequence[MediumProblem]) -> Array:
    """One for all the points of a sweep."""
    lattices = [lattice_of(Illumination(problem)) for problem in problems]
    steps, reaches, lines = zip(*lattices, strict=True)
    return Lattice(max(steps), max(reaches), np.unique(np.concatenate(lines))).points


@dataclass(frozen=True, eq=False)
class Cells:
    """Those of the frequencies `nu`, and those of the default grid, which finds the peak wherever it lies."""

    nu: Array
    lattice: Lattice

    @cached_property
    def edges(self) -> Array:
        """Photons are tallied between the edges of both."""
        return np.unique(np.concatenate([self._asked, self._default], axis=1))

    def spectrum(self, by_cell: Array) -> Array:
        """The mean density in the cell of each `nu`."""
        return self._densities(by_cell, self._asked)

    def whole_spectrum(self, by_cell: Array) -> Array:
        """The same on the default grid. Where that is the finer one, the light is spread as if over a cell of `nu`."""
        return self._densities(by_cell, self._default) * (self.lattice.step / self.width)

    @cached_property
    def width(self) -> float:
        """That of a usual cell, of `nu` or of the default grid if that is coarser."""
        return max(float(np.median(np.diff(self._asked, axis=0))) if len(self.nu) else 0.0, self.lattice.step)

    @cached_property
    def _asked(self) -> Array:
        return self._bounds(self.nu)

    @cached_property
    def _default(self) -> Array:
        return self._bounds(self.lattice.points if len(self.nu) else self.nu)

    def _bounds(self, nu: Array) -> Array:
        """A cell reaches halfway to the next frequencies, and an outer one equally far on both sides.

        A single frequency gets a cell of the default grid.
        """
        centres, places = np.unique(nu, return_inverse=True)
        halves = np.diff(centres) / 2
        outer = halves[[0, -1]] if len(halves) else [self.lattice.step / 2] * 2
        edges = np.concatenate([centres[:1] - outer[0], centres[:-1] + halves, centres[-1:] + outer[1]])
        return np.array([edges[places], edges[places + 1]])

    def _densities(self, by_cell: Array, bounds: Array) -> Array:
        below = np.cumsum(by_cell[:, ELASTIC + 1 :], axis=1)
        low, high = np.searchsorted(self.edges, bounds)
        return np.asarray((below[:, high] - below[:, low]) / np.maximum(bounds[1] - bounds[0], 1e-100))
