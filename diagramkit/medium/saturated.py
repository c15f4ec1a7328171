"""A medium at any saturation: which grids its atoms get at each level, and their refinement to a tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from diagramkit.medium.atom.dressing import Detail, Species
from diagramkit.medium.atom.scatterer import Scatterer
from diagramkit.medium.equations.background import Background, GriddedMedium, LocalLight
from diagramkit.medium.equations.detector import Detector, compared_entries
from diagramkit.medium.equations.settling import dressed_in, first_guess, self_consistent
from diagramkit.medium.equations.weak import weak_light
from diagramkit.medium.frequencies import ELASTIC, Frequencies
from diagramkit.medium.numerics import STEP
from diagramkit.medium.observation import Measured, Observation
from diagramkit.medium.refinement.combination import GridLevels, refined
from diagramkit.medium.refinement.readings import Readings, Solution
from diagramkit.medium.refinement.sampling import probes
from diagramkit.medium.shapes.shape import Geometry
from diagramkit.medium.unsaturated import linear_tolerance
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

FINEST = {"frequencies": 4, "noise": 4, "speckle": 5}
"""The highest levels of the atom's grids."""
FAINT = 0.02
"""Below this saturation a solution leans on that for weak light, so that the two join smoothly."""

_CROWDING = 0.5
"""Of frequencies at w = nu/2, where the arrows of a link stay in phase over endless flights."""
_WIDE, _THICK = 4, 5
"""Past this sideband or thickness of a slab, and on fine grids, a two-level atom keeps all states of its multisets."""
_SURVEY_STEPS = 10
_FOR_SAMPLING = 0.07
"""The least share of rtol that is left for interpolating the crossed spectrum."""


@dataclass(frozen=True, eq=False)
class WeakLimit:
    """The same medium at saturation 0. By the `share`, its own error on a saturated medium's grids is taken off."""

    atom: Scatterer
    measured: Measured
    share: float


@dataclass(frozen=True, eq=False)
class _Problem:
    species: Species
    observation: Observation
    weak: WeakLimit | None
    grid: Frequencies
    entries: Array
    """Those of the grid at which the crossed light of two solutions is compared."""


def in_strong_light(
    species: Species, observation: Observation, weak: WeakLimit | None, rtol: float, workers: Workers
) -> tuple[Measured, dict[str, float]]:
    """With it comes what the geometry adds to the results."""
    geometry, surveyed = survey(species, observation.geometry, workers)
    observation = replace(observation, undressed=0.0 if geometry.is_endless else surveyed.undressed_saturation())
    grid = Frequencies(0.15, _span(species, STEP * (1e-2 / min(rtol, 1e-2)) ** (1 / 6)), _CROWDING)
    compared = compared_entries(grid)
    problem = _Problem(species, observation, weak, grid, compared[probes(surveyed.ladder_spectrum(grid.w[compared]))])
    known: dict[tuple[object, ...], tuple[Solution, Detector]] = {}

    def solve(wanted: Sequence[tuple[GridLevels, str]], geometry: Geometry = geometry) -> list[Solution]:
        # What changes the atoms changes the whole cone nearly in proportion, so its tip is enough.
        cones = [tuple(levels.values()) for levels, grid in wanted if grid not in FINEST or not observation.whole_cone]
        keys = [(geometry, tuple(levels.values()) in cones, *levels.values()) for levels, _ in wanted]
        new = {key: levels for key, (levels, _) in zip(keys, wanted, strict=True) if key not in known}
        media = [medium_at(species, geometry, levels, rtol) for levels in new.values()]
        tasks = [
            (problem, geometry, levels, own, surveyed.light_for(own), key[1])
            for (key, levels), own in zip(new.items(), media, strict=True)
        ]
        known.update(zip(new, workers.map(_solve, tasks, "Refining the grids"), strict=True))
        return [known[key][0] for key in keys]

    finest = observation.grids(geometry) | FINEST
    found = refined(solve, finest, partial(_coarser, geometry), observation, (1 - _FOR_SAMPLING) * rtol)
    facts, coarsest = geometry.facts, [(_coarser(geometry, dict.fromkeys(finest, 0), ""), "")]
    for name, cut in geometry.deeper_cuts().items():
        (plain, _), (deeper, _) = solve(coarsest) + solve(coarsest, cut)
        facts[name] = observation.relative(plain, observation.errors(plain, deeper - plain))

    detector = known[geometry, True, *found.levels.values()][1]
    rough = detector.roughly(problem.entries)
    left = np.clip(0.9 * (rtol - observation.relative(found.base, found.errors)), 0.05 * rtol, 0.15 * rtol)
    crossed, unsampled = detector.finely(left if found.settled else np.inf, workers)
    sampled = Readings({key: crossed[key] - rough[key] for key in crossed})
    sampled["cone"] = observation.cone(geometry, found.levels)[1] @ sampled["cone"]
    values = Readings((found.base + found.move + sampled) | detector.spectra(observation.nu, found.move))
    errors, settled = found.errors + unsampled, found.settled and detector.settled
    if weak:
        errors, settled = errors + weak.measured.errors * weak.share, settled and weak.measured.settled
    return Measured(values, errors, settled), facts


