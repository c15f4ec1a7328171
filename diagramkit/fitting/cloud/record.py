"""The solution of a fit becomes the record that users get."""

from typing import Any

import numpy as np

from diagramkit.files.measured.measurements import Measurement
from diagramkit.files.reading import as_path
from diagramkit.fitting.cloud.data import is_file
from diagramkit.fitting.cloud.description import described
from diagramkit.fitting.cloud.model import CloudModel
from diagramkit.fitting.diagnosis import doubts
from diagramkit.fitting.solution import Solution
from diagramkit.options.commands import FitOptions
from diagramkit.options.groups import Running, Writing
from diagramkit.parsing.arguments import plain_setting
from diagramkit.results.fits import Estimate, Fit

_CURVE_POINTS = 401
_ESTIMATED = "The data have no errors, so their noise is estimated from the residuals, and chi squared tests nothing."


def fit_of(solution: Solution, data: Measurement, unit: str, model: CloudModel, options: FitOptions) -> Fit:
    """Return the fitted parameters with the data, the curve and all that was assumed. The angles are in `unit`."""
    problem, surrogate, values = solution.problem, solution.surrogate, solution.values
    units = {"radius": "m", "temperature": "K", "centre": unit}
    estimates = {
        name: Estimate(
            value=float(problem.absolute(values)[name]),
            error=float(solution.errors[k]),
            noise_error=float(solution.noise_errors[k]),
            model_error=float(solution.model_errors[k]),
            unit=units.get(name, ""),
            at_bound=values[name] in (span.low, span.high),
        )
        for k, (name, span) in enumerate(problem.free.items())
    }
    rows = (dict(zip(estimates, row, strict=True)) for row in solution.correlations.tolist())
    fine = np.linspace(problem.angle[0], problem.angle[-1], _CURVE_POINTS)
    return Fit(
        parameters=estimates,
        correlations=dict(zip(estimates, rows, strict=True)),
        noise_estimated=data.error is None,
        warnings=tuple(doubts(solution, estimates)),
        notes=(*data.notes, _ESTIMATED) if data.error is None else data.notes,
        quantity=data.quantity,
        unit=unit,
        angle=data.angle,
        measured=data.value,
        noise=solution.noise,
        model=problem.signal(surrogate, values, problem.angle) + problem.origins["background"],
        curve_angle=fine + problem.origins["centre"],
        curve=problem.signal(surrogate, values, fine) + problem.origins["background"],
        rtol=surrogate.clouds[-1].rtol,
        clouds=len(surrogate.clouds),
        method=str(model.method),
        source=as_path(options.data).name if is_file(options.data) else "",
        description=described(model, problem.free, options.given(), unit),
        settings=_settings(options, list(problem.free)),
    )


def _settings(options: FitOptions, free: list[str]) -> dict[str, Any]:
    """Return the options that were given and that the result depends on, as JSON can hold them."""
    unrelated = {"data", *Running.DECLARED, *Writing.DECLARED}
    given = {"free": free} | {name: value for name, value in options.given().items() if name != "free"}
    return {name: plain_setting(value) for name, value in given.items() if name not in unrelated}
