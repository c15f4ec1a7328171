"""Catalogs of a selection, or of a stored catalog."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

from diagramkit.api.arguments import Numbers, Outputs, function, integer, optional_paths, tolerance
from diagramkit.api.docstrings import with_shared_arguments
from diagramkit.api.listing import checked_filter
from diagramkit.api.selection import MAX_ORDER, Orders, Topologies, select_products
from diagramkit.api.settings import Channels, Settings, Transitions
from diagramkit.api.storage import load
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import MAX_DIAGRAMS, Filter, select
from diagramkit.errors import InputError, LimitError
from diagramkit.export.catalog.contents import Catalog, Entry, Physics
from diagramkit.export.catalog.files import FORMATS, write_catalog
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output
from diagramkit.parallel.workers import Progress
from diagramkit.physics.experiment import Experiment

MAX_WITH_VALUES = 10_000


@with_shared_arguments
def catalog(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    source: Catalog | PathLike | None = None,
    forbidden: bool = False,
    kind: str | None = None,
    elastic: bool | None = None,
    boxes: int | str | None = None,
    max_power: int | str | None = None,
    merge: bool = False,
    where: Callable[[Diagram], object] | None = None,
    limit: int | str | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers | None = None,
    nu: Numbers | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    rtol: float | str = 1e-6,
    output: Outputs | None = None,
    progress: Progress | None = None,
    max_order: int | str = MAX_ORDER,
    max_diagrams: int | str | None = None,
) -> Catalog:
    """The diagrams of a selection, or those of a stored catalog. With physics, each allowed one gets its value.

    Args:
        source: In place of a selection: a Catalog, or the path of a stored one. Physics that is not given anew stays
            as it is stored.
        forbidden: Include the forbidden diagrams.
        output: A path or a list of paths to stream to: .json, .jsonl (both also .gz), .csv, .graphml, .tex or .html.
        max_diagrams: The limit on the number of diagrams, in place of the one that the format of the output sets.

    Returns:
        A lazy Catalog. It iterates over its diagrams, and `entries()` pairs each with its Value or None.

    Example:
        >>> found = dk.catalog(2, kind="crossed", forbidden=True, output=["double.json", "double.html"])
        >>> len(list(found)), [diagram.label for diagram in found if not diagram.allowed]
        (9, ['(c2)(d2)'])
    """
    wanted = checked_filter(None if forbidden else True, kind, elastic, boxes, max_power, merge, where, limit)
    rtol, progress = tolerance(rtol), function("progress", progress)
    if source is not None and any(given is not None for given in (order, topology, rules)):
        raise InputError(
            "source: a stored catalog has its own topologies and names. Leave out order, topology and rules."
        )
    stored = None if source is None else _stored(source, forbidden)
    physics = {"rabi": rabi, "saturation": saturation, "detuning": detuning, "nu": nu, "transition": transition}
    settings = _settings(physics | {"channel": channel, "larmor": larmor, "link": link, "linewidth": linewidth}, stored)
    if settings and max_power is not None and (settings.setup.transition or "0-1") != "0-1":
        raise InputError(
            "max_power: leading powers are those of two-level atoms. With a degenerate ground level other diagrams "
            "lead at weak drive, so leave this filter out."
        )
    outputs = optional_paths(output)
    most = min((FORMATS[check_output(path, FORMATS)[1]].max_diagrams for path in outputs), default=MAX_DIAGRAMS)
    most = min(most, MAX_WITH_VALUES) if settings else most
    most = most if max_diagrams is None else integer("max_diagrams", max_diagrams)
    # A filter may go through more diagrams than the format takes, as long as few enough pass.
    searched = MAX_DIAGRAMS if max_diagrams is None and wanted.conditions() else most

    if stored is None:
        products = select_products(order, topology, rules, max_order, as_written=bool(settings and settings.per_atom))
        select(products, wanted, searched)  # Refuses now, and not on the first pass.
        diagrams = partial(select, products, wanted, searched)
        result = Catalog(
            products=tuple(products),
            entries=partial(_without_values, diagrams),
            diagrams=diagrams,
            at_most=wanted.at_most(wanted.size(products)),
            merged=wanted.merge,
        )
    else:
        result = _filtered(stored, wanted, searched)
    if result.at_most > most and next(islice(result, most, None), None) is not None:
        raise LimitError(
            f"more than the limit of {most:,} diagrams pass the filters, of {result.at_most:,}. "
            "Narrow them, give a `limit`, or raise `max_diagrams`."
        )

    if settings:
        result = _with_values(result, settings.experiment([product.topology for product in result.products]), rtol)
    if result.merged and result.physics and isinstance(result.physics.rabi, tuple):
        raise InputError("merge: with per-atom parameters the merged diagrams do not have equal values.")
    for path in outputs:
        write_catalog(result, path, progress)
    return result


def _stored(source: Catalog | PathLike, forbidden: bool) -> Catalog:
    stored = source if isinstance(source, Catalog) else load(source)
    if not isinstance(stored, Catalog):
        raise InputError(f"{source}: a catalog is needed, and this file holds a {type(stored).__name__.lower()}.")
    if forbidden and all(diagram.allowed for diagram in stored):
        raise InputError(f"forbidden: {source} holds no forbidden diagram. Make a catalog from a selection instead.")
    return stored


def _settings(physics: dict[str, Any], stored: Catalog | None) -> Settings | None:
    """The settings of the values, if any physics is given. What is not given anew stays as it is stored."""
    given = {key: value for key, value in physics.items() if value is not None}
    if not given:
        return None
    kept = stored.physics._asdict() | vars(stored.setup) if stored is not None and stored.physics else {}
    if "saturation" in given:
        kept.pop("rabi", None)
    return Settings.parse(**kept | given)


def _filtered(stored: Catalog, wanted: Filter, most: int) -> Catalog:
    wanted.check_size(stored.at_most, most)
    return replace(
        stored,
        entries=partial(_passing, stored.entries, wanted),
        diagrams=partial(_passing_diagrams, stored.diagrams, wanted),
        at_most=wanted.at_most(stored.at_most),
        merged=stored.merged or wanted.merge,
    )


def _with_values(plain: Catalog, experiment: Experiment, rtol: float) -> Catalog:
    physics = Physics(experiment.rabi, experiment.detuning, tuple(experiment.nu.tolist()))
    entries = partial(_evaluated, plain.diagrams, experiment, rtol)
    return replace(plain, entries=entries, physics=physics, setup=experiment.setup)


# A catalog holds these as partial functions, which pickle where a closure would not.
def _without_values(diagrams: Callable[[], Iterator[Diagram]]) -> Iterator[Entry]:
    return ((diagram, None) for diagram in diagrams())


def _passing(entries: Callable[[], Iterator[Entry]], wanted: Filter) -> Iterator[Entry]:
    return wanted.apply(entries(), itemgetter(0))


def _passing_diagrams(diagrams: Callable[[], Iterator[Diagram]], wanted: Filter) -> Iterator[Diagram]:
    return wanted.apply(diagrams(), lambda diagram: diagram)


def _evaluated(diagrams: Callable[[], Iterator[Diagram]], experiment: Experiment, rtol: float) -> Iterator[Entry]:
    from diagramkit.evaluate.methods.diagrams.values import values_of

    return values_of(diagrams(), experiment, rtol)
