"""This module solves a medium in weak light, and refines its grids to a tolerance."""

from collections.abc import Sequence

from diagramkit.medium.transport import failures
from diagramkit.medium.transport.atom.scatterer import Scatterer
from diagramkit.medium.transport.equations.weak import weak_light
from diagramkit.medium.transport.observation import Observation
from diagramkit.medium.transport.refinement.combination import GridLevels, Refinement
from diagramkit.medium.transport.refinement.readings import Readings
from diagramkit.medium.transport.shapes.shape import Geometry
from diagramkit.medium.transport.uncertainty import Measured, Uncertainty
from diagramkit.parallel.workers import Workers

_FOR_LINEAR_SYSTEMS = 1 / 150
"""Linear systems get this share of rtol. A move is a small difference, and a thick medium multiplies a residual."""


def in_weak_light(atom: Scatterer, observation: Observation, rtol: float, workers: Workers) -> Measured:
    """Return the readings of a medium at saturation 0, with their errors."""
    geometry = observation.geometry
    tolerance = linear_tolerance(geometry, rtol)
    known: dict[tuple[int, ...], Readings] = {}

    def solve(wanted: Sequence[tuple[GridLevels, str]]) -> list[Readings]:
        by_key = {tuple(levels.values()): levels for levels, _ in wanted}
        new = [key for key in by_key if key not in known]
        tasks = [(atom, observation, by_key[key], tolerance) for key in new]
        known.update(zip(new, failures.mapped(workers, _solve, tasks, "Refining the grids"), strict=True))
        return [known[tuple(levels.values())] for levels, _ in wanted]

    uncertainty = Uncertainty(observation)
    grids = Refinement(solve, observation.grids, geometry.coarser, uncertainty, rtol, geometry.together).run()
    return Measured(grids.base + grids.move, grids.budget, Readings())


def linear_tolerance(geometry: Geometry, rtol: float) -> float:
    """Return the tolerance of each linear system.

    It is smaller in a thin medium, where some channels have only the little light that is scattered twice.
    """
    return max(_FOR_LINEAR_SYSTEMS * min(rtol, 1e-2) * min(geometry.thickness / geometry.path, 1), 1e-13)


def _solve(atom: Scatterer, observation: Observation, levels: GridLevels, tolerance: float) -> Readings:
    """Return the readings on one set of grids, with the cone at the angles of the observation."""
    angles, onto = observation.cone(levels)
    readings = weak_light(observation.geometry.shape(levels), atom, angles, tolerance)
    failures.require_finite(*readings.values())
    return Readings(readings | {"cone": onto @ readings["cone"]})
