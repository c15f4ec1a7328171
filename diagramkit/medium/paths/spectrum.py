"""This module chooses the frequencies of a sampled spectrum.

The spectrum's value at each frequency is the mean over a cell around it, so that sharp lines show.
"""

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
"""The default grid has so many cells in the rms Doppler shift, and reaches so many of those shifts.

The photons that a spectrum needs go as the number of its cells.
"""
_PER_LINE = 4
"""The default grid has so many cells from one Raman line of the field to the next."""
_MOST_POINTS, _FINEST, _AT_REST = 800, 1e-9, 0.25
"""These are the default grid's greatest size, its least step, and its step without Doppler or Zeeman shifts."""


class Lattice(NamedTuple):
    """A lattice consists of the multiples of `step` that lie within `reach` of one of the `lines`."""

    step: float
    reach: float
    lines: Array

    @property
    def points(self) -> Array:
        """Return the frequencies, rounded to 14 digits. The step is doubled until there are not too many."""
        count = math.ceil(self.reach / self.step)
        multiples = np.unique(np.add.outer(np.round(self.lines / self.step), np.arange(-count, count + 1)))
        if len(multiples) > _MOST_POINTS:
            return self._replace(step=2 * self.step).points
        return np.array([float(f"{point:.14g}") for point in multiples * self.step + 0.0])


def lattice_of(light: Illumination) -> Lattice:
    """Return a lattice that covers the scattered light, which makes a random walk of Doppler and Raman shifts."""
    doppler, zeeman, free_paths = light.problem.doppler, abs(light.problem.larmor[0]), light.free_paths
    lines = np.append(raman_shifts(light.states), 0)
    if not lines.any():  # A single ground state cannot shift the light, whatever the field.
        zeeman = 0.0
    scatterings = free_paths / (3 if light.problem.shape == "cloud" else 1)
    width = min(doppler * math.sqrt(4 + scatterings), 2 + 1.5 * doppler)
    # Fast atoms take the laser only at a velocity that makes up for its detuning.
    detuned = 2 * abs(light.detuning) if abs(light.detuning) < 5 * doppler else 0.0
    step = max(float(f"{width / _PER_WIDTH:.1e}"), float(f"{zeeman / _PER_LINE:.5e}"))
    step = max(step, _FINEST) if step else _AT_REST
    reach = _WIDTHS * width + detuned + zeeman * (1 + 2 * math.sqrt(free_paths))
    return Lattice(step, max(reach, 4 * step), lines)


def default_grid(problems: Sequence[MediumProblem]) -> Array:
    """Return one grid of frequencies for all the points of a sweep."""
    lattices = [lattice_of(Illumination(problem)) for problem in problems]
    steps, reaches, lines = zip(*lattices, strict=True)
    return Lattice(max(steps), max(reaches), np.unique(np.concatenate(lines))).points


@dataclass(frozen=True, eq=False)
class Cells:
    """These are the cells of the frequencies `nu`, and those of the default grid, which finds the peak anywhere."""

    nu: Array
    lattice: Lattice

    @cached_property
    def edges(self) -> Array:
        """Return the edges of both kinds of cell, between which photons are tallied."""
        return np.unique(np.concatenate([self._asked, self._default], axis=1))

    def spectrum(self, by_cell: Array) -> Array:
        """Return the mean density in the cell of each `nu`, from a tally with the axes (group, cell)."""
        return self._densities(by_cell, self._asked)

    def whole_spectrum(self, by_cell: Array) -> Array:
        """Return the density on the default grid. Where that is finer, light is spread as if over a cell of `nu`."""
        return self._densities(by_cell, self._default) * (self.lattice.step / self.width)

    @cached_property
    def width(self) -> float:
        """Return the width of a usual cell of `nu`, or of the default grid if that is coarser."""
        return max(float(np.median(np.diff(self._asked, axis=0))) if len(self.nu) else 0.0, self.lattice.step)

    @cached_property
    def _asked(self) -> Array:
        return self._bounds(self.nu)

    @cached_property
    def _default(self) -> Array:
        return self._bounds(self.lattice.points if len(self.nu) else self.nu)

    def _bounds(self, nu: Array) -> Array:
        """Return the lower and the upper bounds of the frequencies' cells, as two rows.

        A cell reaches halfway to the next frequencies, and an outer one equally far on both sides. A single frequency
        gets a cell of the default grid.
        """
        centres, places = np.unique(nu, return_inverse=True)
        halves = np.diff(centres) / 2
        outer = halves[[0, -1]] if len(halves) else [self.lattice.step / 2] * 2
        edges = np.concatenate([centres[:1] - outer[0], centres[:-1] + halves, centres[-1:] + outer[1]])
        return np.array([edges[places], edges[places + 1]])

    def _densities(self, by_cell: Array, bounds: Array) -> Array:
        """Return the inelastic light between each pair of bounds, over their distance."""
        below = np.cumsum(by_cell[:, ELASTIC + 1 :], axis=1)
        low, high = np.searchsorted(self.edges, bounds)
        return np.asarray((below[:, high] - below[:, low]) / np.maximum(bounds[1] - bounds[0], 1e-100))
