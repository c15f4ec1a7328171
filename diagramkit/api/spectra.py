"""Spectra of topologies, values of single diagrams, and the check against the master equation."""

from dataclasses import replace

import numpy as np

from diagramkit.api import listing
from diagramkit.api.arguments import Numbers, Outputs, optional_paths, tolerance, word
from diagramkit.api.running import workers_for
from diagramkit.api.selection import MAX_ORDER, Orders, Topologies, select_products
from diagramkit.api.settings import Channels, Settings, Transitions
from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import InputError, ToleranceError
from diagramkit.evaluate.methods.choice import METHODS, as_spectrum, contributions
from diagramkit.evaluate.methods.comparison import compare
from diagramkit.evaluate.parallel.workers import Progress
from diagramkit.evaluate.results import Spectrum, Value
from diagramkit.evaluate.results.spectra import missed
from diagramkit.evaluate.results.verification import Verification
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.files.reading import PathLike


def spectrum(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    method: str = "contraction",
    rtol: float | str = 1e-6,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
    max_order: int | str = MAX_ORDER,
) -> Spectrum:
    """The elastic weight, inelastic spectrum and integrated intensity of each topology.

    A list for `rabi`, `saturation` or `detuning` gives each atom of one topology its own value, in the
    order of the notation as written. `method` is "contraction", "diagrams" or "master". A result that
    misses `rtol` is not written and not returned: it is the `result` of a ToleranceError.
    """
    settings = Settings.parse(rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth)
    products = select_products(order, topology, rules, max_order, as_written=settings.per_atom)
    experiment = settings.experiment([product.topology for product in products])
    method, rtol, outputs = word("method", method, METHODS), tolerance(rtol), optional_paths(output)
    for path in outputs:
        check_result_output(path, Spectrum)
    with workers_for(jobs, progress) as workers:
        result = as_spectrum(contributions(products, experiment, method, rtol, workers), experiment, method, rtol)
    if not result.converged:
        unwritten = "".join(f" {path} was not written." for path in outputs)
        raise ToleranceError(missed(result.topologies, rtol) + unwritten, result)
    for path in outputs:
        write_result(result, path)
    return result


def value(
    diagram: str | Diagram,
    *,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    rtol: float | str = 1e-6,
) -> Value:
    """The integral of one allowed diagram, given as such or by its label. It is complex and has no weight."""
    from diagramkit.evaluate.methods.diagrams.values import values_of

    found = diagram if isinstance(diagram, Diagram) else listing.diagram(diagram, rules=rules)
    settings = Settings.parse(rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth)
    ((_, result),) = values_of([found], settings.experiment([found.topology]), tolerance(rtol))
    if result is None:
        raise InputError(f"diagram {found}: it has a closed loop, so it is forbidden and has no value.")
    return result


def verify(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    method: str | None = None,
    rtol: float | str = 1e-6,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Compare the contraction and, up to order 4, the diagrams with the master equation, or one `method`.

    Without `nu` the spectra are compared at the three Mollow lines and at two frequencies off them.
    """
    settings = Settings.parse(rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth)
    products = select_products(order, topology, rules, as_written=settings.per_atom)
    experiment = settings.experiment([product.topology for product in products])
    if nu is None:
        experiment = replace(experiment, nu=experiment.sideband * np.array([-1, 0, 0.5, 1, 2]) + [0, 0, 0.3, 0, 1])
    method = None if method is None else word("method", method, ("contraction", "diagrams"))
    with workers_for(jobs, progress) as workers:
        return compare(products, experiment, method, tolerance(rtol), workers)
