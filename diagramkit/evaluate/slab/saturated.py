"""A slab at any saturation: its grids at each level, and the readings from its background and its crossed line."""

import math
from copy import copy

import numpy as np

from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.slab.background import Background, dressed_in, first_guess, solve_background
from diagramkit.evaluate.slab.crossed import backward_light
from diagramkit.evaluate.slab.grazing import STEEPEST, Grazing, grazing
from diagramkit.evaluate.slab.grids import Depths, Frequencies, Resolution, directions
from diagramkit.evaluate.slab.light import Readings, Solution, profile_depths
from diagramkit.evaluate.slab.refinement import Levels
from diagramkit.evaluate.slab.sampling import sample_angles, sample_ratio
from diagramkit.physics.bloch import Array, BlochEquations

_SURVEY_STEPS = 8
_CHUNK = 500
"""How many frequencies of the ladder spectrum are held at once."""


class SaturatedSlab:
    """Each solution starts from the background of the one before it."""

    def __init__(
        self, atom: BlochEquations, thickness: float, nu: Array, angles: Array, rtol: float, workers: Workers
    ) -> None:
        self.atom, self.thickness, self.nu, self.angles = atom, thickness, nu, angles
        self.rtol, self.workers = min(rtol, 1e-2), workers
        self.finest = {"directions": 6, "depths": 5, "speckle": 5, "exponentials": 4, "links": 4, "frequencies": 4}
        self.coarsest = dict.fromkeys(self.finest, 0)
        # A survey, which does not depend on rtol, finds out how far the light gets along the slab.
        self.grazing = Grazing(1.0, STEEPEST)
        resolution = self.resolution(self.coarsest)
        self.background = dressed_in(atom, resolution, first_guess(atom, resolution))
        for step in range(_SURVEY_STEPS):
            workers.report("Surveying the slab", step + 1, _SURVEY_STEPS)
            self.grazing = grazing(self.background)
            resolution = self.resolution(self.coarsest)
            self.background = dressed_in(atom, resolution, self.background.light_on(resolution))

    def resolution(self, levels: Levels) -> Resolution:
        finer = {name: 1.4**level for name, level in levels.items()}
        sideband = float(abs(self.atom.eigenvalues.imag).max())
        step = 0.7 / finer["frequencies"] ** 0.85
        span = 1.2 * sideband + (5 + sideband / 10) * finer["frequencies"]
        links = levels["links"] + (2 if self.thickness < 3 else 3)
        return Resolution(
            Depths(self.thickness, round((3 + math.log1p(self.thickness)) * finer["depths"]), skin=1.0),
            directions(round(5 * finer["directions"]), np.clip(self.grazing.depth, 1e-4, 1) / 3, self.grazing.flattest),
            Frequencies(step, span),
            speckle=2 + levels["speckle"],
            exponentials=3 + levels["exponentials"],
            links=links,
            combinations=round(2.5 * 1.5**links),
        )

    def solve(self, levels: Levels) -> Solution:
        background = self.settle(levels)
        medium, rule, frequencies = background.medium, background.directions, background.frequencies
        incident, z = self.atom.rabi**2, profile_depths(self.thickness)
        emission = background.emission / incident
        weights = frequencies.weights_with_tone

        ladder = medium.backscattered(emission)
        ladder_total = weights @ ladder
        spectrum = _ladder_spectrum(background, self.nu)
        reflected, transmitted = medium.fluxes(rule, background.intensity / incident)
        laser, diffuse = abs(background.laser(z)) ** 2 / incident, medium.profile(rule, emission, z)

        width = min(self.grazing.depth, 2) / self.thickness
        angles = sample_angles(self.angles, width, 1.2 * 1.4 ** levels["directions"])
        crossed_elastic = np.full(len(angles.nodes), -ladder[-1])

        def backward(frequencies: Array) -> Array:
            tasks = [(background, nu, angles.nodes, self.rtol / 1e3) for nu in frequencies]
            results = self.workers.map(backward_light, tasks, "Solving the crossed light")
            crossed_elastic[:] += sum(result.elastic.real for result in results)
            return np.array([result.inelastic.real for result in results])

        detected = frequencies.crowded(finer=2)
        on_grid = _ladder_spectrum(background, detected.w)
        ratio = sample_ratio(detected, on_grid, backward, self.rtol / 10)
        crossed_inelastic = detected.weights * on_grid @ ratio(detected.w)
        cone = angles.interpolation @ (crossed_elastic + crossed_inelastic)
        values = Readings(
            ladder_elastic=ladder[-1],
            ladder_inelastic=float(frequencies.weights @ ladder[:-1]),
            ladder_spectrum=spectrum,
            crossed_elastic=crossed_elastic[0],
            crossed_inelastic=crossed_inelastic[0],
            crossed_spectrum=spectrum * ratio(self.nu)[:, 0],
            single=float(weights @ medium.backscattered(emission * _from_laser(background))),
            reflected=float(weights @ reflected),
            transmitted=float(weights @ transmitted),
            coherent=laser[-1],
            cone=cone,
            enhancement=1 + (crossed_elastic[0] + crossed_inelastic[0]) / ladder_total,
            cone_enhancement=1 + cone / ladder_total,
            laser=laser,
            diffuse_elastic=diffuse[-1],
            diffuse_inelastic=frequencies.weights @ diffuse[:-1],
        )
        missed = on_grid * ratio.error()
        in_all = detected.weights @ missed
        unsampled = values.distance(values)._replace(
            crossed_inelastic=in_all,
            crossed_spectrum=np.full(len(self.nu), missed.max()),
            cone=np.full(len(cone), in_all),
            enhancement=in_all / ladder_total,
            cone_enhancement=np.full(len(cone), in_all / ladder_total),
        )
        return Solution(values, on_grid.max(), unsampled)

    def flattest_error(self, coarsest: Solution) -> float:
        """How far the solution on the coarsest grids moves if the flattest cosine is doubled."""
        if not self.grazing.flattest:
            return 0.0
        steeper = copy(self)
        steeper.grazing = self.grazing._replace(flattest=2 * self.grazing.flattest)
        return coarsest.relative(steeper.solve(self.coarsest).values.distance(coarsest.values))

    def settle(self, levels: Levels) -> Background:
        resolution = self.resolution(levels)
        start = self.background.light_on(resolution)
        self.background = solve_background(self.atom, resolution, start, self.rtol / 100, self.workers)
        return self.background


def _ladder_spectrum(background: Background, nu: Array) -> Array:
    """Each frequency is transported through the finished background, so nothing is interpolated."""
    media = (background.inelastic(nu[start : start + _CHUNK]) for start in range(0, len(nu), _CHUNK))
    parts = [medium.backscattered(medium.emission(background.directions)) for medium in media]
    return np.asarray(np.concatenate([np.zeros(0), *parts]) / background.atom.rabi**2)


def _from_laser(background: Background) -> Array:
    """At each depth, the power that the atoms take from the laser over the power that they emit."""
    taken = -2 * background.laser_rate.real * abs(background.given.laser) ** 2
    return np.asarray(np.minimum(taken / (background.frequencies.weights_with_tone @ background.emission), 1))
