"""What media of every shape share: the requests for their points, the call of a method, and the verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from diagramkit.errors import InputError, ToleranceError, rtol_can_help
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.medium.problem import MediumProblem
from diagramkit.options.running import workers_for
from diagramkit.options.settings import Settings, not_negative
from diagramkit.parallel.workers import Progress, Workers
from diagramkit.parsing.arguments import Numbers, Outputs, integer, numbers, optional_paths, tolerance, word
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.setup import as_closed_line, oriented
from diagramkit.results import points_of
from diagramkit.results.clouds import CLOUD
from diagramkit.results.kinds import ResultKind
from diagramkit.results.media import MediumResult, setting_in
from diagramkit.results.slabs import CUT, SLAB, Slab

MEDIUM_RTOL = 1e-2
SHAPES = {kind.name: kind for kind in (SLAB, CLOUD)}
_ORDERS, _ORDERS_IN_A_SWEEP = 1000, 20
"""So many orders of scattering are told apart. The last has all higher ones too."""
_ROOM = 1.1
"""A tolerance that is advised is at least so many times the error, since a looser one samples the spectrum less."""
_FOR_SHOW = ("temperature", "radius", "wavelength")
"""Parameters that a result keeps, and that the solver gets in its own units."""

Grids = Mapping[str, Sequence[Any]]
"""The values of the thickness and of each parameter of a medium."""


@dataclass(frozen=True)
class Request:
    """One medium, with the method that solves it. `parameters` are as its result will have them."""

    problem: MediumProblem
    method: str
    seed: int | None
    parameters: dict[str, Any]

    def run(self, output: Outputs | None, jobs: Any, progress: Progress | None) -> Any:
        """The medium, which is written if it has converged."""
        outputs = [check_result_output(path)[0] for path in optional_paths(output)]
        with workers_for(jobs, progress) as workers:
            readings = self._solve(_ORDERS, workers)
        reached = len(np.trim_zeros(readings["orders.ladder"], "b"))
        curves = ("orders.order", "orders.ladder", "orders.crossed")
        result = self._result(readings | {path: readings[path][: max(reached, 1)] for path in curves})
        for path in outputs if result.converged else ():
            write_result(result, path)
        judge(result, "".join(f" {path} was not written." for path in outputs))
        return result

    def prepare(self, workers: Workers) -> None:
        """Do what the points of a sweep would each have to do first."""
        from diagramkit.medium.paths.solver import compile_ahead

        if self.method == "paths":
            compile_ahead(workers)

    def point_of_a_sweep(self) -> Any:
        """It has no profile, since the places in different media share no axis.

        A refusal would stop the whole sweep, so a point that cannot reach `rtol` is solved as well as it can be.
        """
        from diagramkit.medium.transport.limits import DressingError

        try:
            readings = self._solve(_ORDERS_IN_A_SWEEP, Workers())
        except DressingError as refusal:
            looser = replace(self, problem=replace(self.problem, rtol=refusal.within_reach))
            readings = looser._solve(_ORDERS_IN_A_SWEEP, Workers())
        ranks = {path: np.ndim(reading) for path, reading in readings.items() if path.startswith("profile.")}
        return self._result(readings | {path: np.zeros([0] * n) if n else 0.0 for path, n in ranks.items()})

    def _solve(self, orders: int, workers: Workers) -> dict[str, Any]:
        from diagramkit.medium import choice

        return choice.solve(self.problem, self.method, self.seed or 0, orders, workers)

    def _result(self, readings: dict[str, Any]) -> Any:
        problem, kind = self.problem, SHAPES[self.problem.shape]
        # Files leave out a curve without points, and so its error.
        empty = {curve.error.path: 0.0 for curve in kind.measured if curve.along and not readings[curve.path].size}
        asked = self.parameters | {"rtol": problem.rtol, "method": self.method, "seed": self.seed}
        return kind.point_of(readings | empty | vars(problem.experiment) | asked)


def in_a_medium(
    settings: Settings, field_direction: Numbers | None, populations: Numbers | None, *, larmor: object, field: object
) -> Settings:
    """With the two arguments that only the atoms of a medium have.

    A direction alone changes nothing, so its `field` or `larmor` was probably forgotten. A field of 0 may have one.
    """
    lists = {"field_direction": field_direction, "populations": populations}
    read = (None if given is None else numbers(name, given) for name, given in lists.items())
    setup = oriented(settings.setup, *read)
    if field_direction is not None and larmor is None and field is None and populations is None:
        raise InputError(
            "field_direction: there is no field to point that way. Give `field` or `larmor`, or leave this out."
        )
    return replace(settings, setup=setup)


def requests_for(
    kind: ResultKind,
    grids: Grids,
    experiments: Sequence[Experiment],
    angles: Sequence[float],
    *,
    choose_nu: bool,
    rtol: Any,
    method: Any,
    seed: Any,
) -> list[Request]:
    """One for each node of the `grids` and each experiment, which runs fastest. All are checked, and share a method.

    With `choose_nu`, photon paths get frequencies that suit them in place of those of the experiments.
    """
    from diagramkit.medium import choice  # It needs scipy.
    from diagramkit.medium.paths.spectrum import default_grid

    shared: dict[str, Any] = {"shape": kind.name, "angles": np.array(angles, float), "rtol": tolerance(rtol)}
    method = None if method is None else word("method", method, choice.METHODS)
    seed, species = integer("seed", 0 if seed is None else seed, digits=39), experiments[0].setup.species
    nodes, problems = [], []
    for values, experiment in product(product(*grids.values()), experiments):
        nodes.append(node := dict(zip(grids, values, strict=True)))
        if species and node["temperature"] is not None:
            node["doppler"] = species.doppler(node["temperature"])
        physics = {name: value for name, value in node.items() if name not in _FOR_SHOW}
        problems.append(MediumProblem(**shared, **physics, experiment=experiment))
    changes: dict[str, Any] = {}
    if (method := choice.chosen_method(problems, method)) == "transport":
        changes, seed = {"setup": as_closed_line(experiments[0].setup)}, None
    elif choose_nu:
        changes = {"nu": default_grid(problems)}
    return [
        Request(replace(problem, experiment=replace(problem.experiment, **changes)), method, seed, node)
        for problem, node in zip(problems, nodes, strict=True)
    ]


def refuse_schemes(scheme: object, dephasing: object, pump: object, vary: object = None) -> None:
    for name, given in (("scheme", scheme), ("dephasing", dephasing), ("pump", pump), ("vary", vary)):
        if given is not None:
            raise InputError(
                f"{name}: a medium is solved for the paper's two levels or for a `transition`, which neither dephase "
                "nor gain or lose light. `spectrum()` gives single orders for any atom."
            )


def thicknesses_of(given: Numbers) -> tuple[float, ...]:
    return not_negative("thickness", numbers("thickness", given))


def one_medium(kind: ResultKind, settings: Settings, grids: Grids, angles: Sequence[float], **how: Any) -> Request:
    """The request for the one value of each of the `grids`. `how` has `rtol`, `method` and `seed`."""
    for name, values in {**grids, settings.drive: settings.values, "detuning": settings.detuning}.items():
        if len(values) > 1:
            raise InputError(f"{name}: a {kind.name} has one value, got {len(values)}. `sweep` goes through a list.")
    return requests_for(kind, grids, settings.points(spectra=True), angles, choose_nu=settings.nu is None, **how)[0]


def crowded(widest: float, count: int, *, both_sides: bool = False) -> list[float]:
    """Round angles that crowd at the tip of a cone."""
    angles = [float(f"{float(f'{widest:.0e}') * step**2:.1e}") for step in np.linspace(0, 1, count)]
    return [-angle for angle in angles[:0:-1]] * both_sides + angles


def judge(result: Any, consequence: str) -> None:
    """Raise an error if any point missed the tolerance."""
    if late := [point for point in points_of(result) if not point.converged]:
        missed = max(late, key=lambda point: point.error)
        raise ToleranceError(
            f"not converged: at {setting_in(result, missed)}{_others(late)} {_shortfall(missed)}{consequence}", result
        )


def _shortfall(point: MediumResult) -> str:
    """How far a point has missed its tolerance, why, and what to do."""
    if point.method == "paths":
        advice = "Use a coarser grid of `nu`, or raise" if "spectrum" in point.limited_by else "Raise"
        return (
            f"rtol {point.rtol:g} would take many hours, so the sampling stopped at an error of {point.error:.1e}. "
            f"It is limited by {point.limited_by}. {advice} `rtol`."
        )
    if isinstance(point, Slab) and _is_kept_back_by_its_cut(point):
        return _shortfall_by_the_cut(point)
    if rtol_can_help(point.error):
        cause = point.limited_by and f" It is limited by {point.limited_by}."
        return f"the error is above rtol {point.rtol:g}, and reaches {point.error:.1e}.{cause} Raise `rtol`."
    return f"no digit of the result holds{point.limited_by and f', because of {point.limited_by}'}."


def _is_kept_back_by_its_cut(slab: Slab) -> bool:
    """A failed calculation has the error 1, and a cause of its own."""
    return slab.limited_by == CUT or (slab.flattest_error > slab.rtol and rtol_can_help(slab.error))


def _shortfall_by_the_cut(slab: Slab) -> str:
    amplify, reach = "amplify" if slab.flattest else "nearly amplify", _within_reach(slab.error)
    advice = f"Raise `rtol` to {reach:g}, or use" if rtol_can_help(reach) else "Use"
    return (
        f"the error is above rtol {slab.rtol:g}, and reaches {slab.error:.1e}. The atoms {amplify} light, so the "
        f"results depend on how wide the medium is: {CUT} alone moves them by {slab.flattest_error:.1e}, and no grid "
        f"removes that. {advice} `cloud()`, which needs no cut."
    )


def _within_reach(error: float) -> float:
    """A tolerance of one digit that has room for this error."""
    roomy = _ROOM * error
    digit = 10.0 ** math.floor(math.log10(roomy))
    return math.ceil(roomy / digit) * digit


def _others(points: Sequence[MediumResult]) -> str:
    return f" (and at {len(points) - 1} more)" * (len(points) > 1)
