"""Each command hands its options to one function of the API, and prints what that returns.

Reports that need numpy are imported when they are called, so that `count` starts without it.
"""

import sys
from collections.abc import Callable, Collection
from typing import Annotated, Any, NamedTuple

import typer

import diagramkit
from diagramkit.cli import diagram_reports
from diagramkit.cli.console import print_json, progress_bar
from diagramkit.cli.interrupts import errors_as_interrupts
from diagramkit.cli.options import Given, Report, flags_of, for_typer
from diagramkit.errors import ToleranceError
from diagramkit.options import commands as declared
from diagramkit.options.declaration import Options, option
from diagramkit.options.groups import AnyAtom, Laser, Ranking, Tolerance


class _Command(NamedTuple):
    report: Report
    options_class: type[Options]
    required: Collection[str]


_COMMANDS: dict[str, _Command] = {}


def application(first_word: str | None = None) -> typer.Typer:
    """Return the command line. If its first word names a command, it has only that one, and so starts sooner."""
    app = typer.Typer(
        help="Diagrams and spectra for coherent backscattering of intense light by cold atoms.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name, command in _COMMANDS.items():
        if name == first_word or first_word not in _COMMANDS:
            app.command(name)(for_typer(*command))
    return app


def all_flags() -> set[str]:
    return {flag for command in _COMMANDS.values() for flag in flags_of(command.options_class)}


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"diagramkit {diagramkit.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def _command(name: str, options_class: type[Options], required: Collection[str] = ()) -> Callable[[Report], Report]:
    """Make a function a command with these options. Its docstring is the command's help."""

    def register(report: Report) -> Report:
        _COMMANDS[name] = _Command(report, options_class, required)
        return report

    return register


@_command("count", declared.CountOptions)
def count(given: Given, as_json: bool) -> None:
    """Count the diagrams of each topology, or those that pass the filters."""
    report: Callable[..., None] = diagram_reports.totals if "totals" in given else diagram_reports.counts
    report(diagramkit.count(**given), as_json)


@_command("blocks", declared.BlocksOptions)
def blocks(given: Given, as_json: bool) -> None:
    """List the blocks that the orders up to one need, and draw their expansions."""
    diagram_reports.blocks(diagramkit.blocks(**given), as_json)


@_command("rules", declared.RulesOptions)
def rules(given: Given, as_json: bool) -> None:
    """Write a rule file that names every block and product up to an order, or print it."""
    diagram_reports.rule_file(diagramkit.rules(**given), given.get("output", []), as_json)


class _ListOptions(declared.Diagrams, declared.Cancellations):
    forbidden: bool = option("List the forbidden diagrams instead.", default=False, form="switch")
    NOTES = declared.DiagramsOptions.NOTES


@_command("list", _ListOptions)
def list_diagrams(given: Given, as_json: bool) -> None:
    """List the allowed diagrams. Given a laser or --strong-drive, those of one order are ranked by contribution."""
    from diagramkit.cli import list_reports
    from diagramkit.combiner.enumeration import MAX_DIAGRAMS
    from diagramkit.options.selection import read_filter

    given["allowed"] = not given.pop("forbidden", False)
    options = declared.DiagramsOptions(**given)
    if options.given(declared.Cancellations):
        report: Callable[..., None] = list_reports.groups if "group_by" in given else list_reports.strong_drive
        _report(diagramkit.diagrams, given, lambda found: report(found, as_json), keep_missed=False)
        return
    if options.given(Ranking, Laser):
        from diagramkit.api.catalogs import ranked_list

        with progress_bar() as progress:
            ranked = ranked_list(declared.DiagramsOptions(**given, progress=progress))
        list_reports.ranking(ranked, as_json)
        return
    given.setdefault("max_diagrams", MAX_DIAGRAMS)
    found: Any = diagramkit.diagrams(**given)
    wanted = read_filter(options, allowed=options.allowed)
    # A search with a limit can still be refused on its way, and then must not leave half a document.
    diagram_reports.listing(list(found) if "limit" in given else found, wanted, _atoms(options), as_json)


@_command("show", declared.ValueOptions)
def show(given: Given, as_json: bool) -> None:
    """Show the integrand and value of a named or drawn diagram, or the rule that forbids it."""
    options = declared.ValueOptions(**given)
    diagram = diagramkit.diagram(given["diagram"], rules=options.rules)
    if not options.given(Laser, Tolerance):
        diagram_reports.single(diagram, _atoms(options), None, as_json)
        return
    from diagramkit.evaluate.methods.diagrams.values import values_of
    from diagramkit.options.running import read_tolerance
    from diagramkit.options.settings import read_physics

    # A forbidden diagram has no value, but bad physics is still an error.
    rtol = read_tolerance(options, declared.RTOL)
    experiment = read_physics(options).experiment([diagram.topology])
    value = next(values_of([diagram], experiment, rtol))[1] if diagram.allowed else None
    atoms = diagram_reports.Atoms.of(experiment.setup, experiment.rabi, experiment.detuning)
    diagram_reports.single(diagram, atoms, value, as_json, brief="nu" not in given)


@_command("formula", declared.FormulaOptions)
def formula(given: Given, as_json: bool) -> None:
    """Derive closed forms: a series in the drive, or exact in the saturation. Without -o they are printed."""
    with progress_bar() as progress:
        derived = diagramkit.formula(**given, progress=progress)
    if as_json:
        from diagramkit.export.formulas.documents import to_document

        print_json(to_document(derived))
    elif "output" in given:
        diagram_reports.written(given["output"], as_json)
    else:
        print(derived)
    if "spectrum" not in given and _lacks_its_spectrum(derived):
        print("diagramkit: the spectrum of these atoms is derived only with --spectrum.", file=sys.stderr)


@_command("spectrum", declared.SpectrumOptions)
def spectrum(given: Given, as_json: bool) -> None:
    """Compute elastic weights, inelastic spectra and their integrals."""
    from diagramkit.cli import result_reports

    _report(diagramkit.spectrum, given, lambda found: result_reports.spectrum(found, as_json, brief=_is_brief(given)))
    _name_the_files(given, as_json)


@_command("slab", declared.SlabOptions)
def slab(given: Given, as_json: bool) -> None:
    """Sum all orders in a slab of atoms: the background, the cone and their spectra."""
    _medium(diagramkit.slab, given, as_json)


@_command("cloud", declared.CloudOptions)
def cloud(given: Given, as_json: bool) -> None:
    """Sum all orders in a Gaussian cloud of atoms: the background, the cone and their spectra."""
    _medium(diagramkit.cloud, given, as_json)


@_command("fit", declared.FitOptions)
def fit(given: Given, as_json: bool) -> None:
    """Fit a cloud to a measured cone: its thickness, radius or temperature, and the scale, background or centre."""
    from diagramkit.cli import fit_reports

    _report(diagramkit.fit, given, lambda found: fit_reports.fit(found, as_json), keep_missed=False)
    _name_the_files(given, as_json)


@_command("sweep", declared.SweepOptions)
def sweep(given: Given, as_json: bool) -> None:
    """Compute intensities and enhancement factors over a grid of laser settings, or of media.

    A grid is a number, a list such as 0,1,2, or 0:4:21 for start:stop:count, or 0.1:10:9:log.
    """
    from diagramkit.cli import medium_reports, result_reports

    report: Callable[..., None] = medium_reports.sweep if "thickness" in given else result_reports.sweep
    try:
        with errors_as_interrupts():
            _report(diagramkit.sweep, given, lambda found: report(found, as_json, brief="output" in given))
    except KeyboardInterrupt:
        advice = "The same command resumes it." if "output" in given else "With -o, a sweep keeps its finished points."
        typer.echo(f"diagramkit: the sweep was interrupted. {advice}", err=True)
        raise
    _name_the_files(given, as_json)


@_command("verify", declared.VerifyOptions)
def verify(given: Given, as_json: bool) -> None:
    """Compare the other methods with the master equation. Exit 1 on a mismatch."""
    from diagramkit.cli import result_reports

    if not _report(diagramkit.verify, given, lambda found: result_reports.verification(found, as_json)):
        raise typer.Exit(1)


@_command("catalog", declared.CatalogOptions, required=["output"])
def catalog(given: Given, as_json: bool) -> None:
    """Write a catalog of diagrams, with their values if a laser is given."""
    _report(diagramkit.catalog, given, lambda _: diagram_reports.written(given["output"], as_json), keep_missed=False)


@_command("draw", declared.DrawOptions, required=["output"])
def draw(given: Given, as_json: bool) -> None:
    """Draw a diagram, a topology, the expansion of a block into its terms, or the levels of a scheme."""
    diagramkit.draw(**given)
    diagram_reports.written(given["output"], as_json)


@_command("reproduce", declared.ReproduceOptions)
def reproduce(given: Given, as_json: bool) -> None:
    """Write the tables, formulas and plots of Shatokhin and Wellens, arXiv:1208.2172."""
    _report(diagramkit.reproduce, given, lambda files: diagram_reports.written(files, as_json), keep_missed=False)


def _lacks_its_spectrum(derived: Any) -> bool:
    """Tell whether exact formulas or a series for other atoms than the paper's have no spectrum, and could have one."""
    (first, *_), setup = getattr(derived, "topologies", [derived]), derived.setup
    may_have_one = not (derived.power and setup.atom.degenerate)
    return bool(setup.transition or setup.scheme) and may_have_one and getattr(first, "spectrum", True) is None


def _atoms(options: AnyAtom) -> diagram_reports.Atoms:
    """Read the atoms of a report without a laser. If none is named, that needs no numpy."""
    if not options.given(AnyAtom):
        return diagram_reports.Atoms()
    from diagramkit.options.settings import read_atoms

    return diagram_reports.Atoms.of(read_atoms(options))


def _is_brief(given: Given) -> bool:
    """Tell whether a report leaves out the table of the spectrum, which only `nu` without an `output` asks for."""
    return "output" in given or "nu" not in given


def _medium(function: Callable[..., Any], given: Given, as_json: bool) -> None:
    """Compute a slab or a cloud and print it. The table of the cone is printed only if its angles were given."""
    from diagramkit.cli import medium_reports

    tables = {"brief": _is_brief(given), "with_cone": "angle" in given}
    _report(function, given, lambda found: medium_reports.medium(found, as_json, **tables))
    _name_the_files(given, as_json)


def _name_the_files(given: Given, as_json: bool) -> None:
    """End a report with the files that were written. JSON stays the one document of the result."""
    if "output" in given and not as_json:
        print()
        diagram_reports.written(given["output"], as_json=False)


def _report(
    function: Callable[..., Any], given: Given, report: Callable[[Any], None], *, keep_missed: bool = True
) -> Any:
    """Call the API under a progress bar. A result that has missed its tolerance is printed, marked as such."""
    try:
        with progress_bar() as progress:
            result = function(**given, progress=progress)
    except ToleranceError as error:
        if keep_missed:
            report(error.result)
        raise
    report(result)
    return result
