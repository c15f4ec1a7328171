"""The frequencies of a sampled spectrum. Its value at each is the mean over a cell, so that sharp lines show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from diagramkit.medium.paths.gas import raman_shifts
from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.problem import MediumProblem
from diagramkit.physics.equations import Array

_PER_WIDTH, _WIDTHS = 4, 8
"""The default grid has so many cells in the rms Doppler shift, and reaches so many of those. The photons that a
spectrum needs go as the number of its cells."""
_PER_LINE = 4
"""Its cells from one Raman line of the field to the next."""
_MOST_POINTS = 800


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
        return np.array([float(f"{point:.12g}") for point in multiples * self.step + 0.0])


def lattice_of(light: Illumination) -> Lattice:
    """One that covers the scattered light, whose frequency makes a random walk of Doppler and Raman shifts."""
    doppler, zeeman, free_paths = light.problem.doppler, abs(light.problem.larmor[0]), light.free_paths
    lines = np.append(raman_shifts(light.states), 0)
    zeeman *= lines.any()
    scatterings = free_paths / (3 if light.problem.shape == "cloud" else 1)
    width = min(doppler * math.sqrt(4 + scatterings), 2 + 1.5 * doppler)
    # Fast atoms take the laser only at a velocity that makes up for its detuning.
    recoil = 2 * abs(light.detuning) * (abs(light.detuning) < 5 * doppler)
    step = max(float(f"{width / _PER_WIDTH:.1e}"), float(f"{zeeman / _PER_LINE:.5e}")) or 0.25
    return Lattice(step, max(_WIDTHS * width + recoil + zeeman * (1 + 2 * math.sqrt(free_paths)), 4 * step), lines)


def default_grid(problems: Sequence[MediumProblem]) -> Array:
    """One for all the points of a sweep."""
    lattices = [lattice_of(Illumination(problem)) for problem in problems]
    steps, reaches, lines = zip(*lattices, strict=True)
    return Lattice(max(steps), max(reaches), np.unique(np.concatenate(lines))).points


@dataclass(frozen=True, eq=False)
class Cells:
    """Each reaches halfway to the next frequency, and an outer one equally far on both sides.

    Attributes:
        places: The cell of each frequency, as they were asked for.
        span: No less than the width of the spectrum. The light over it is a lower bound on the peak, which the
            frequencies may miss.
    """

    edges: Array
    places: Array
    span: float

    @classmethod
    def about(cls, nu: Array, lattice: Lattice) -> "Cells":
        """A single frequency gets the cell of the default grid."""
        centres, places = np.unique(nu, return_inverse=True)
        steps = np.diff(centres) if len(centres) > 1 else np.array([lattice.step])
        edges = np.concatenate(
            [centres[:1] - steps[0] / 2, centres[:-1] + np.diff(centres) / 2, centres[-1:] + steps[-1] / 2]
        )
        return cls(edges, places, len(lattice.points) * max(lattice.step, float(np.median(steps))))

    def densities(self, by_cell: Array) -> Array:
        """From the light in the cells of a tally, which begin with the elastic light and that below the first edge."""
        return np.asarray(by_cell[..., 2 + self.places] / np.maximum(np.diff(self.edges), 1e-300)[self.places])
