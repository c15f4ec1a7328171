"""A sweep of media is cut into one task for each point."""

from collections.abc import Sequence
from typing import Any

from diagramkit.medium.requests import Grids, Request
from diagramkit.parallel.sweeps import Plan


def media_plan(grids: Grids, requests: Sequence[Request]) -> Plan:
    """The thickness is always an axis of the sweep, and so is each of the other `grids` that has several values."""
    first = requests[0]
    kind, problem = first.kind, first.problem
    swept = tuple((name, tuple(values)) for name, values in grids.items() if len(values) > 1 and name != "thickness")

    def assemble(points: Sequence[Any], **laser: Any) -> Any:
        return kind.sweep(swept=swept, thickness=tuple(grids["thickness"]), **laser, points=tuple(points))

    identity = {
        "shape": kind.name,
        **{name: list(values) for name, values in grids.items()},
        "angle": problem.angles.tolist(),
        "nu": problem.experiment.nu.tolist(),
        "rtol": problem.rtol,
        "method": first.method,
        "seed": first.seed,
    }
    is_saturated = any(request.problem.experiment.rabi for request in requests)
    return Plan(
        identity,
        [request.point_of_a_sweep for request in requests],
        assemble,
        is_long=kind.name == "cloud" or first.method == "paths" or is_saturated,
        prepare=first.prepare,
    )
