"""Spectra of topologies, values of single diagrams, and the check against the master equation."""

from dataclasses import replace

import numpy as np

from diagramkit.api import listing
from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import InputError, ToleranceError
from diagramkit.evaluate.methods.choice import METHODS
from diagramkit.evaluate.methods.comparison import compare
from diagramkit.evaluate.methods.totals import check_whole
from diagramkit.evaluate.requests import Request
from diagramkit.export.model import model_of_atoms
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import PathLike
from diagramkit.options.laboratory import Atoms
from diagramkit.options.running import workers_for
from diagramkit.options.schemes import Schemes
from diagramkit.options.selection import MAX_ORDER, Orders, Topologies, select_orders, select_products
from diagramkit.options.settings import Channels, Settings, Transitions
from diagramkit.options.signatures import with_shared_arguments
from diagramkit.parallel.workers import Progress
from diagramkit.parsing.arguments import Numbers, Outputs, optional_paths, tolerance, word
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Spectrum, Value
from diagramkit.results.spectra import missed
from diagramkit.results.verification import Verification

RTOL = 1e-6


@with_shared_arguments
@guarding_files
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
    atom: Atoms = None,
    field: float | str | None = None,
    scheme: Schemes = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    totals: bool = False,
    method: str = "contraction",
    rtol: float | str = RTOL,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
    max_order: int | str = MAX_ORDER,
) -> Spectrum:
    """The elastic weight, inelastic spectrum and integrated intensity of each topology.

    The light at the frequency ν is `elastic` δ(ν) + `spectrum`(ν), and `inelastic` is the integral of the spectrum
    over all ν. Each is the weight times the real part, without the factor |2T|² of each link.

    A list for `rabi`, `saturation` or `detuning` needs a single topology, and follows its notation as written. The
    values are then complex and have no weight. The atoms are still at rest: a detuning for each is not a Doppler
    shift, since a moving atom also shifts the light that it scatters, by an amount that depends on the direction.

    Args:
        totals: Give only the ladder and the crossed light of each order, for which `rtol` then holds. The contraction
            finds those of whole orders without their topologies, which is far quicker from order 7 on.
        output: A path or a list of paths to write: .json, .csv, .nc, or a plot as .png, .svg or .pdf.

    Returns:
        A Spectrum with a Contribution in `topologies` for each topology, the totals `ladder` and `crossed`, and the
        `enhancement` 1 + C/L. Each `spectrum` has the shape of `nu`, and is a density per gamma. With `totals` it has
        no topologies, and an OrderTotal in `totals` for each order and kind. Orders cannot be added, so with several
        the totals and the enhancement are those of each entry of `by_order`.

    Raises:
        ToleranceError: The result missed `rtol`. It is not written, and is the error's `result`.

    Example:
        >>> light = dk.spectrum(1, saturation=1, nu=np.linspace(-4, 4, 81))
        >>> print(f"{light.ladder.elastic:.3f} {light.ladder.inelastic:.3f}", light.ladder.spectrum.shape)
        0.125 0.125 (81,)
        >>> dk.spectrum(2, rabi="6 MHz", linewidth="6 MHz", output=["light.csv", "light.json"]).rabi
        2.0
    """
    settings = Settings.parse(
        rabi,
        saturation,
        detuning,
        nu,
        transition,
        channel,
        larmor,
        link,
        linewidth,
        scheme,
        dephasing,
        pump,
        atom=atom,
        field=field,
    )
    if totals and settings.per_atom:
        raise InputError("`totals` needs the same laser on every atom. `sweep` goes through a list of settings.")
    request = request_for(order, topology, rules, max_order, method, totals=totals, as_written=settings.per_atom)
    experiment, rtol, outputs = settings.experiment(request.topologies), tolerance(rtol), optional_paths(output)
    for path in outputs:
        check_result_output(path)
    with workers_for(jobs, progress) as workers:
        result = request.spectrum(experiment, rtol, workers)
    if not result.converged:
        unwritten = "".join(f" {path} was not written." for path in outputs)
        raise ToleranceError(missed(result.parts, rtol) + unwritten, result)
    for path in outputs:
        write_result(result, path)
    return result


