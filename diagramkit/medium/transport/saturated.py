"""This module solves a medium at a saturation above 0, and refines its grids to a tolerance.

A rough first solution, the survey, tells which grids the light needs. Each later solution starts from its light, makes
the background self-consistent, and solves for the crossed light at a few frequencies. `Refinement` compares these
solutions. Last, the base gets as many more frequencies as its crossed spectrum needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from diagramkit.medium.transport import failures
from diagramkit.medium.transport.atom.dressing import Emitter
from diagramkit.medium.transport.atom.scatterer import Scatterer
from diagramkit.medium.transport.detail import CROWDING, FINEST, detail_at, detected_frequencies
from diagramkit.medium.transport.equations.background import Background, GriddedMedium, LocalLight
from diagramkit.medium.transport.equations.detector import Detector, compared_entries
from diagramkit.medium.transport.equations.settling import dressed_in, first_guess, self_consistent
from diagramkit.medium.transport.equations.weak import weak_light
from diagramkit.medium.transport.frequencies import ELASTIC, Frequencies
from diagramkit.medium.transport.limits import check_dressing
from diagramkit.medium.transport.observation import Observation
from diagramkit.medium.transport.refinement.combination import GridLevels, Refined, Refinement
from diagramkit.medium.transport.refinement.readings import Readings, total
from diagramkit.medium.transport.refinement.sampling import probes
from diagramkit.medium.transport.shapes.shape import TIP, Geometry
from diagramkit.medium.transport.uncertainty import CROSSED, Measured, Uncertainty, added
from diagramkit.medium.transport.unsaturated import linear_tolerance
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

FAINT = 0.02
"""Below this saturation a solution leans on that for weak light, so that the two join smoothly."""

_SURVEY_STEPS, _STEADY = 10, 0.05
"""A survey takes plain steps, at most so many, until its inelastic light changes by less than this share."""
_FOR_GRIDS, _FOR_SAMPLING = 0.93, (0.05, 0.15)
"""The grids may take the first share of rtol. Interpolating the crossed spectrum gets between the other two."""


@dataclass(frozen=True, eq=False)
class WeakLimit:
    """This is the same medium at saturation 0, solved on the finer grids that weak light can afford.

    The error that a saturated medium's grids make in weak light is taken off its results, times the `share`. That falls
    from 1 at saturation 0 to 0 at `FAINT`.
    """

    atom: Scatterer
    measured: Measured
    share: float


def in_strong_light(
    emitter: Emitter, observation: Observation, weak: WeakLimit | None, rtol: float, workers: Workers
) -> tuple[Measured, dict[str, float]]:
    """Return the readings of a saturated medium with their errors, and the cut of a slab's flat flights."""
    geometry, surveyed = survey(emitter, observation.geometry, workers)
    problem = _Problem.of(surveyed, replace(observation, geometry=geometry), weak, rtol)
    # In a slab the diffuse light is exactly diagonal, so the dressing leaves nothing out.
    undressed = 0.0 if geometry.is_endless else surveyed.undressed_saturation()
    uncertainty = Uncertainty(problem.observation, undressed)
    _refuse_what_the_model_misses(problem, surveyed, uncertainty)

    solutions = _Solutions(problem, surveyed, workers)
    uncertainty = replace(uncertainty, cut=_errors_of_the_cut(solutions, uncertainty))
    for_grids = _FOR_GRIDS * rtol
    grids = Refinement(solutions, problem.finest, problem.coarser, uncertainty, for_grids, geometry.together).run()
    measured = _with_whole_spectrum(problem, solutions.detector(grids.levels), grids, uncertainty, workers)
    if weak:
        measured = measured._replace(budget=added(measured.budget, weak.measured.budget, 1, weak.share))
    return measured, geometry.cut


def survey(emitter: Emitter, geometry: Geometry, workers: Workers) -> tuple[Geometry, Background]:
    """Return the grids that suit the light, and a rough background that all solutions start from. Both ignore rtol."""
    geometry = geometry.for_strong_light(None)
    levels = geometry.coarser(dict.fromkeys(geometry.finest | FINEST, 0), "") | {"speckle": -1}
    medium = medium_at(emitter, geometry, levels, 0.1)
    light = first_guess(medium)
    for step in range(_SURVEY_STEPS):
        background = dressed_in(medium, light, workers)
        made = background.light().diffuse
        geometry = geometry.for_strong_light(background.absorption())
        medium = medium_at(emitter, geometry, levels, 0.1)
        light = background.light_for(medium)
        change = _inelastic_size(background, made - background.given.diffuse)
        if step >= 2 and change < _STEADY * _inelastic_size(background, made):
            break
    background = self_consistent(medium, light, 3e-3 * min(emitter.saturation, 1), workers)
    return geometry.for_strong_light(background.absorption()), background


