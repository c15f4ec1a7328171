"""A medium in weak light, refined to a tolerance."""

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
"""Their share of rtol. A move is the difference of two solutions, and a thick medium multiplies a residual."""


def in_weak_light(atom: Scatterer, observation: Observation, rtol: float, workers: Workers) -> Measured:
    known, tolerance = dict[tuple[int, ...], Readings](), linear_tolerance(observation.geometry, rtol)

    def solve(wanted: Sequence[tuple[GridLevels, str]]) -> list[Readings]:
        new = {key: levels for levels, _ in wanted if (key := tuple(levels.values())) not in known}
        tasks = [(atom, observation, levels, tolerance) for levels in new.values()]
        known.update(zip(new, failures.mapped(workers, _solve, tasks, "Refining the grids"), strict=True))
        return [known[tuple(levels.values())] for levels, _ in wanted]

    geometry = observation.geometry
    grids = Refinement(
        solve, observation.grids, geometry.coarser, Uncertainty(observation), rtol, geometry.together
    ).run()
    return Measured(grids.base + grids.move, grids.budget, Readings())


def linear_tolerance(geometry: Geometry, rtol: float) -> float:
    """That of each linear system. In a thin medium some channels have only the little that is scattered twice."""
    return max(_FOR_LINEAR_SYSTEMS * min(rtol, 1e-2) * min(geometry.thickness / geometry.path, 1), 1e-13)


def _solve(atom: Scatterer, observation: Observation, levels: GridLevels, tolerance: float) -> Readings:
    angles, onto = observation.cone(levels)
    readings = weak_light(observation.geometry.shape(levels), atom, angles, tolerance)
    failures.require_finite(*readings.values())
    return Readings(readings | {"cone": onto @ readings["cone"]})
