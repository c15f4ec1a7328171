"""Catalogs of a selection, or of a stored catalog."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from diagramkit.api.listing import checked_filter
from diagramkit.api.storage import load
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import MAX_DIAGRAMS, Filter, select
from diagramkit.errors import InputError, LimitError
from diagramkit.export.catalog.contents import Catalog, Entry, listed
from diagramkit.export.catalog.files import format_for, write_catalog
from diagramkit.export.catalog.omissions import by_a_filter, of_a_selection
from diagramkit.export.catalog.values import evaluated, ranked, reported, with_values
from diagramkit.export.setups import SETUP_KEYS
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import PathLike
from diagramkit.graph.diagram import Product
from diagramkit.options.running import checked_jobs
from diagramkit.options.schemes import Schemes
from diagramkit.options.selection import Orders, Topologies, select_products
from diagramkit.options.settings import Channels, Settings, Transitions
from diagramkit.options.signatures import with_shared_arguments
from diagramkit.parallel.workers import Progress
from diagramkit.parsing.arguments import Numbers, Outputs, function, integer, optional_paths, tolerance
from diagramkit.physics.schemes import two_levels
from diagramkit.physics.setup import Setup

MAX_WITH_VALUES, MAX_RANKED = 10_000, 100_000
_ALL = 10**12
_MAX_HELD = 20_000_000
"""Values of up to so many numbers in all are computed once for several outputs."""


@with_shared_arguments
@guarding_files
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
    top: int | str | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers | None = None,
    nu: Numbers | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    scheme: Schemes = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    rtol: float | str = 1e-6,
    output: Outputs | None = None,
    fragment: bool = False,
    jobs: int | str | None = None,
    progress: Progress | None = None,
    max_order: int | str | None = None,
    max_diagrams: int | str | None = None,
) -> Catalog:
    """The diagrams of a selection, or those of a stored catalog. With physics, each allowed one gets its value.

    Args:
        source: In place of a selection: a Catalog, or the path of a stored one. Physics that is not given anew stays
            as it is stored.
        forbidden: Include the forbidden diagrams.
        output: A path or a list of paths to stream to: .json, .jsonl (both also .gz), .csv, .graphml, .tex or .html,
            or the integrands as a program, .py or .wl.
        fragment: Write .tex without a preamble, to fit a column of your own article.
        max_order: The limit on `order`, in atoms. The default is 10, and 100 with `max_power`.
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
    physics: dict[str, Any] = {"rabi": rabi, "saturation": saturation, "detuning": detuning, "nu": nu}
    physics |= {"transition": transition, "channel": channel, "larmor": larmor, "link": link, "linewidth": linewidth}
    settings = _settings(physics | {"scheme": scheme, "dephasing": dephasing, "pump": pump}, stored)
    setup = settings.setup if settings else Setup() if stored is None else stored.setup
    if setup.scheme and max_power is not None:
        raise InputError(
            "max_power: leading powers are those of the paper's atom. With a scheme, leave this filter out."
        )
    if settings and max_power is not None and (setup.transition or "0-1") != "0-1":
        raise InputError(
            "max_power: leading powers are those of two-level atoms. With a degenerate ground level other diagrams "
            "lead at weak drive, so leave this filter out."
        )
    outputs, processes = optional_paths(output), checked_jobs(jobs)
    most = min((format_for(path, setup).max_diagrams for path in outputs), default=MAX_DIAGRAMS)
    most = min(most, MAX_WITH_VALUES) if settings and (outputs or top is None) else most
    most = most if max_diagrams is None else integer("max_diagrams", max_diagrams)
    if fragment and not any(path.suffix.lower() == ".tex" for path in outputs):
        raise InputError("fragment: an `output` that ends in .tex is needed.")
    kept = None if top is None else _checked_top(top, wanted, bool(settings or (stored is not None and stored.physics)))
    written = most
    if kept is not None:  # All that pass are ranked, and the limit shortens the ranking.
        wanted, most = replace(wanted, limit=None), MAX_RANKED if max_diagrams is None else most
    # A filter may go through more diagrams than the format takes, as long as few enough pass.
    searched = MAX_DIAGRAMS if max_diagrams is None and wanted.conditions() else most

    if stored is None:
        as_written = bool(settings and settings.per_atom)
        products = select_products(order, topology, rules, max_order, as_written=as_written, max_power=wanted.max_power)
        result = _selected(products, wanted, searched)
    else:
        result = _filtered(stored, wanted, searched)
    _check_size(result, most, "Narrow them, give a `limit`," if kept is None else "Narrow them")
    experiment = settings.experiment([product.topology for product in result.products]) if settings else None
    if experiment:
        result = with_values(result, experiment, rtol, processes)
    if result.merged and result.physics and isinstance(result.physics.rabi, tuple):
        raise InputError("merge: with per-atom parameters the merged diagrams do not have equal values.")
    if kept is not None:
        if kept > written:
            _check_size(result, written, "Lower `top`,")
        result = ranked(result, kept, experiment, rtol, processes, progress)
    _write(result, outputs, progress, fragment=bool(fragment))
    return result