def _inelastic_size(background: Background, diffuse: Array) -> float:
    """Return the magnitude of some diffuse light, summed over the sites, inelastic frequencies and components."""
    return float(np.tensordot(background.shape.weights, abs(diffuse), 1)[:ELASTIC].sum())


def medium_at(emitter: Emitter, geometry: Geometry, levels: GridLevels, rtol: float) -> GriddedMedium:
    """Return the medium with its grids at these levels, and with the tolerance that its linear systems need."""
    # Near saturation 0 the slope is a small difference, and has to keep its digits.
    tolerance = linear_tolerance(geometry, rtol * min(10 * emitter.saturation, 1))
    return GriddedMedium(emitter, geometry.shape(levels), detail_at(emitter, geometry, levels), tolerance)


@dataclass(frozen=True, eq=False)
class _Problem:
    """This is what all solutions share. They are compared by their crossed light at some `entries` of the `grid`."""

    emitter: Emitter
    observation: Observation
    weak: WeakLimit | None
    rtol: float
    grid: Frequencies
    entries: Array

    @classmethod
    def of(cls, surveyed: Background, observation: Observation, weak: WeakLimit | None, rtol: float) -> "_Problem":
        """Choose the frequencies at which solutions are compared, from the ladder spectrum of the survey."""
        emitter = surveyed.emitter
        grid = detected_frequencies(emitter, rtol)
        compared = compared_entries(grid)
        chosen = probes(surveyed.ladder_spectrum(grid.w[compared]))
        if observation.geometry.is_endless and len(observation.nu):
            # Atoms absorb least at the sideband that is far from their own line. Its light flies far along a slab,
            # so that the spectrum converges last there, though it is faint.
            far = -np.sign(emitter.equations.detuning) * emitter.sideband
            chosen = np.union1d(chosen, np.argmin(abs(grid.w[compared] - far)))
        return cls(emitter, observation, weak, rtol, grid, compared[chosen])

    @property
    def finest(self) -> GridLevels:
        """Return the finest level of each grid, of the shape and of the atom."""
        return self.observation.grids | FINEST

    def coarser(self, levels: GridLevels, refined: str) -> GridLevels:
        """Return the levels of all grids at which the move of the `refined` one is measured."""
        geometry = self.observation.geometry
        # Noise widens the lines that the frequencies must follow, and without it endless flights might grow.
        costly = {"speckle"} if geometry.is_endless or refined == "frequencies" else {"speckle", "noise"}
        coarser = geometry.coarser(levels, refined) | {grid: levels[grid] - 1 for grid in costly}
        if geometry.is_endless and refined == "noise":
            # On the first frequencies a move of the noise would mend what their own move mends too.
            coarser["frequencies"] = max(levels["frequencies"], 1)
        return coarser

    def solve(
        self,
        levels: GridLevels,
        medium: GriddedMedium,
        start: LocalLight,
        cone: bool,
        is_base: bool,
        workers: Workers | None = None,
    ) -> tuple[Readings, Detector | None]:
        """Return the readings on one set of grids, and the detector if this solution is a base.

        The background is iterated from the light `start`. Without `cone` the crossed light is solved for at its tip
        alone.
        """
        observation = self.observation if cone else replace(self.observation, whole_cone=False)
        angles, onto = observation.cone(levels)
        background = self_consistent(medium, start, 3 * medium.tolerance, workers)
        crowding = CROWDING if observation.geometry.is_endless else 0.0
        detector = Detector(background, self.grid, angles, crowding)
        readings = detector.roughly(self.entries, workers)
        weak = self.weak
        if weak:  # A share of the weak light on these grids is exchanged for the same share of the accurate one.
            readings -= weak_light(medium.shape, weak.atom, angles, medium.tolerance, uniform=False) * weak.share
        solved_cone = readings.pop("cone")
        if cone:
            readings["cone"] = onto @ solved_cone
        if weak:
            accurate = weak.measured.values
            readings += Readings({key: accurate[key] for key in readings & accurate.keys()}) * weak.share
        failures.require_finite(*readings.values())
        return readings, detector if is_base else None


