"""What media of every shape share: the call of the solver, and the verdict on its results."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from diagramkit.api.arguments import Numbers, Outputs, numbers, optional_paths, warn
from diagramkit.api.running import workers_for
from diagramkit.api.settings import Settings
from diagramkit.errors import InputError, ToleranceError
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.parallel.workers import Progress, Workers
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment
from diagramkit.results import points_of
from diagramkit.results.kinds import ResultKind
from diagramkit.results.media import MediumResult
from diagramkit.results.slabs import amplifies

MEDIUM_RTOL = 1e-2

_ONLY_UNITS = ("radius", "wavelength")


@dataclass(frozen=True)
class Request:
    """All that is asked of a medium, apart from its thickness and its laser."""

    kind: ResultKind
    angles: Array
    rtol: float
    parameters: dict[str, Any] = field(default_factory=dict)

    def check(self, thickness: float, experiment: Experiment) -> None:
        self._solver("check")(thickness, experiment, self.rtol)

    def run(
        self, thickness: float, experiment: Experiment, output: Outputs | None, jobs: Any, progress: Progress | None
    ) -> Any:
        """One medium, which is written if it has converged."""
        outputs = [check_result_output(path)[0] for path in optional_paths(output)]
        self.check(thickness, experiment)
        with workers_for(jobs, progress) as workers:
            result = self.kind.point_of(self._values(thickness, experiment, workers))
        for path in outputs if result.converged else ():
            write_result(result, path)
        judge(result, "".join(f" {path} was not written." for path in outputs))
        return result

    def point_of_a_sweep(self, thickness: float, experiment: Experiment) -> Any:
        """It has no profile, since the places in different media share no axis."""
        values = self._values(thickness, experiment, Workers())
        ranks = {path: np.ndim(reading) for path, reading in values.items() if path.startswith("profile.")}
        return self.kind.point_of(values | {path: np.zeros([0] * n) if n else 0.0 for path, n in ranks.items()})

    def _values(self, thickness: float, experiment: Experiment, workers: Workers) -> dict[str, Any]:
        readings: dict[str, Any] = self._solver("solve")(thickness, experiment, self.angles, self.rtol, workers)
        # Files leave out a curve without points, and so its error.
        empty = [curve for curve in self.kind.measured if curve.along and not readings[curve.path].size]
        readings |= {curve.error.path: 0.0 for curve in empty}
        return readings | vars(experiment) | self.parameters | {"thickness": thickness, "rtol": self.rtol}

    def _solver(self, verb: str) -> Any:
        from diagramkit.medium import solver  # It needs scipy.

        shape = {key: value for key, value in self.parameters.items() if key not in _ONLY_UNITS}
        return partial(getattr(solver, f"{verb}_{self.kind.name}"), **shape)


def thicknesses_of(given: Numbers) -> tuple[float, ...]:
    values = numbers("thickness", given)
    if min(values) < 0:
        raise InputError(f"thickness: a number of at least 0 is needed, got {min(values):g}.")
    return tuple(values)


def one_medium(kind: ResultKind, thickness: Numbers, settings: Settings) -> tuple[float, Experiment]:
    grid = thicknesses_of(thickness)
    for name, values in (("thickness", grid), (settings.drive, settings.values), ("detuning", settings.detuning)):
        if len(values) > 1:
            raise InputError(f"{name}: a {kind.name} has one value, got {len(values)}. `sweep` goes through a list.")
    return grid[0], settings.points(spectra=True)[0]


def crowded(widest: float, count: int) -> list[float]:
    """Round angles that crowd at the tip of a cone."""
    return [float(f"{float(f'{widest:.0e}') * step**2:.1e}") for step in np.linspace(0, 1, count)]


def judge(result: Any, consequence: str) -> None:
    """Warn of points that depend on how wide a slab is, and raise an error for those that missed the tolerance."""
    points = points_of(result)
    if unsure := [point for point in points if amplifies(point) and point.flattest_error > point.error]:
        worst = max(unsure, key=lambda point: point.flattest_error)
        warn(
            f"at {worst.setting}{_others(unsure)} the atoms amplify light, so the results depend on how wide the "
            f"medium is. Flights with a cosine below {worst.flattest:.2g} are made steeper. Doubling that moves "
            f"the results by {worst.flattest_error:.1e} (flattest_error), which is above their error and not in it. "
            "`cloud()` needs no such cut."
        )
    if late := [point for point in points if not point.converged]:
        missed = max(late, key=lambda point: point.error)
        raise ToleranceError(
            f"not converged: at {missed.setting}{_others(late)} the error is above rtol {missed.rtol:g}, and reaches "
            f"{missed.error:.1e}. Raise `rtol`.{consequence}",
            result,
        )


def _others(points: Sequence[MediumResult]) -> str:
    return f" (and at {len(points) - 1} more)" * (len(points) > 1)
