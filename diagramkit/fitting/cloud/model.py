"""The clouds that a fit asks for are computed here in q and σ, so that one cloud serves every radius."""

from dataclasses import dataclass, field

import numpy as np

from diagramkit.errors import InputError
from diagramkit.fitting.cloud.physics import is_cut
from diagramkit.fitting.cones import ANGLES
from diagramkit.fitting.ranges import Range, Values
from diagramkit.fitting.surrogate import Computed
from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.requests import Grids, Request, Solving, requests_for
from diagramkit.medium.transport import limits
from diagramkit.medium.verdict import judge
from diagramkit.options.groups import Running
from diagramkit.options.running import read_workers
from diagramkit.physics.experiment import Experiment
from diagramkit.results.clouds import CLOUD, Cloud

_USELESS = 0.2
"""A cloud that has missed its tolerance still serves with the error that it has, unless that is above this."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CloudModel:
    """It computes the clouds of a fit, along the `axes` of the free parameters that change them.

    `known` has one value of each parameter. If the radius is an axis, `waist` is the laser's in metres.
    """

    experiment: Experiment
    known: Grids
    solving: Solving
    running: Running
    axes: dict[str, Range] = field(default_factory=dict)
    waist: float | None = None

    @property
    def method(self) -> str | None:
        return self.solving.method

    def request(self, values: Values, rtol: float) -> Request:
        """Return the request for the cloud at these values along the axes. It has no spectrum."""
        grids = {**self.known, **{name: (value,) for name, value in values.items() if name != "radius"}}
        if self.waist:
            grids["waist"] = (self.waist / values["radius"],)
        angles = ANGLES if is_cut(self.known) else ANGLES[ANGLES >= 0]
        solving = self.solving._replace(rtol=rtol)
        return requests_for(CLOUD, grids, [self.experiment], angles.tolist(), solving, choose_nu=False)[0]

    def clouds(self, places: list[Values], rtol: float) -> list[Computed]:
        """Compute a cloud at each place. The thick ones take longest, and so start first."""
        places = sorted(places, key=lambda values: -values.get("thickness", 0))
        points = self._solved([self.request(values, rtol) for values in places])
        for point in points:
            if point.error > max(_USELESS, rtol):
                judge(point, " The fit needs this cloud.")
        return [_computed(values, point) for values, point in zip(places, points, strict=True)]

    def affordable(self, values: Values) -> float:
        """Return the least rtol at which a cloud takes seconds. Transport gets slow as the cloud gets thick."""
        if self.experiment.rabi:
            return 1e-2
        if self.method == "paths":
            return 2e-3
        request = self.request(values, 1e-2)
        return max(5e-4, 1.2e-4 * request.problem.thickness / free_path(request))

    def _solved(self, requests: list[Request]) -> list[Cloud]:
        """A single cloud shares its own work among the processes."""
        with read_workers(self.running) as workers:
            if len(requests) == 1:
                return [requests[0].run(workers)]
            requests[0].prepare(workers)
            workers.expect_long_tasks()
            return workers.map(Request.point_of_a_sweep, [(request,) for request in requests], "Clouds for the fit")


def free_path(request: Request) -> float:
    """Return the thickness that is one mean free path at the laser's frequency."""
    if request.method == "transport":
        return limits.free_path(request.problem.in_an_axial_field)
    if (light := Illumination(request.problem)).is_dark:
        raise InputError("populations: these atoms take no light from the laser, so there is no cone to fit.")
    return float(request.problem.thickness / light.free_paths)


def _computed(values: Values, point: Cloud) -> Computed:
    cone = point.cone.enhancement - 1
    both_sides = cone if len(cone) == len(ANGLES) else np.append(cone[:0:-1], cone)
    return Computed(values, both_sides, point.cone.enhancement_error, point.rtol, point.error)