class _Solutions:
    """This object solves at the levels that a refinement asks for, and remembers each solution.

    A solution's key says whether it has the cone, and then has the level of each grid.
    """

    def __init__(self, problem: _Problem, surveyed: Background, workers: Workers) -> None:
        self.problem, self.surveyed, self.workers = problem, surveyed, workers
        self._known: dict[tuple[int, ...], Readings] = {}
        self._detectors: dict[tuple[int, ...], Detector] = {}
        """Only a base keeps its detector, which is large."""

    def __call__(self, wanted: Sequence[tuple[GridLevels, str]]) -> list[Readings]:
        # What changes the atoms changes the whole cone nearly in proportion, so its tip is enough.
        cones = [levels for levels, grid in wanted if grid not in FINEST or not self.problem.observation.whole_cone]
        keys = [(levels in cones, *levels.values()) for levels, _ in wanted]
        # A base is solved again if it is known only from a move, which kept no detector.
        bases = {key for key, (_, grid) in zip(keys, wanted, strict=True) if not grid} - self._detectors.keys()
        new = {}
        for key, (levels, _) in zip(keys, wanted, strict=True):
            if key in bases or key not in self._known:
                new[key] = levels
        tasks = [(*self._task(levels, cone=levels in cones), key in bases) for key, levels in new.items()]
        if len(tasks) == 1:  # Then the workers share its sites and its frequencies.
            solved = [self.problem.solve(*tasks[0], self.workers)]
        else:
            solved = failures.mapped(self.workers, self.problem.solve, tasks, "Refining the grids")
        for key, (readings, detector) in zip(new, solved, strict=True):
            self._known[key] = readings
            if detector:
                self._detectors[key] = detector
        return [self._known[key] for key in keys]

    def detector(self, levels: GridLevels) -> Detector:
        """Return the detector of the base at these levels."""
        return self._detectors[True, *levels.values()]

    def _task(self, levels: GridLevels, *, cone: bool) -> tuple[GridLevels, GriddedMedium, LocalLight, bool]:
        """Return the first arguments of `_Problem.solve`, with the survey's light as the start."""
        medium = medium_at(self.problem.emitter, self.problem.observation.geometry, levels, self.problem.rtol)
        return levels, medium, self.surveyed.light_for(medium), cone


def _refuse_what_the_model_misses(problem: _Problem, surveyed: Background, uncertainty: Uncertainty) -> None:
    """Raise a `DressingError` before the costly work, if the diagonal dressing alone costs more than rtol.

    That error depends on the crossed light, which is at most the ladder. So it is computed only where it might be too
    large.
    """
    if 2 * uncertainty.undressed > _FOR_GRIDS * problem.rtol:
        rough = Detector(surveyed, problem.grid, TIP.nodes, 0.0).roughly(problem.entries)
        tip = Uncertainty(replace(problem.observation, angles=TIP.nodes[:0], whole_cone=False), uncertainty.undressed)
        check_dressing(tip.relative(rough, total(tip.of_the_model(rough).values())) / _FOR_GRIDS, problem.rtol)


def _with_whole_spectrum(
    problem: _Problem, detector: Detector, grids: Refined, uncertainty: Uncertainty, workers: Workers
) -> Measured:
    """Return the final readings, after sampling the base's crossed light at as many frequencies as it needs.

    The grids were compared at only a few frequencies.
    """
    observation = problem.observation
    # The interpolation may take what the grids have left of rtol in the crossed light.
    of_crossed = {key: error for key, error in total(grids.budget.values()).items() if key.startswith(CROSSED)}
    left = 1 - uncertainty.relative(grids.base, Readings(of_crossed)) / problem.rtol
    within_reach = max(problem.rtol, uncertainty.relative(grids.base, uncertainty.cut))
    tolerance = np.clip(0.9 * left, *_FOR_SAMPLING) * within_reach

    rough = detector.roughly(problem.entries)
    _, onto = observation.cone(grids.levels)
    wings = observation.geometry.is_endless and len(observation.nu) > 0
    crossed, unsampled = detector.finely(tolerance, onto, workers, wings=wings)
    gained = Readings({key: crossed[key] - rough[key] for key in crossed})
    gained["cone"] = onto @ gained["cone"]
    values = Readings((grids.base + grids.move + gained) | detector.spectra(observation.nu, grids.move))
    budget = grids.budget | {"interpolation": uncertainty.errors(grids.base, unsampled, share=0)}
    return Measured(values, budget, detector.imaginary_parts())


def _errors_of_the_cut(solutions: _Solutions, uncertainty: Uncertainty) -> Readings:
    """Return how far each result moves with a deeper cut of the flights. Coarse grids are enough for that."""
    problem = solutions.problem
    geometry = problem.observation.geometry.with_deeper_cut()
    if geometry is None:
        return Readings()
    coarsest = [(problem.coarser(dict.fromkeys(problem.finest, 0), ""), "cut")]  # A move, and so no base.
    cut = replace(problem, observation=replace(problem.observation, geometry=geometry))
    (plain,) = solutions(coarsest)
    (deeper,) = _Solutions(cut, solutions.surveyed, solutions.workers)(coarsest)
    return uncertainty.errors(plain, deeper - plain, share=0)
