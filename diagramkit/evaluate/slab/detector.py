"""The readings of one background: its ladder, and the crossed light, which is all the backward light less the ladder.

The crossed spectrum is solved for at a few frequencies. Its ratio to the ladder spectrum is smoother than either, and
is what is interpolated. The error of that is the difference between a quintic and a cubic spline.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.slab.background import Background
from diagramkit.evaluate.slab.crossed import backward_light
from diagramkit.evaluate.slab.grids import Frequencies
from diagramkit.evaluate.slab.light import Readings, Solution, profile_depths
from diagramkit.evaluate.slab.sampling import Angles, interpolated, least_known
from diagramkit.physics.equations import Array


@dataclass(eq=False)
class Detector:
    """`grid` has the frequencies that may be solved for, and `nu` those that were asked for."""

    background: Background
    grid: Frequencies
    nu: Array
    angles: Angles
    tolerance: float
    """That of each linear system."""
    workers: Workers
    _ratios: dict[int, Array] = field(default_factory=dict)
    _backward_elastic: Array | float = 0.0

    def roughly(self, entries: Array) -> Solution:
        """From the crossed light at these entries of the grid, joined by straight lines. It serves to compare grids."""
        self._sample(entries)
        return self._solution(degree=1)

    def finished(self, rtol: float) -> tuple[Solution, Readings]:
        """With as many more entries as `rtol` needs, and the errors of interpolating between them."""
        ladder, weights, entries = self._ladder, self.grid.weights, np.arange(len(self.grid.w))
        total = self.background.frequencies.weights_with_tone @ self.background.ladder
        self._sample(entries[[0, -1]])
        while True:
            cubic, quintic = (interpolated(self._ratios, entries, degree) for degree in (3, 5))
            errors = abs(ladder) * abs(quintic - cubic).max(axis=-1)
            in_all = float(errors @ weights)
            if not max(errors.max() / ladder.max(), in_all / total) > rtol:
                break
            self._sample(least_known(errors, self._ratios))
        solution = self._solution(degree=5)
        none = solution.values.zeros()
        return solution, none._replace(
            crossed_inelastic=in_all,
            crossed_spectrum=none.crossed_spectrum + errors.max(),
            cone=none.cone + in_all,
            enhancement=float(in_all / total),
            cone_enhancement=none.cone + in_all / total,
        )

    @cached_property
    def _ladder(self) -> Array:
        return self.background.ladder_spectrum(self.grid.w)

    def _sample(self, entries: Array) -> None:
        new = [int(entry) for entry in entries if entry not in self._ratios]
        tasks = [(self.background, self.grid.w[entry], self.angles.nodes, self.tolerance) for entry in new]
        for entry, light in zip(new, self.workers.map(backward_light, tasks, "Solving the crossed light"), strict=True):
            self._ratios[entry] = light.inelastic.real / self._ladder[entry] - 1
            self._backward_elastic += light.elastic.real

    def _solution(self, degree: int) -> Solution:
        background, incident = self.background, self.background.atom.rabi**2
        medium, rule, weights = background.medium, background.directions, background.frequencies.weights_with_tone
        ladder, spectrum = background.ladder, background.ladder_spectrum(self.nu)

        entries = np.arange(len(self.grid.w))
        ratio = interpolated(self._ratios, self.grid.position(self.nu) + entries.mean(), degree)[:, 0]
        inelastic = self.grid.weights * self._ladder @ interpolated(self._ratios, entries, degree)
        elastic = self._backward_elastic - ladder[-1]
        cone = self.angles.interpolation @ (elastic + inelastic)

        z = profile_depths(background.depths.thickness)
        reflected, transmitted = medium.fluxes(rule, background.intensity / incident)
        laser, diffuse = (
            abs(background.laser(z)) ** 2 / incident,
            medium.profile(rule, background.emission / incident, z),
        )
        values = Readings(
            ladder_elastic=ladder[-1],
            ladder_inelastic=float(weights[:-1] @ ladder[:-1]),
            ladder_spectrum=spectrum,
            crossed_elastic=elastic[0],
            crossed_inelastic=inelastic[0],
            crossed_spectrum=spectrum * ratio,
            single=float(weights @ medium.backscattered(background.emission * background.from_laser()) / incident),
            reflected=float(weights @ reflected),
            transmitted=float(weights @ transmitted),
            coherent=laser[-1],
            cone=cone,
            enhancement=1 + (elastic[0] + inelastic[0]) / (weights @ ladder),
            cone_enhancement=1 + cone / (weights @ ladder),
            laser=laser,
            diffuse_elastic=diffuse[-1],
            diffuse_inelastic=weights[:-1] @ diffuse[:-1],
        )
        return Solution(values, self._ladder.max())