def request_for(
    order: Orders,
    topology: Topologies,
    rules: PathLike | None,
    max_order: int | str,
    method: str,
    *,
    totals: bool,
    as_written: bool = False,
) -> Request:
    method = word("method", method, METHODS)
    if totals and method == "contraction" and (orders := select_orders(order, topology, rules, max_order)):
        return Request(method, orders=orders, only_totals=True)
    products = select_products(order, topology, rules, max_order, as_written=as_written)
    if totals:
        check_whole([product.topology for product in products])
    return Request(method, products, only_totals=bool(totals))


@with_shared_arguments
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
    scheme: Schemes = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    rtol: float | str = RTOL,
) -> Value:
    """The integral of one allowed diagram. It is complex and has no weight.

    Args:
        diagram: A Diagram, or its label such as "(a2)(g9)(d1)".

    Returns:
        A Value with `values` in the shape of `nu`, per gamma, their integral over all ν as `total`, and the relative
        `error`. An elastic diagram has the single `nu` 0, with the weight of its peak.

    Example:
        >>> mollow = dk.value("o:b", saturation=1, nu=[0, 0.5])
        >>> print(f"{mollow.total.real:.3f}", mollow.values.shape)
        0.125 (2,)
    """
    found = diagram if isinstance(diagram, Diagram) else listing.diagram(diagram, rules=rules)
    settings = Settings.parse(
        rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth, scheme, dephasing, pump
    )
    return value_in(found, settings.experiment([found.topology]), tolerance(rtol))


def value_in(diagram: Diagram, experiment: Experiment, rtol: float) -> Value:
    from diagramkit.evaluate.methods.diagrams.values import values_of

    ((_, result),) = values_of([diagram], experiment, rtol)
    if result is None:
        raise InputError(f"diagram {diagram}: it has a closed loop, so it is forbidden and has no value.")
    return result


@with_shared_arguments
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
    atom: Atoms = None,
    field: float | str | None = None,
    scheme: Schemes = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    method: str | None = None,
    rtol: float | str = RTOL,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Compare the other methods with the master equation.

    Args:
        nu: The detected frequencies minus the laser's, over gamma or with a unit. The default is the three Mollow
            lines and two frequencies off them, and for a scheme also its narrowest line.
        method: Compare only "contraction" or only "diagrams". The default is the contraction and, up to order 4, the
            diagrams, unless a scheme has so many levels that they would take minutes.

    Returns:
        A Verification, which is true if all agree. Each of its `topologies` has the relative `deviation`.

    Example:
        >>> dk.verify(2, rabi=1.3, detuning=0.6).ok
        True
    """
    settings = Settings.parse(
        rabi,
        saturation,
        detuning,
        nu,
        transition,
        channel,
        larmor,
        link,
        linewidth,
        scheme,
        dephasing,
        pump,
        atom=atom,
        field=field,
    )
    products = select_products(order, topology, rules, as_written=settings.per_atom)
    experiment = settings.experiment([product.topology for product in products])
    if nu is None:
        lines = experiment.sideband * np.array([-1, 0, 0.5, 1, 2]) + [0, 0, 0.3, 0, 1]
        experiment = replace(experiment, nu=np.append(lines, _on_the_narrowest_line(experiment)))
    method = None if method is None else word("method", method, ("contraction", "diagrams"))
    with workers_for(jobs, progress) as workers:
        verification = compare(products, experiment, method, tolerance(rtol), workers)
    return replace(verification, model=model_of_atoms(experiment.setup, experiment.rabi, experiment.detuning).lines)


def _on_the_narrowest_line(experiment: Experiment) -> list[float]:
    """Half a width from its centre, on both sides of the laser."""
    if not experiment.setup.scheme:
        return []
    lines = np.concatenate([atom.eigenvalues for atom in experiment.atoms(np.size(experiment.rabi))])
    narrowest = lines[lines.real.argmax()]
    return [sign * (abs(narrowest.imag) - narrowest.real / 2) for sign in (-1, 1)]
