"""A medium in weak light, refined to a tolerance."""

from collections.abc import Sequence

from diagramkit.medium.atom.scatterer import Scatterer
from diagramkit.medium.equations.weak import weak_light
from diagramkit.medium.observation import Measured, Observation
from diagramkit.medium.refinement.combination import GridLevels, refined
from diagramkit.medium.refinement.readings import Readings, Solution
from diagramkit.medium.shapes.shape import Geometry
from diagramkit.parallel.workers import Workers


def in_weak_light(atom: Scatterer, observation: Observation, rtol: float, workers: Workers) -> Measured:
    geometry, known = observation.geometry, dict[tuple[int, ...], Solution]()
    tolerance = linear_tolerance(geometry, rtol)

    def solve(wanted: Sequence[tuple[GridLevels, str]]) -> list[Solution]:
        new = {key: levels for levels, _ in wanted if (key := tuple(levels.values())) not in known}
        tasks = [(atom, observation, levels, tolerance) for levels in new.values()]
        known.update(zip(new, workers.map(_solve, tasks, "Refining the grids"), strict=True))
        return [known[tuple(levels.values())] for levels, _ in wanted]

    found = refined(solve, observation.grids(geometry), geometry.coarser, observation, rtol)
    return Measured(found.base + found.move, found.errors, found.settled)


def linear_tolerance(geometry: Geometry, rtol: float) -> float:
    """That of each linear system. In a thin medium some channels have only the little that is scattered twice."""
    return max(min(rtol, 1e-2) / 150 * min(geometry.thickness / geometry.path, 1), 1e-13)


def _solve(atom: Scatterer, observation: Observation, levels: GridLevels, tolerance: float) -> Solution:
    angles, onto = observation.cone(observation.geometry, levels)
    readings, settled = weak_light(observation.geometry.shape(levels), atom, angles, tolerance)
    return Solution(Readings(readings | {"cone": onto @ readings["cone"]}), settled)
