"""Slabs as tasks: one alone, or the points of a sweep. The solver needs scipy, and is imported late."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.results import Intensity, Slab, SlabSweep
from diagramkit.evaluate.results.slabs import Cone, Profile
from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment

if TYPE_CHECKING:
    from diagramkit.evaluate.slab.light import SlabLight


def slab_light(thickness: float, experiment: Experiment, angles: Array, rtol: float, workers: Workers) -> Slab:
    from diagramkit.evaluate.slab.solver import solve_slab

    atom = _atom(experiment)
    light = solve_slab(atom, thickness, experiment.nu, angles, rtol, workers)

    def intensity(kind: str) -> Intensity:
        return Intensity(**_read(light, **{key: f"{kind}_{key}" for key in ("elastic", "inelastic", "spectrum")}))

    profile = _read(light, laser="laser", elastic="diffuse_elastic", inelastic="diffuse_inelastic")
    return Slab(
        thickness=thickness,
        rabi=atom.rabi,
        detuning=atom.detuning,
        nu=experiment.nu,
        rtol=rtol,
        setup=experiment.setup,
        ladder=intensity("ladder"),
        crossed=intensity("crossed"),
        cone=Cone(angle=angles, **_read(light, crossed="cone", enhancement="cone_enhancement")),
        profile=Profile(depth=light.depths, **profile),
        **_read(light, **{key: key for key in ("enhancement", "single", "reflected", "transmitted", "coherent")}),
        error=float(light.error),
        flattest=float(light.flattest),
        flattest_error=float(light.flattest_error),
    )


def _atom(experiment: Experiment) -> BlochEquations:
    return cast(BlochEquations, experiment.atoms(1)[0])


def _read(light: "SlabLight", **names: str) -> dict[str, Any]:
    """Readings under the names of a record, each with its greatest error."""
    errors = {f"{key}_error": float(np.max(getattr(light.errors, name), initial=0)) for key, name in names.items()}
    return {key: getattr(light.values, name) for key, name in names.items()} | errors


@dataclass(frozen=True)
class SlabPlan:
    thickness: tuple[float, ...]
    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    experiments: Sequence[Experiment]
    """Those at each thickness, with the detuning running fastest."""
    angles: Array
    rtol: float

    def check_cost(self) -> None:
        from diagramkit.evaluate.slab.solver import check_cost

        for thickness, atom in product(self.thickness, map(_atom, self.experiments)):
            check_cost(atom, thickness, self.rtol)

    def tasks(self) -> list[Callable[[], Slab]]:
        return [partial(_point, *node, self.angles, self.rtol) for node in product(self.thickness, self.experiments)]

    def is_long(self) -> bool:
        return any(experiment.rabi for experiment in self.experiments)

    def assembled(self, outcomes: Sequence[Slab]) -> SlabSweep:
        return SlabSweep(
            thickness=self.thickness,
            drive=self.drive,
            values=self.values,
            detuning=self.detuning,
            points=tuple(outcomes),
        )


def _point(thickness: float, experiment: Experiment, angles: Array, rtol: float) -> Slab:
    """Without its profile, since the depths of different slabs share no axis."""
    slab = slab_light(thickness, experiment, angles, rtol, Workers())
    nothing: dict[str, Any] = {key: np.zeros(0) if np.ndim(own) else 0.0 for key, own in vars(slab.profile).items()}
    return replace(slab, profile=Profile(**nothing))
