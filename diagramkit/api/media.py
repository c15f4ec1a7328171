"""What media of every shape share: the call of the solver, and the verdict on its results."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from diagramkit.api.arguments import Numbers, Outputs, numbers, optional_paths, warn
from diagramkit.api.running import workers_for
from diagramkit.api.settings import Settings, not_negative
from diagramkit.errors import InputError, ToleranceError, rtol_can_help
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.parallel.workers import Progress, Workers
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment
from diagramkit.results import points_of
from diagramkit.results.kinds import ResultKind
from diagramkit.results.media import MediumResult, setting_in
from diagramkit.results.slabs import amplifies

MEDIUM_RTOL = 1e-2


@dataclass(frozen=True, kw_only=True)
class Request(ABC):
    """All that is asked of one medium. A shape adds the parameters of its `kind`, and its two calls of the solver."""

    kind: ClassVar[ResultKind]
    thickness: float
    experiment: Experiment
    angles: Array
    rtol: float

    @abstractmethod
    def check(self) -> None:
        """Refuse what the solver does not support."""

    @abstractmethod
    def solve(self, workers: Workers) -> dict[str, Any]:
        """The readings, by their paths in the result."""

    def run(self, output: Outputs | None, jobs: Any, progress: Progress | None) -> Any:
        """The medium, which is written if it has converged."""
        outputs = [check_result_output(path)[0] for path in optional_paths(output)]
        self.check()
        with workers_for(jobs, progress) as workers:
            result = self._result(self.solve(workers))
        for path in outputs if result.converged else ():
            write_result(result, path)
        judge(result, "".join(f" {path} was not written." for path in outputs))
        return result

    def point_of_a_sweep(self) -> Any:
        """It has no profile, since the places in different media share no axis."""
        readings = self.solve(Workers())
        ranks = {path: np.ndim(reading) for path, reading in readings.items() if path.startswith("profile.")}
        return self._result(readings | {path: np.zeros([0] * n) if n else 0.0 for path, n in ranks.items()})

    def _result(self, readings: dict[str, Any]) -> Any:
        # Files leave out a curve without points, and so its error.
        empty = [curve for curve in self.kind.measured if curve.along and not readings[curve.path].size]
        asked = {name: getattr(self, name) for name in ("thickness", "rtol", *self.kind.parameters)}
        return self.kind.point_of(readings | {curve.error.path: 0.0 for curve in empty} | vars(self.experiment) | asked)


def refuse_schemes(scheme: object, dephasing: object, pump: object, vary: object = None) -> None:
    for name, given in (("scheme", scheme), ("dephasing", dephasing), ("pump", pump), ("vary", vary)):
        if given is not None:
            raise InputError(
                f"{name}: a medium is solved for the paper's two levels or for a `transition`, which neither dephase "
                "nor gain or lose light. `spectrum()` gives single orders for any atom."
            )


def thicknesses_of(given: Numbers) -> tuple[float, ...]:
    return not_negative("thickness", numbers("thickness", given))


def one_medium(kind: ResultKind, settings: Settings, grids: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """The experiment and the one value of each of the `grids`, as arguments of a Request."""
    for name, values in {**grids, settings.drive: settings.values, "detuning": settings.detuning}.items():
        if len(values) > 1:
            raise InputError(f"{name}: a {kind.name} has one value, got {len(values)}. `sweep` goes through a list.")
    return {name: value for name, (value,) in grids.items()} | {"experiment": settings.points(spectra=True)[0]}


def crowded(widest: float, count: int) -> list[float]:
    """Round angles that crowd at the tip of a cone."""
    return [float(f"{float(f'{widest:.0e}') * step**2:.1e}") for step in np.linspace(0, 1, count)]


def judge(result: Any, consequence: str) -> None:
    """Warn of points that depend on how wide a slab is, and raise an error for those that missed the tolerance."""
    points = points_of(result)
    if unsure := [point for point in points if amplifies(point) and point.flattest_error > point.error]:
        worst = max(unsure, key=lambda point: point.flattest_error)
        warn(
            f"at {setting_in(result, worst)}{_others(unsure)} the atoms amplify light, so the results depend on how "
            f"wide the medium is. Flights with a cosine below {worst.flattest:.2g} are made steeper. Doubling that "
            f"moves the results by {worst.flattest_error:.1e} (flattest_error), which is above their error and not in "
            "it. `cloud()` needs no such cut."
        )
    if late := [point for point in points if not point.converged]:
        missed = max(late, key=lambda point: point.error)
        raise ToleranceError(
            f"not converged: at {setting_in(result, missed)}{_others(late)} {_shortfall(missed)}{consequence}", result
        )


def _shortfall(point: MediumResult) -> str:
    """How far a point has missed its tolerance, why, and what to do."""
    if rtol_can_help(point.error):
        cause = point.limited_by and f" It is limited by {point.limited_by}."
        return f"the error is above rtol {point.rtol:g}, and reaches {point.error:.1e}.{cause} Raise `rtol`."
    return f"no digit of the result holds{point.limited_by and f', because of {point.limited_by}'}."


def _others(points: Sequence[MediumResult]) -> str:
    return f" (and at {len(points) - 1} more)" * (len(points) > 1)
