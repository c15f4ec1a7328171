"""The slab's solver, with its readings by their paths in the record."""

from typing import Any

import numpy as np

from diagramkit.errors import InputError
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.results.slabs import SLAB
from diagramkit.evaluate.slab import solver
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment

_NAMES = {
    "cone_crossed": "cone",
    "profile_laser": "laser",
    "profile_elastic": "diffuse_elastic",
    "profile_inelastic": "diffuse_inelastic",
}


def check_slab(thickness: float, experiment: Experiment, rtol: float) -> None:
    if experiment.setup.transition is not None:
        raise InputError(
            "transition: a slab is solved for two-level atoms only. Leave it out, or use `spectrum`, which gives "
            "real atoms order by order."
        )
    solver.check_cost(experiment.atoms(1)[0], thickness, rtol)


def solve_slab(
    thickness: float, experiment: Experiment, angles: Array, rtol: float, workers: Workers
) -> dict[str, Any]:
    light = solver.solve_slab(experiment.atoms(1)[0], thickness, experiment.nu, angles, rtol, workers)
    values: dict[str, Any] = {own.path: float(getattr(light, own.path)) for own in SLAB.estimates}
    for own in (own for own in SLAB.measured if not own.optional):
        name = _NAMES.get(own.name, own.name)
        values[own.path] = getattr(light.values, name)
        values[own.error.path] = float(np.max(getattr(light.errors, name), initial=0))
    return values | {"cone.angle": angles, "profile.depth": light.depths}