def survey(species: Species, geometry: Geometry, workers: Workers) -> tuple[Geometry, Background]:
    """The grids that suit the light, and a rough background. Neither depends on rtol."""
    geometry, levels = geometry.for_strong_light(None), dict.fromkeys(geometry.finest | FINEST, 0)
    levels = _coarser(geometry, levels, "noise") | {"noise": 0}
    medium = medium_at(species, geometry, levels, 0.1)
    light = first_guess(medium)
    for step in range(_SURVEY_STEPS):
        workers.report("Surveying the medium", step, _SURVEY_STEPS)
        background = dressed_in(medium, light)
        made, geometry = background.light().diffuse, geometry.for_strong_light(background.absorption())
        light = background.light_for(medium := medium_at(species, geometry, levels, 0.1))
        change, size = (
            np.tensordot(background.shape.weights, abs(own), 1)[:ELASTIC].sum()
            for own in (made - background.given.diffuse, made)
        )
        if step >= 2 and change < 0.05 * size:
            break
    background, _ = self_consistent(medium, light, 3e-3 * min(species.saturation, 1))
    return geometry.for_strong_light(background.absorption()), background


def medium_at(species: Species, geometry: Geometry, levels: GridLevels, rtol: float) -> GriddedMedium:
    """At the level -1 of the noise, atoms feel none."""
    finer, noise, polarised = STEP ** levels["frequencies"], levels["noise"], species.polarisation.basis is not None
    multisets, states = 40, 60 if polarised else 22
    is_thick = geometry.is_endless and geometry.thickness > _THICK
    if not polarised and (species.sideband > _WIDE or is_thick or noise > 1):
        multisets, states = 14, 14 * species.vertices.size
    detail = Detail(
        Frequencies(0.7 / finer**0.85, _span(species, finer)),
        speckle=(max(3 - polarised + levels["speckle"], 2), 2 + levels["speckle"]),
        exponentials=(3 + noise, 2 + noise) if noise >= 0 else (0, 0),
        depth=noise + (3 if geometry.is_endless and geometry.thickness >= 3 else 2),
        multisets=round(multisets * STEP**noise),
        states=round(states * 1.5**noise),
    )
    # Near saturation 0 the slope is a small difference, and has to keep its digits.
    tolerance = linear_tolerance(geometry, rtol * min(10 * species.saturation, 1))
    return GriddedMedium(species, geometry.shape(levels), detail, tolerance)


def _solve(
    problem: _Problem, geometry: Geometry, levels: GridLevels, medium: GriddedMedium, light: LocalLight, with_cone: bool
) -> tuple[Solution, Detector]:
    observation = problem.observation if with_cone else replace(problem.observation, whole_cone=False)
    angles, onto = observation.cone(geometry, levels)
    background, settled = self_consistent(medium, light, 3 * medium.tolerance)
    detector = Detector(background, problem.grid, angles, _CROWDING * geometry.is_endless, settled)
    readings = detector.roughly(problem.entries)
    if weak := problem.weak:
        readings -= weak_light(medium.shape, weak.atom, angles, medium.tolerance, uniform=False).readings * weak.share
    readings["cone"] = onto @ readings["cone"]
    if not with_cone:
        del readings["cone"]
    if weak:
        readings += Readings({key: own for key, own in weak.measured.values.items() if key in readings}) * weak.share
    return Solution(readings, detector.settled), detector


def _coarser(geometry: Geometry, levels: GridLevels, refined: str) -> GridLevels:
    """Noise widens the lines that the frequencies must follow, and without it endless flights might grow."""
    costly = {"speckle"} if geometry.is_endless or refined == "frequencies" else {"speckle", "noise"}
    return geometry.coarser(levels, refined) | {grid: levels[grid] - 1 for grid in costly}


def _span(species: Species, tails: float) -> float:
    """The outermost line of the atom at the entrance, and so many times a margin for its tails."""
    return 1.2 * species.sideband + (5 + species.sideband / 10) * tails
