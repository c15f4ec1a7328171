"""The clouds that a fit asks for. They are computed in q and σ, so that one cloud serves every radius."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diagramkit.errors import InputError, ToleranceError
from diagramkit.fitting.cones import ANGLES
from diagramkit.fitting.ranges import Range, Values
from diagramkit.fitting.surrogate import Computed
from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.requests import Grids, Request, judge, requests_for
from diagramkit.medium.transport import limits
from diagramkit.options.running import workers_for
from diagramkit.parallel.workers import Progress
from diagramkit.physics.experiment import Experiment
from diagramkit.results.clouds import CLOUD, Cloud

_USELESS = 0.2
"""A cloud that has missed its tolerance still serves with the error that it has, unless that is above this."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CloudModel:
    """`known` has one value of each parameter. If the radius is an axis, `waist` is the laser's in metres."""

    experiment: Experiment
    known: Grids
    method: str | None
    seed: Any
    jobs: Any
    progress: Progress | None
    axes: dict[str, Range] = field(default_factory=dict)
    waist: float | None = None

    def request(self, values: Values, rtol: float) -> Request:
        """That for the cloud at these values along the axes. It has no spectrum."""
        grids = {**self.known, **{name: (value,) for name, value in values.items() if name != "radius"}}
        if self.waist:
            grids["waist"] = (self.waist / values["radius"],)
        angles = ANGLES[ANGLES >= 0] if self.known["azimuth"][0] is None else ANGLES
        how = {"rtol": rtol, "method": self.method, "seed": self.seed}
        return requests_for(CLOUD, grids, [self.experiment], angles.tolist(), choose_nu=False, **how)[0]

    def clouds(self, places: list[Values], rtol: float) -> list[Computed]:
        """The thick ones take longest, and so start first."""
        places = sorted(places, key=lambda values: -values.get("thickness", 0))
        points = self._solved([self.request(values, rtol) for values in places])
        for point in points:
            if point.error > max(_USELESS, rtol):
                judge(point, " The fit needs this cloud.")
        return [_computed(values, point) for values, point in zip(places, points, strict=True)]

    def affordable(self, values: Values) -> float:
        """The least rtol at which a cloud in weak light takes seconds. Transport gets slow as the cloud gets thick."""
        if self.experiment.rabi:
            return 1e-2
        if self.method == "paths":
            return 2e-3
        request = self.request(values, 1e-2)
        return max(5e-4, 1.2e-4 * request.problem.thickness / free_path(request))

    def _solved(self, requests: list[Request]) -> list[Cloud]:
        """A single cloud shares its own work among the processes."""
        if len(requests) == 1:
            try:
                return [requests[0].run(None, self.jobs, self.progress)]
            except ToleranceError as missed:
                return [missed.result]
        with workers_for(self.jobs, self.progress) as workers:
            requests[0].prepare(workers)
            workers.expect_long_tasks()
            return workers.map(Request.point_of_a_sweep, [(request,) for request in requests], "Clouds for the fit")


def free_path(request: Request) -> float:
    """The thickness that is one mean free path at the laser's frequency."""
    if request.method == "transport":
        return limits.free_path(request.problem.in_an_axial_field)
    if (light := Illumination(request.problem)).is_dark:
        raise InputError("populations: these atoms take no light from the laser, so there is no cone to fit.")
    return float(request.problem.thickness / light.free_paths)


def _computed(values: Values, point: Cloud) -> Computed:
    cone = point.cone.enhancement - 1
    both_sides = cone if len(cone) == len(ANGLES) else np.append(cone[:0:-1], cone)
    return Computed(values, both_sides, point.cone.enhancement_error, point.rtol, point.error)
