"""A fit stays within the theory: its angles are small, and its cloud is large and dilute."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from diagramkit.errors import InputError, LimitError
from diagramkit.fitting.cloud.data import MRAD
from diagramkit.fitting.cloud.model import CloudModel
from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Values
from diagramkit.medium.problem import is_past
from diagramkit.medium.validity import WIDEST_MRAD, check_theory
from diagramkit.options.commands import MEDIUM_RTOL


def check_angles(problem: Problem, unit: str, given: Collection[str]) -> None:
    """Before any work, refuse angles that are far from the peak. `given` names the options that were given."""
    span = float(np.ptp(problem.angle))
    if "centre" not in problem.free and "centre" not in given and abs(problem.angle).min() > span:
        raise InputError(
            f"centre: the angles run from {problem.angle[0]:.10g} to {problem.angle[-1]:.10g} {unit}, far from a peak "
            "at 0. Name the centre in `free`, or give it as `centre`."
        )
    reach = span / 2 if "centre" in problem.free else float(abs(problem.angle).max())
    if unit in MRAD and is_past(reach * MRAD[unit], WIDEST_MRAD):
        raise LimitError(
            f"data: in {unit}, the angles reach {reach * MRAD[unit]:.4g} mrad from the peak, and the theory holds up "
            f"to {WIDEST_MRAD} mrad. Check their `unit` and the `centre`, or leave out the far ones."
        )


def check_known_cloud(problem: Problem, model: CloudModel) -> None:
    """Before any work, refuse a radius that leaves no cloud within the theory. The thinnest one is the most dilute."""
    if "radius" not in problem.free and "temperature" not in problem.free:
        thinnest = {name: axis.low for name, axis in model.axes.items()}
        _check(problem, model, problem.given | thinnest | {"centre": 0.0})


def check_fitted_cloud(problem: Problem, model: CloudModel, values: Values) -> None:
    try:
        _check(problem, model, values)
    except LimitError as error:
        sizes = {"thickness": (1, ""), "radius": (1e3, " mm")}
        found = (f"{name} {values[name] * k:.3g}{unit}" for name, (k, unit) in sizes.items() if name in problem.free)
        raise LimitError(
            f"the best fit is outside the theory, with {' and '.join(found) or 'these settings'}. Check the unit of "
            f"the angles and the known settings. `cloud()` refuses it so: {error}"
        ) from None


def _check(problem: Problem, model: CloudModel, values: Values) -> None:
    cloud = model.request({name: values[name] for name in model.axes}, MEDIUM_RTOL).problem
    blur = cloud.resolution or problem.optics(values)[1]
    radius = values["radius"] if "radius" in problem.free else model.known["radius"][0]
    seen = replace(cloud, angles=problem.q(values, problem.angle), resolution=blur)
    check_theory(seen, radius, model.known["wavelength"][0])
