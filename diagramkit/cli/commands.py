"""The commands. Each hands its options to one function of the API and prints what it returns."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

import diagramkit
from diagramkit.cli import diagram_reports, fit_options
from diagramkit.cli import options as o
from diagramkit.cli.console import print_json, progress_bar
from diagramkit.errors import ToleranceError

app = typer.Typer(
    help="Diagrams and spectra for coherent backscattering of intense light by cold atoms.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"diagramkit {diagramkit.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
@o.taking(o.SELECTION, o.FILTERS, max_order=o.MaxOrder)
def count(
    context: typer.Context,
    totals: Annotated[bool, typer.Option("--totals", help="Only the totals, which reach far higher orders.")] = False,
    output: Annotated[list[str] | None, o.output("The table as .csv, or as .tex for a LaTeX article.")] = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Count the diagrams of each topology, or those that pass the filters."""
    report: Callable[..., None] = diagram_reports.totals if totals else diagram_reports.counts
    report(diagramkit.count(**o.given(context)), as_json)


@app.command()
@o.taking(o.UP_TO, max_order=o.MaxOrder)
def blocks(
    context: typer.Context,
    new: Annotated[bool, typer.Option("--new", help="Only the blocks that no lower order has.")] = False,
    output: Annotated[list[str] | None, o.output("Their expansions as .svg, .png, .pdf, .tikz or .tex.")] = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """List the blocks that the orders up to one need, and draw their expansions."""
    diagram_reports.blocks(diagramkit.blocks(**o.given(context)), as_json)


@app.command("rules")
@o.taking(o.UP_TO)
def write_rules(
    context: typer.Context,
    output: Annotated[list[str] | None, o.output("A .toml file. Without it the text is printed.")] = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Write a rule file that names every block and product up to an order."""
    diagram_reports.rule_file(diagramkit.rules(**o.given(context)), output or [], as_json)


@app.command("list")
@o.taking(o.SELECTION, o.FILTERS, o.PHYSICS, top=o.Top, max_order=o.MaxOrder, rtol=o.Rtol, jobs=o.Jobs)
def list_diagrams(
    context: typer.Context,
    forbidden: Annotated[bool, typer.Option("--forbidden", help="List the forbidden diagrams instead.")] = False,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """List the allowed diagrams. With physics, those of one order are ranked by their contributions."""
    from diagramkit.api.listing import checked_filter
    from diagramkit.combiner.filters import MAX_DIAGRAMS

    arguments: dict[str, Any] = {"allowed": not forbidden} | o.given(context, "forbidden")
    if arguments.keys() & {"top", *o.PHYSICS}:
        from diagramkit.api.catalogs import ranked_list

        with progress_bar() as progress:
            ranked = ranked_list(**arguments, progress=progress)
        diagram_reports.ranking(ranked, as_json)
        return
    arguments.setdefault("max_diagrams", MAX_DIAGRAMS)
    found = diagramkit.diagrams(**arguments)
    filters = {name: context.params[name] for name in o.FILTERS if name != "max_diagrams"}
    wanted = checked_filter(not forbidden, where=None, **filters)
    # A search with a limit can still be refused on its way, and then must not leave half a document.
    diagram_reports.listing(list(found) if "limit" in arguments else found, wanted, as_json)


@app.command()
@o.taking(o.PHYSICS)
def show(
    context: typer.Context,
    label: Annotated[list[str], typer.Argument(help="Such as '(a2)(g9)(d1)', a2 g9 d1 or 'o(o)-o:b.b.1'.")],
    rules: o.Rules = None,
    rtol: o.Rtol = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Show a diagram's integrand and value, or the loop that forbids it."""
    diagram = diagramkit.diagram(" ".join(label), rules=rules)
    physics = o.given(context, "label", "rules")
    if not physics:
        diagram_reports.single(diagram, None, None, as_json)
        return
    from diagramkit.api.spectra import RTOL, value_in
    from diagramkit.options.settings import Settings
    from diagramkit.parsing.arguments import tolerance

    # A forbidden diagram has no value, but bad physics is still an error.
    wanted = tolerance(physics.pop("rtol", RTOL))
    experiment = Settings.parse(**physics).experiment([diagram.topology])
    value = value_in(diagram, experiment, wanted) if diagram.allowed else None
    diagram_reports.single(diagram, value, experiment, as_json)


@app.command()
@o.taking(o.SELECTION, o.FORMULAS, jobs=o.Jobs)
def formula(
    context: typer.Context,
    label: Annotated[
        o.Texts, typer.Argument(help="In place of a selection: a diagram, or a circle or a box such as 'P^(-+)'.")
    ] = None,
    output: Annotated[o.Texts, o.output(".txt, .tex or .json. Without it the formulas are printed.")] = None,
    fragment: o.Fragment = False,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Derive closed forms: a series in the drive, or exact in the saturation."""
    from diagramkit.export.formulas.documents import to_document

    with progress_bar() as progress:
        arguments: dict[str, Any] = o.given(context) | ({"label": " ".join(label)} if label else {})
        derived = diagramkit.formula(**arguments, progress=progress)
    if as_json:
        print_json(to_document(derived))
    elif output:
        diagram_reports.written(output, as_json)
    else:
        print(derived)


@app.command()
@o.taking(o.SELECTION, o.PHYSICS, o.SPECIES, o.RUNNING)
def spectrum(
    context: typer.Context, totals: o.Totals = False, output: o.ResultFiles = None, as_json: o.Json = False, **_: Any
) -> None:
    """Compute elastic weights, inelastic spectra and their integrals."""
    from diagramkit.cli import result_reports

    _report(diagramkit.spectrum, context, lambda found: result_reports.spectrum(found, as_json, brief=bool(output)))


@app.command()
@o.taking(o.MEDIUM_PHYSICS, o.LABORATORY, o.MEDIUM_RUNNING, angle=o.Angle)
def slab(
    context: typer.Context, thickness: o.Thickness, output: o.ResultFiles = None, as_json: o.Json = False, **_: Any
) -> None:
    """Sum all orders in a slab of atoms: the background, the cone and their spectra."""
    from diagramkit.cli import medium_reports

    _report(diagramkit.slab, context, lambda found: medium_reports.medium(found, as_json, brief=bool(output)))


@app.command()
@o.taking(o.CLOUD, o.MEDIUM_PHYSICS, o.LABORATORY, o.MEDIUM_RUNNING, angle=o.Angle)
def cloud(
    context: typer.Context, thickness: o.Thickness, output: o.ResultFiles = None, as_json: o.Json = False, **_: Any
) -> None:
    """Sum all orders in a Gaussian cloud of atoms: the background, the cone and their spectra."""
    from diagramkit.cli import medium_reports

    _report(diagramkit.cloud, context, lambda found: medium_reports.medium(found, as_json, brief=bool(output)))


@app.command()
@o.taking(fit_options.FIT, fit_options.KNOWN)
def fit(
    context: typer.Context,
    data: fit_options.Table,
    output: Annotated[o.Texts, o.output(".json, .csv, or a plot as .png, .svg or .pdf.")] = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Fit a cloud to a measured cone: its thickness, radius or temperature, and the scale, background or centre."""
    from diagramkit.cli import fit_reports

    _report(diagramkit.fit, context, lambda found: fit_reports.fit(found, as_json), keep_missed=False)


@app.command()
@o.taking(o.SELECTION, o.SWEPT_MEDIA, o.SWEPT_PHYSICS, o.SWEPT_LABORATORY, o.SWEPT_RUNNING, scheduler=o.Scheduler)
def sweep(
    context: typer.Context,
    spectra: Annotated[
        bool, typer.Option("--spectra", help="Keep spectra, as --nu does, on the default grid.")
    ] = False,
    totals: o.Totals = False,
    output: Annotated[
        list[str] | None, o.output(".json, .csv, .nc, .png, .svg or .pdf. It lets a sweep resume.")
    ] = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Compute intensities and enhancement factors over a grid of laser settings, or of media."""
    from diagramkit.cli import medium_reports, result_reports

    report: Callable[..., None] = medium_reports.sweep if "thickness" in o.given(context) else result_reports.sweep
    try:
        _report(diagramkit.sweep, context, lambda found: report(found, as_json, brief=bool(output)))
    except KeyboardInterrupt:
        advice = "The same command resumes it." if output else "With -o, a sweep keeps its finished points."
        typer.echo(f"diagramkit: the sweep was interrupted. {advice}", err=True)
        raise


@app.command()
@o.taking(o.SELECTION, o.PHYSICS, o.SPECIES, rtol=o.Rtol, jobs=o.Jobs)
def verify(
    context: typer.Context,
    method: Annotated[o.Text, typer.Option(metavar="NAME", help="Compare only contraction or diagrams.")] = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Compare the other methods with the master equation. Exit 1 on a mismatch."""
    from diagramkit.cli import result_reports

    if not _report(diagramkit.verify, context, lambda found: result_reports.verification(found, as_json)):
        raise typer.Exit(1)


@app.command()
@o.taking(o.SELECTION, o.FILTERS, o.PHYSICS, top=o.Top, max_order=o.MaxOrder, rtol=o.Rtol, jobs=o.Jobs)
def catalog(
    context: typer.Context,
    output: Annotated[list[str], o.output(".json, .jsonl (both also .gz), .csv, .graphml, .tex, .html, .py or .wl.")],
    source: Annotated[o.Text, typer.Argument(help="A stored catalog to convert, in place of a selection.")] = None,
    forbidden: Annotated[bool, typer.Option("--forbidden", help="Include the forbidden diagrams.")] = False,
    fragment: o.Fragment = False,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Write a catalog of diagrams, with their values if physics is given."""
    _report(diagramkit.catalog, context, lambda _: diagram_reports.written(output, as_json), keep_missed=False)


@app.command()
@o.taking(o.SCHEME, linewidth=o.Linewidth)
def draw(
    context: typer.Context,
    output: Annotated[list[str], o.output(".svg, .png, .pdf, or a bare TikZ picture as .tikz or .tex.")],
    subject: Annotated[
        o.Texts, typer.Argument(help="A diagram's label, a topology or a block.", metavar="LABEL")
    ] = None,
    rules: o.Rules = None,
    as_json: o.Json = False,
    **_: Any,
) -> None:
    """Draw a diagram, a topology, the expansion of a block into its terms, or the levels of a scheme."""
    diagramkit.draw(" ".join(subject) if subject else None, **o.given(context, "subject"))
    diagram_reports.written(output, as_json)


@app.command()
def reproduce(
    context: typer.Context,
    output: Annotated[str, typer.Option("--output", "-o", help="The folder to write to.", metavar="DIR")],
    jobs: o.Jobs = None,
    as_json: o.Json = False,
) -> None:
    """Write the tables, formulas and plots of Shatokhin and Wellens, arXiv:1208.2172."""
    _report(diagramkit.reproduce, context, lambda files: diagram_reports.written(files, as_json), keep_missed=False)


def _report(
    function: Callable[..., Any], context: typer.Context, report: Callable[[Any], None], *, keep_missed: bool = True
) -> Any:
    """Call the API under a progress bar. A result that has missed its tolerance is printed, marked as such."""
    try:
        with progress_bar() as progress:
            result = function(**o.given(context), progress=progress)
    except ToleranceError as error:
        if keep_missed:
            report(error.result)
        raise
    report(result)
    return result
