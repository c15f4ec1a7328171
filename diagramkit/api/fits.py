"""This function fits a cloud to a measured cone."""

from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.fitting.cloud.data import measurement_of
from diagramkit.fitting.cloud.problem import free_names, has_length, posed
from diagramkit.fitting.cloud.record import fit_of
from diagramkit.fitting.cloud.theory import check_fitted_cloud
from diagramkit.fitting.refinement import solve
from diagramkit.options.commands import FitOptions
from diagramkit.options.signatures import takes
from diagramkit.parallel.blas import one_core
from diagramkit.parsing.arguments import optional_paths, warn
from diagramkit.results.fits import Fit


@takes(FitOptions)
def fit(options: FitOptions) -> Fit:
    """Fit background + scale × (1 + C/L)(angle - centre) to a measured cone, with 1 + C/L from `cloud`.

    The other arguments say what is known. A value that is given for a free parameter is its start, and without one
    the fit searches the whole range. A DiagramkitWarning comes if a parameter ends at a bound, if the data do not
    determine one or cannot tell two apart, or if the fit is poor.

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
    free = free_names(options.free)
    outputs = [check_result_output(path)[0] for path in optional_paths(options.output)]
    measured, unit = measurement_of(options.data, options, has_length=has_length(free, options))
    problem, model = posed(measured, unit, free, options)
    with one_core():
        solution = solve(problem, model, None if options.rtol is None else model.solving.rtol)
        check_fitted_cloud(problem, model, solution.values)
        result = fit_of(solution, measured, unit, model, options)
    for path in outputs:
        write_result(result, path)
    for message in result.warnings:
        warn(message)
    return result
