"""Fitting a cloud to a measured cone."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from diagramkit.export.fits.files import check_fit_output, write_fit
from diagramkit.files.guard import guarding_files
from diagramkit.files.measured.measurements import Measurement
from diagramkit.files.reading import as_path
from diagramkit.fitting.cloud.data import Data, is_file, measurement_of
from diagramkit.fitting.cloud.description import described
from diagramkit.fitting.cloud.problem import free_names, has_length, posed
from diagramkit.fitting.cloud.theory import check_fitted_cloud
from diagramkit.fitting.diagnosis import doubts
from diagramkit.fitting.refinement import solve
from diagramkit.fitting.solution import Solution
from diagramkit.options.laboratory import Atoms
from diagramkit.options.settings import Channels, Transitions
from diagramkit.options.signatures import with_medium_arguments
from diagramkit.parallel.blas import one_core
from diagramkit.parallel.workers import Progress
from diagramkit.parsing.arguments import Numbers, Outputs, optional_paths, plain_setting, tolerance, warn
from diagramkit.results.fits import Estimate, Fit

_CURVE_POINTS = 401
_NOT_OF_THE_MODEL = ("data", "free", "columns", "unit", "lines", "decimal", "rtol", "output")
_ESTIMATED = "The data have no errors, so their noise is estimated from the residuals, and chi squared tests nothing."


@with_medium_arguments
@guarding_files
def fit(
    data: Data,
    *,
    free: str | Iterable[str] = "thickness",
    columns: str | Iterable[str | int] | None = None,
    unit: str | None = None,
    lines: str | Iterable[str | int] | None = None,
    decimal: str | None = None,
    thickness: float | str | None = None,
    scale: float | str | None = None,
    background: float | str | None = None,
    centre: float | str | None = None,
    aspect: float | str | None = None,
    waist: float | str | None = None,
    radius: float | str | None = None,
    wavelength: float | str | None = None,
    resolution: float | str | None = None,
    rabi: float | str | None = None,
    saturation: float | str | None = None,
    detuning: float | str | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    linewidth: float | str | None = None,
    atom: Atoms = None,
    doppler: float | str | None = None,
    temperature: float | str | None = None,
    field: float | str | None = None,
    field_direction: Numbers | None = None,
    populations: Numbers | None = None,
    azimuth: float | str | None = None,
    method: str | None = None,
    seed: int | str | None = None,
    rtol: float | str | None = None,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit background + scale × (1 + C/L)(angle - centre) to a measured cone, with 1 + C/L from `cloud`.

    The other arguments say what is known. A value that is given for a free parameter is its start, and without one
    the fit searches the whole range. A DiagramkitWarning comes if a parameter ends at a bound, if the data do not
    determine one or cannot tell two apart, or if the fit is poor.

    Args:
        data: The path of a table with the angle, the value and optionally its error, which is one standard deviation.
            Or these two or three arrays, or a DataFrame. The values are an enhancement or raw counts.
        free: Any of "thickness", "radius", "temperature", "scale", "background" and "centre", as a list or as text
            with commas.
        columns: The numbers from 1, or the headings, of the angle, the value and any error, if the header does not
            tell.
        unit: That of the angles: "mrad", "urad", "rad", "deg", "arcmin", "arcsec", or "q" for kσθ. The default is the
            header's. Angles that state none are in q, and are refused if a radius or a wavelength is given or free.
        lines: The numbers of the lines in the file that hold the rows to fit, such as "3-15" or "3-15,18-". They are
            needed if the file has several tables, or text between its rows.
        decimal: The file's decimal mark, "point" or "comma". The other one then parts thousands. It is needed if the
            numbers leave it open, as 1,057 does.
        thickness: Through the centre and along the laser, in mean free paths of weak resonant light.
        scale: The signal of the cloud far from the cone. The default is 1, for an enhancement.
        background: The signal that does not come from the cloud. The default is 0.
        centre: The angle of exact backscattering, in the unit of the data or with a unit. The default is 0.
        resolution: The full width at half maximum of the detector's blur, in q or with a unit such as "0.1mrad".
        transition: The angular momenta of the ground and the excited level, such as "0-1" or "3-4", or "scalar" for
            two-level atoms. With a radius or a wavelength, this or the `atom` is needed.
        azimuth: That of the cut which the data are, from x towards y, in radians or as "90deg". Or "mean" for the
            mean over rings around the peak. It is needed where the cone is not round, as in the linear channels,
            whose laser is polarised along x.
        saturation: In place of `rabi`: s = rabi² / (2 (1 + detuning²)). The default is 0, the limit of weak light.
        rtol: The tolerance of the clouds near the result. By default it follows from the noise of the data, as far
            as that is quick.
        output: A path or a list of paths to write: .json, .csv, or a plot as .png, .svg or .pdf.

    Returns:
        A Fit. Its `parameters` map each free name to a `value` and an `error`, which is one standard deviation.

    Raises:
        LimitError: The angles are too wide for the theory, or the cloud that fits is too small or too dense for it.

    Example:
        >>> cone = dk.cloud(1, saturation=0, angle="0:8:17").cone
        >>> counts = np.random.default_rng(0).normal(500 * cone.enhancement, 2)  # Simulated.
        >>> found = dk.fit((cone.angle, counts), free="scale", thickness=1)
        >>> round(found.parameters["scale"].value, -1)
        500.0
    """
    asked = {name: value for name, value in locals().items() if value is not None}
    names = free_names(free)
    options = {name: asked[name] for name in asked if name not in _NOT_OF_THE_MODEL}
    outputs = [check_fit_output(path)[0] for path in optional_paths(output)]
    measured, unit = measurement_of(data, columns, unit, lines, decimal, has_length=has_length(names, options))
    problem, model = posed(measured, unit, names, options)
    with one_core():
        solution = solve(problem, model, None if rtol is None else tolerance(rtol))
        check_fitted_cloud(problem, model, solution.values)
        settings = {name: asked[name] for name in asked if name not in ("data", "output", "jobs", "progress")}
        result = _record(
            solution,
            measured,
            unit,
            method=str(model.method),
            source=as_path(asked["data"]).name if is_file(data) else "",
            description=described(model, names, options, unit),
            settings={name: plain_setting(value) for name, value in (settings | {"free": names}).items()},
        )
    for path in outputs:
        write_fit(result, path)
    for message in result.warnings:
        warn(message)
    return result


def _record(solution: Solution, data: Measurement, unit: str, **asked: Any) -> Fit:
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
        **asked,
    )
