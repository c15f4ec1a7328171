"""These functions give the spectra of topologies and the values of single diagrams, and check the methods."""

from dataclasses import replace

from diagramkit.api.orders import request_of, rules_forbid
from diagramkit.errors import InputError, ToleranceError
from diagramkit.evaluate.methods.comparison import compare
from diagramkit.evaluate.telling_grid import telling_frequencies
from diagramkit.export.model import model_of_atoms
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.export.verdicts import fault_sentence
from diagramkit.options.commands import RTOL, SpectrumOptions, ValueOptions, VerifyOptions
from diagramkit.options.running import read_time_limit, read_tolerance, read_workers
from diagramkit.options.selection import read_diagram, select_products
from diagramkit.options.settings import read_physics
from diagramkit.options.signatures import takes
from diagramkit.parsing.arguments import optional_paths, word
from diagramkit.results import Spectrum, Value
from diagramkit.results.spectra import missed
from diagramkit.results.verification import Verification


@takes(SpectrumOptions)
def spectrum(options: SpectrumOptions) -> Spectrum:
    """Compute the elastic weight, the inelastic spectrum and the integrated intensity of each topology.

    The light at the frequency ν is `elastic` δ(ν) + `spectrum`(ν), and `inelastic` is the integral of the spectrum
    over all ν. Each is the weight times the real part, without the factor |2T|² of each link.

    A list for `rabi`, `saturation` or `detuning` needs a single topology, and follows its notation as written. The
    values are then complex and have no weight. The atoms are still at rest: a detuning for each is not a Doppler
    shift, since a moving atom also shifts the light that it scatters, by an amount that depends on the direction.

    With filters, or with rules that forbid, each topology has the sum of its diagrams that are left, and the result's
    `left_out` says what is missing. The diagrams of a topology that is not left whole are summed one by one.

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
    settings = read_physics(options)
    if options.totals and settings.per_atom:
        raise InputError("`totals` needs the same laser on every atom. `sweep` goes through a list of settings.")
    request = request_of(options, settings.setup, per_atom=settings.per_atom)
    experiment = settings.experiment(request.topologies)
    rtol = read_tolerance(options, RTOL)
    outputs = [check_result_output(path)[0] for path in optional_paths(options.output)]
    with read_workers(options) as workers:
        result = request.spectrum(experiment, rtol, workers)
    if not result.converged:
        unwritten = "".join(f" {path} was not written." for path in outputs)
        raise ToleranceError(missed(result.parts, rtol) + unwritten, result)
    for path in outputs:
        write_result(result, path)
    return result


@takes(ValueOptions)
def value(options: ValueOptions) -> Value:
    """Compute the integral of one allowed diagram. It is complex and has no weight.

    Returns:
        A Value with `values` in the shape of `nu`, per gamma, their integral over all ν as `total`, and the relative
        `error`. An elastic diagram has the single `nu` 0, with the weight of its peak.

    Example:
        >>> mollow = dk.value("o:b", saturation=1, nu=[0, 0.5])
        >>> print(f"{mollow.total.real:.3f}", mollow.values.shape)
        0.125 (2,)
    """
    from diagramkit.evaluate.methods.diagrams.values import values_of  # Late, because a spectrum does without it.

    diagram = read_diagram(options.diagram, options)
    experiment = read_physics(options).experiment([diagram.topology])
    _, result = next(values_of([diagram], experiment, read_tolerance(options, RTOL)))
    if result is None:
        raise InputError(f"diagram {diagram}: it is forbidden, and so has no value. {fault_sentence(diagram)}")
    return result


@takes(VerifyOptions)
def verify(options: VerifyOptions) -> Verification:
    """Compare the other methods with the master equation.

    Returns:
        A Verification, which is true if all agree. Each of its `topologies` has the relative `deviation`.

    Example:
        >>> dk.verify(2, rabi=1.3, detuning=0.6).ok
        True
    """
    if rules_forbid(options):
        raise InputError(
            "rules: the master equation holds all diagrams, so it cannot check a sum from which rules forbid some. "
            "Leave out the rules that forbid."
        )
    settings = read_physics(options)
    products = select_products(options, as_written=settings.per_atom)
    experiment = settings.experiment([product.topology for product in products])
    if options.nu is None:
        experiment = replace(experiment, nu=telling_frequencies(experiment))
    method = None if options.method is None else word("method", options.method, ("contraction", "diagrams"))
    rtol, max_time = read_tolerance(options, RTOL), read_time_limit(options)
    with read_workers(options) as workers:
        verification = compare(products, experiment, method, rtol, workers, max_time=max_time)
    return replace(verification, model=model_of_atoms(experiment.setup, experiment.rabi, experiment.detuning).lines)
