"""This function makes the catalog of a selection, or converts a stored one."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from diagramkit.api.storage import load
from diagramkit.combiner.enumeration import MAX_DIAGRAMS
from diagramkit.combiner.filters import Filter
from diagramkit.errors import InputError
from diagramkit.export.catalog.contents import Catalog, listed
from diagramkit.export.catalog.files import format_for, write_catalog
from diagramkit.export.catalog.latex import LatexForm
from diagramkit.export.catalog.selections import check_size, filtered, selected, under_further_rules
from diagramkit.export.catalog.values import ranked, reported, with_values
from diagramkit.options.catalogs import check_leading_power, read_catalog_physics, read_further_rules, read_top
from diagramkit.options.commands import RTOL, CatalogOptions, Diagrams, DiagramsOptions
from diagramkit.options.groups import Physics
from diagramkit.options.running import read_jobs, read_progress, read_tolerance
from diagramkit.options.selection import read_filter, read_max_diagrams, select_products
from diagramkit.options.signatures import takes
from diagramkit.parallel.workers import Progress
from diagramkit.parsing.arguments import optional_paths
from diagramkit.physics.setup import Setup

MAX_WITH_VALUES, MAX_RANKED = 10_000, 100_000
_ALL = 10**12
_MAX_HELD = 20_000_000
"""Values of up to so many numbers in all are computed once for several outputs."""


@takes(CatalogOptions)
def catalog(options: CatalogOptions) -> Catalog:
    """Collect the diagrams of a selection or of a stored catalog. Given a laser, each allowed one gets its value.

    The integrands are those of the atom that is named, with or without a laser.

    Returns:
        A lazy Catalog. It iterates over its diagrams, and `entries()` pairs each with its Value or None.

    Example:
        >>> found = dk.catalog(2, kind="crossed", forbidden=True, output=["double.json", "double.html"])
        >>> len(list(found)), [diagram.label for diagram in found if not diagram.allowed]
        (9, ['(c2)(d2)'])
    """
    wanted = read_filter(options, allowed=_wanted_verdict(options))
    rtol, jobs, progress = read_tolerance(options, RTOL), read_jobs(options), read_progress(options)
    stored = _stored(options)
    stored_physics = None if stored is None else stored.physics
    stored_setup = Setup() if stored is None else stored.setup
    stored_laser = stored_physics._asdict() if stored_physics else None
    setup, settings = read_catalog_physics(options, stored_laser, stored_setup)
    check_leading_power(options, setup, has_new_values=bool(options.given(Physics)))
    outputs = optional_paths(options.output)
    latex = _latex_form(options, outputs)
    top = read_top(options, wanted, has_values=bool(settings or stored_physics))

    most_written = min((format_for(path).max_diagrams for path in outputs), default=MAX_DIAGRAMS)
    if settings and (outputs or top is None):
        most_written = min(most_written, MAX_WITH_VALUES)
    most_written = read_max_diagrams(options, most_written)
    if top is None:
        result = _chosen(options, stored, wanted, most_written, as_written=bool(settings and settings.per_atom))
        check_size(result, most_written, "Narrow them, give a `limit`,")
    else:  # All that pass are ranked, and the limit shortens the ranking.
        most_ranked = read_max_diagrams(options, MAX_RANKED)
        unlimited = replace(wanted, limit=None)
        result = _chosen(options, stored, unlimited, most_ranked, as_written=bool(settings and settings.per_atom))
        check_size(result, most_ranked, "Narrow them")

    experiment = settings.experiment([product.topology for product in result.products]) if settings else None
    result = with_values(result, experiment, rtol, jobs) if experiment else replace(result, setup=setup)
    if result.merged and result.physics and isinstance(result.physics.rabi, tuple):
        raise InputError("merge: with per-atom parameters the merged diagrams do not have equal values.")
    if top is not None:
        if top > most_written:
            check_size(result, most_written, "Lower `top`,")
        result = ranked(result, top, experiment, rtol, jobs, progress)
    _write(result, outputs, progress, latex)
    return result


def ranked_list(options: DiagramsOptions) -> Catalog:
    """Return the ranking behind a list. Without `top` it keeps all."""
    given: dict[str, Any] = {"top": _ALL} | options.given(Diagrams)
    return catalog(**given, forbidden=not options.allowed)


def _wanted_verdict(options: CatalogOptions) -> bool | None:
    """Return whether the diagrams are to be allowed, or None if the forbidden ones come too."""
    if options.only_forbidden:
        return False
    return None if options.forbidden else True


def _latex_form(options: CatalogOptions, outputs: list[Path]) -> LatexForm:
    for name in ("fragment", "bare", "label_prefix"):
        if getattr(options, name) and not any(path.suffix.lower() == ".tex" for path in outputs):
            raise InputError(f"{name}: an `output` that ends in .tex is needed.")
    return LatexForm(bool(options.fragment), bool(options.bare), options.label_prefix)


def _stored(options: CatalogOptions) -> Catalog | None:
    source: Any = options.source
    if source is None:
        return None
    if options.order is not None or options.topology is not None:
        raise InputError("source: a stored catalog has its own topologies and names. Leave out order and topology.")
    stored = source if isinstance(source, Catalog) else load(source)
    if not isinstance(stored, Catalog):
        raise InputError(f"{source}: a catalog is needed, and this file holds a {type(stored).__name__.lower()}.")
    asks_for_forbidden = options.forbidden or options.only_forbidden
    if options.rules is not None:
        keep = asks_for_forbidden or not all(diagram.allowed for diagram in stored)
        stored = under_further_rules(stored, read_further_rules(options, stored.products), keep_forbidden=keep)
    if asks_for_forbidden and all(diagram.allowed for diagram in stored):
        option = "only_forbidden" if options.only_forbidden else "forbidden"
        raise InputError(f"{option}: {source} holds no forbidden diagram. Make a catalog from a selection instead.")
    return stored


def _chosen(options: CatalogOptions, stored: Catalog | None, wanted: Filter, most: int, *, as_written: bool) -> Catalog:
    """Return the diagrams that pass. A filter may go through more than `most`, unless the user has set that limit."""
    may_drop = wanted.conditions() or options.only_forbidden or options.rules is not None
    searched = MAX_DIAGRAMS if options.max_diagrams is None and may_drop else most
    if stored is not None:
        return filtered(stored, wanted, searched)
    return selected(select_products(options, as_written=as_written, max_power=wanted.max_power), wanted, searched)


def _write(result: Catalog, outputs: list[Path], progress: Progress | None, latex: LatexForm) -> None:
    valued = [path for path in outputs if not format_for(path).is_program]
    if result.physics and len(valued) > 1 and result.at_most * len(result.physics.nu) <= _MAX_HELD:
        result = replace(result, **listed(list(reported(result.entries(), result.at_most, "values", progress))))
    for path in outputs:
        write_catalog(result, path, progress, latex=latex)
