"""A slab at any saturation: which grids it gets at each level, and the order in which they are refined."""

import math

import numpy as np

from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.slab.background import Background
from diagramkit.evaluate.slab.detector import Detector
from diagramkit.evaluate.slab.grazing import STEEPEST, Grazing, grazing
from diagramkit.evaluate.slab.grids import Depths, Frequencies, Resolution, directions
from diagramkit.evaluate.slab.light import SlabLight, Solution, profile_depths
from diagramkit.evaluate.slab.refinement import STEP, Levels, refine
from diagramkit.evaluate.slab.sampling import probes, sample_angles
from diagramkit.evaluate.slab.settling import dressed_in, first_guess, solve_background
from diagramkit.physics.equations import Array, AtomEquations

FINEST = {"directions": 6, "depths": 5, "speckle": 5, "exponentials": 4, "links": 4, "frequencies": 4}
"""The highest levels. The grids that cost the most come last."""
COARSEST = dict.fromkeys(FINEST, 0)

_SURVEY_STEPS = 8
_FOR_SAMPLING = 0.15
"""The share of rtol that is left for interpolating the crossed spectrum."""


def saturated_slab(
    atom: AtomEquations, thickness: float, nu: Array, angles: Array, rtol: float, workers: Workers
) -> SlabLight:
    rtol = min(rtol, 1e-2)  # Errors larger than this come from grids that are too coarse to be trusted.
    latest, along = survey(atom, thickness, workers)
    grid = Frequencies(0.15, _span(atom, STEP * (1e-2 / rtol) ** (1 / 6))).crowded()
    entries, detectors = probes(latest.ladder_spectrum(grid.w)), dict[tuple[int, ...], Detector]()

    def detector(levels: Levels, along: Grazing) -> Detector:
        grids = resolution(atom, thickness, along, levels)
        background = solve_background(atom, grids, latest.light_on(grids), rtol / 100, workers)
        sampled = sample_angles(angles, min(along.depth, 2) / thickness, 1.2 * STEP ** levels["directions"])
        return Detector(background, grid, nu, sampled, rtol / 1000, workers)

    def solve(levels: Levels) -> Solution:
        nonlocal latest
        own = detectors[tuple(levels.values())] = detector(levels, along)
        latest = own.background
        return own.roughly(entries)

    coarsest, flattest_error = solve(COARSEST), 0.0
    if along.flattest:
        steeper = detector(COARSEST, along._replace(flattest=2 * along.flattest)).roughly(entries)
        flattest_error = coarsest.relative(steeper.values.distance(coarsest.values))
    levels, errors = refine(solve, coarsest, FINEST, (1 - _FOR_SAMPLING) * rtol)
    solution, unsampled = detectors[tuple(levels.values())].finished(_FOR_SAMPLING * rtol)
    errors, depths = errors.plus(unsampled), profile_depths(thickness)
    return SlabLight(
        thickness,
        nu,
        angles,
        depths,
        solution.values,
        errors,
        solution.relative(errors),
        along.flattest,
        flattest_error,
    )


def survey(atom: AtomEquations, thickness: float, workers: Workers) -> tuple[Background, Grazing]:
    """A rough background, and how far light gets along the slab. Neither depends on rtol."""
    along = Grazing(1.0, STEEPEST)
    grids = resolution(atom, thickness, along, COARSEST)
    background = dressed_in(atom, grids, first_guess(atom, grids))
    for step in range(_SURVEY_STEPS):
        workers.report("Surveying the slab", step + 1, _SURVEY_STEPS)
        along = grazing(background)
        grids = resolution(atom, thickness, along, COARSEST)
        background = dressed_in(atom, grids, background.light_on(grids))
    return background, along


def resolution(atom: AtomEquations, thickness: float, along: Grazing, levels: Levels) -> Resolution:
    finer = {name: STEP**level for name, level in levels.items()}
    optical = float(np.clip(along.depth, 1e-3, 1))
    cosines = 4 if along.flattest else 5 - 0.7 * math.log(optical)
    links = levels["links"] + (2 if thickness < 3 else 3)
    return Resolution(
        Depths(thickness, round((3 + math.log1p(thickness)) * finer["depths"]), skin=1.0),
        directions(round(cosines * finer["directions"]), optical / 10, along.flattest),
        Frequencies(0.7 / finer["frequencies"] ** 0.85, _span(atom, finer["frequencies"])),
        speckle=2 + levels["speckle"],
        exponentials=3 + levels["exponentials"],
        links=links,
        combinations=round(2.5 * 1.5**links),
    )


def _span(atom: AtomEquations, tails: float) -> float:
    """The outermost line of the atom at the entrance, and so many times a margin for its tails."""
    sideband = float(abs(atom.eigenvalues.imag).max())
    return 1.2 * sideband + (5 + sideband / 10) * tails