def ranked_list(
    allowed: bool | None = True, top: int | str | None = None, order: Orders = None, **options: Any
) -> Catalog:
    """The ranking behind a list. Without `top` it keeps all."""
    return catalog(order, top=_ALL if top is None else top, forbidden=not allowed, **options)


def _checked_top(top: int | str, wanted: Filter, has_values: bool) -> int:
    number = integer("top", top, least=1)
    if not has_values:
        raise InputError("top: diagrams are ranked by their values, so `rabi` or `saturation` is needed.")
    if wanted.allowed is None:
        raise InputError("forbidden diagrams have no value to be ranked by. Ask for the allowed ones alone.")
    return wanted.at_most(number)


def _check_size(result: Catalog, most: int, advice: str) -> None:
    if result.at_most > most and next(islice(result, most, None), None) is not None:
        raise LimitError(
            f"more than the limit of {most:,} diagrams pass the filters, of {result.at_most:,}. "
            f"{advice} or raise `max_diagrams`."
        )


def _selected(products: list[Product], wanted: Filter, most: int) -> Catalog:
    select(products, wanted, most)  # Refuses now, and not on the first pass.
    diagrams, passing = partial(select, products, wanted, most), wanted.size(products)
    return Catalog(
        products=tuple(products),
        entries=partial(_without_values, diagrams),
        diagrams=diagrams,
        at_most=wanted.at_most(passing),
        merged=wanted.merge,
        left_out=(*of_a_selection(products, with_forbidden=wanted.allowed is None), *by_a_filter(wanted, passing)),
    )


def _write(result: Catalog, outputs: list[Path], progress: Progress | None, *, fragment: bool) -> None:
    valued = [path for path in outputs if not format_for(path, Setup()).is_program]
    if result.physics and len(valued) > 1 and result.at_most * len(result.physics.nu) <= _MAX_HELD:
        result = replace(result, **listed(list(reported(result.entries(), result.at_most, "values", progress))))
    for path in outputs:
        write_catalog(result, path, progress, fragment=fragment)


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
    kept = stored.physics._asdict() | _arguments_of(stored.setup) if stored is not None and stored.physics else {}
    if "saturation" in given:
        kept.pop("rabi", None)
    if given.keys() & {"transition", "scheme", "dephasing", "pump"}:
        earlier = kept.pop("scheme", None)
        if "transition" not in given:
            kept = {key: value for key, value in kept.items() if key not in ("transition", "channel", "larmor", "link")}
        if earlier and not given.keys() & {"transition", "scheme"}:
            rates = {key: earlier.parameters.get(key) for key in ("dephasing", "pump")}
            kept |= rates if earlier == two_levels(**rates) else {"scheme": earlier}
    return Settings.parse(**kept | given)


def _arguments_of(setup: Setup) -> dict[str, Any]:
    return {key: getattr(setup, key) for key in (*SETUP_KEYS, "scheme")}


def _filtered(stored: Catalog, wanted: Filter, most: int) -> Catalog:
    wanted.check_size(stored.at_most, most)
    return replace(
        stored,
        entries=partial(_passing, stored.entries, wanted),
        diagrams=partial(_passing_diagrams, stored.diagrams, wanted),
        at_most=wanted.at_most(stored.at_most),
        merged=stored.merged or wanted.merge,
        left_out=tuple(dict.fromkeys((*stored.left_out, *by_a_filter(wanted, stored.at_most)))),
    )


# A catalog holds these as partial functions, which pickle where a closure would not.
def _without_values(diagrams: Callable[[], Iterator[Diagram]]) -> Iterator[Entry]:
    return ((diagram, None) for diagram in diagrams())


def _passing(entries: Callable[[], Iterator[Entry]], wanted: Filter) -> Iterator[Entry]:
    return wanted.apply(entries(), itemgetter(0))


def _passing_diagrams(diagrams: Callable[[], Iterator[Diagram]], wanted: Filter) -> Iterator[Diagram]:
    return wanted.apply(diagrams(), lambda diagram: diagram)


_evaluated = evaluated  # Released pickles have this name.
