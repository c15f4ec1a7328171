"""A request is one medium of any shape with the method that solves it. It turns the method's numbers into a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from diagramkit.medium import choice
from diagramkit.medium.paths.solver import compile_ahead
from diagramkit.medium.paths.spectrum import default_grid
from diagramkit.medium.problem import MediumProblem
from diagramkit.medium.transport.limits import DressingError
from diagramkit.parallel.workers import Workers
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.setup import as_closed_line
from diagramkit.results.clouds import CLOUD
from diagramkit.results.kinds import ResultKind
from diagramkit.results.slabs import SLAB

SHAPES = {kind.name: kind for kind in (SLAB, CLOUD)}
_ORDERS, _ORDERS_IN_A_SWEEP = 1000, 20
"""So many orders of scattering are told apart. The last has all higher ones too."""
_FOR_SHOW = ("temperature", "radius", "wavelength")
"""A result keeps these parameters, but the solver gets them in its own units."""

Grids = Mapping[str, Sequence[Any]]
"""They map the thickness and each other parameter of a medium to its values."""


class Solving(NamedTuple):
    """It says how a medium is to be solved. Without a `method`, the one that serves is chosen."""

    rtol: float
    method: str | None
    seed: int


@dataclass(frozen=True)
class Request:
    """One medium is to be solved by this method. Its result will have these `parameters`."""

    problem: MediumProblem
    method: str
    seed: int | None
    parameters: dict[str, Any]

    @property
    def kind(self) -> ResultKind:
        return SHAPES[self.problem.shape]

    def run(self, workers: Workers) -> Any:
        """Return the slab or the cloud, whether it has converged or not."""
        readings = self._solve(_ORDERS, workers)
        reached = max(len(np.trim_zeros(readings["orders.ladder"], "b")), 1)
        for path in ("orders.order", "orders.ladder", "orders.crossed"):
            readings[path] = readings[path][:reached]
        return self._result(readings)

    def prepare(self, workers: Workers) -> None:
        """Do what the points of a sweep would each have to do first."""
        if self.method == "paths":
            compile_ahead(workers)

    def point_of_a_sweep(self) -> Any:
        """Return the result without its profile, since the places in different media share no axis.

        A refusal would stop the whole sweep, so a point that cannot reach `rtol` is solved as well as it can be.
        """
        try:
            readings = self._solve(_ORDERS_IN_A_SWEEP, Workers())
        except DressingError as refusal:
            looser = replace(self, problem=replace(self.problem, rtol=refusal.within_reach))
            readings = looser._solve(_ORDERS_IN_A_SWEEP, Workers())
        for path, reading in readings.items():
            if path.startswith("profile."):
                readings[path] = np.zeros([0] * np.ndim(reading)) if np.ndim(reading) else 0.0
        return self._result(readings)

    def _solve(self, orders: int, workers: Workers) -> dict[str, Any]:
        return choice.solve(self.problem, self.method, self.seed or 0, orders, workers)

    def _result(self, readings: dict[str, Any]) -> Any:
        # Files leave out a curve without points, and so its error.
        curves = (curve for curve in self.kind.measured if curve.along)
        empty = {curve.error.path: 0.0 for curve in curves if not readings[curve.path].size}
        asked = self.parameters | {"rtol": self.problem.rtol, "method": self.method, "seed": self.seed}
        return self.kind.point_of(readings | empty | vars(self.problem.experiment) | asked)


def requests_for(
    kind: ResultKind,
    grids: Grids,
    experiments: Sequence[Experiment],
    angles: Sequence[float],
    solving: Solving,
    *,
    choose_nu: bool,
) -> list[Request]:
    """Return a request for each node of the `grids` and each experiment, which runs fastest.

    All are checked, and all share one method. With `choose_nu`, photon paths get frequencies that suit them in place
    of those of the experiments.
    """
    shared: dict[str, Any] = {"shape": kind.name, "angles": np.array(angles, float), "rtol": solving.rtol}
    species = experiments[0].setup.species
    nodes, problems = [], []
    for values, experiment in product(product(*grids.values()), experiments):
        node = dict(zip(grids, values, strict=True))
        if species and node["temperature"] is not None:
            node["doppler"] = species.doppler(node["temperature"])
        physics = {name: value for name, value in node.items() if name not in _FOR_SHOW}
        nodes.append(node)
        problems.append(MediumProblem(**shared, **physics, experiment=experiment))

    method = choice.chosen_method(problems, solving.method)
    seed = solving.seed if method == "paths" else None
    changes: dict[str, Any] = {}
    if method == "transport":
        changes = {"setup": as_closed_line(experiments[0].setup)}
    elif choose_nu:
        changes = {"nu": default_grid(problems)}
    return [
        Request(replace(problem, experiment=replace(problem.experiment, **changes)), method, seed, node)
        for problem, node in zip(problems, nodes, strict=True)
    ]
