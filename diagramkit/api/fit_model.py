"""The clouds that a fit asks for. They are computed in q and σ, so that one cloud serves every radius."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from diagramkit.api.clouds import cloud
from diagramkit.api.sweeps import sweep
from diagramkit.errors import ToleranceError
from diagramkit.fitting.cones import ANGLES
from diagramkit.fitting.ranges import Range, Values
from diagramkit.fitting.surrogate import Computed
from diagramkit.results import Cloud, points_of

_USELESS = 0.2
"""A cloud that has missed its tolerance still serves with the error that it has, unless that is above this."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CloudModel:
    """`options` are those of `cloud`. If the radius is an axis, `waist` is the laser's in metres.

    `free_path` is the thickness that is one mean free path at the laser's frequency.
    """

    options: dict[str, Any]
    axes: dict[str, Range]
    waist: float | None
    free_path: float
    is_saturated: bool

    def clouds(self, grids: dict[str, list[float]], rtol: float) -> list[Computed]:
        """One for each combination of the values. The thick ones take longest, and so start first."""
        grids = {name: sorted(set(values), reverse=True) for name, values in grids.items()}
        asked = {name: values for name, values in grids.items() if name != "radius"}
        if self.waist:
            asked["waist"] = [self.waist / radius for radius in grids["radius"]]
        result = self._run(asked, rtol)
        swept = ["radius" if name == "waist" else name for name in getattr(result, "axes", ())]
        names = [name for name in dict.fromkeys([*swept, *grids]) if name in grids]
        nodes = product(*(grids[name] for name in names))
        return [
            _computed(dict(zip(names, node, strict=True)), point)
            for node, point in zip(nodes, points_of(result), strict=True)
        ]

    def affordable(self, values: Values, method: str) -> float:
        """The least rtol at which a cloud in weak light takes seconds. Transport gets slow as the cloud gets thick."""
        if self.is_saturated:
            return 1e-2
        if method == "paths":
            return 3e-3
        return max(5e-4, 1.2e-4 * float((self.options | values)["thickness"]) / self.free_path)

    def _run(self, grids: dict[str, list[float]], rtol: float) -> Any:
        """A single cloud shares its own work among the processes, which a point of a sweep does not."""
        angles = ANGLES if "azimuth" in self.options else ANGLES[ANGLES >= 0]
        options: dict[str, Any] = {**self.options, **grids, "angle": angles, "rtol": rtol}
        try:
            if any(len(values) > 1 for values in grids.values()):
                return sweep(shape="cloud", **options)
            return cloud(nu=0, **options)
        except ToleranceError as missed:
            if max(point.error for point in points_of(missed.result)) > _USELESS:
                raise
            return missed.result


def _computed(values: Values, point: Cloud) -> Computed:
    cone = point.cone.enhancement - 1
    both_sides = cone if len(cone) == len(ANGLES) else np.append(cone[:0:-1], cone)
    return Computed(values, both_sides, point.cone.enhancement_error, getattr(point, "method", "transport"), point.rtol, point.error)
