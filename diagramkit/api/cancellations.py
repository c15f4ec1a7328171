"""A list shows how its diagrams cancel: in groups with their contributions, or by leading terms at strong drive."""

from dataclasses import replace
from itertools import islice

from diagramkit.api.catalogs import ranked_list
from diagramkit.combiner.enumeration import MAX_DIAGRAMS
from diagramkit.combiner.filters import Filter
from diagramkit.errors import InputError, LimitError
from diagramkit.export.catalog.omissions import by_rules
from diagramkit.export.catalog.ranking import check_one_order, multiplicity
from diagramkit.export.catalog.selections import selected
from diagramkit.export.lists.groups import Groups, ascending, grouped, with_contributions, with_leading_terms
from diagramkit.export.lists.strong_drive import ExactSums, StrongDrive
from diagramkit.export.model import model_of_atoms
from diagramkit.options.catalogs import check_leading_power, read_top
from diagramkit.options.commands import DiagramsOptions
from diagramkit.options.declaration import because
from diagramkit.options.groups import Physics, Ranking
from diagramkit.options.running import read_workers
from diagramkit.options.selection import read_max_diagrams, select_products
from diagramkit.options.settings import read_physics
from diagramkit.physics.setup import Setup, has_leading_powers

_NOT_AT_STRONG_DRIVE = {
    **because("`strong_drive` is the limit of an infinite drive. Leave out one of the two.", "rabi", "saturation"),
    "nu": "`strong_drive` ranks the light of all frequencies together.",
    "rtol": "`strong_drive` is exact, and so has no tolerance.",
}
_ALL = 10**12
_TOO_LONG = (
    "strong_drive: the exact light of these diagrams would take over half an hour. Ask for fewer, with `topology` or "
    "`boxes`, or rank them at a large `rabi`."
)


def groups_with_a_laser(options: DiagramsOptions, wanted: Filter, by: str) -> Groups:
    """Return the groups of all diagrams that pass, with their contributions. `top` and `limit` count groups."""
    top = _read_kept(options, wanted)
    _check_grouping(by, read_physics(options).setup)
    unlimited = {name: value for name, value in options.given().items() if name not in ("top", "limit")}
    whole = ranked_list(DiagramsOptions(**unlimited))
    assert whole.ranking
    assert whole.physics
    groups = with_contributions(grouped(whole, by, merged=wanted.merge), whole.ranking, merged=wanted.merge)
    left_out = dict.fromkeys((*whole.left_out, *by_rules(whole.products), *_all_but(top, len(groups), "group")))
    model = model_of_atoms(whole.setup, whole.physics.rabi, whole.physics.detuning).lines
    kept, powers = ascending(groups[:top]), has_leading_powers(whole.setup)
    return Groups(
        kept, by, left_out, merged=wanted.merge, ranking=whole.ranking, model=model, has_leading_powers=powers
    )


def at_strong_drive(options: DiagramsOptions, wanted: Filter, by: str | None) -> StrongDrive | Groups:
    """Rank all diagrams that pass, or their groups, by the leading terms of their contributions."""
    # These imports are late, because a ranking with a laser does without flint.
    from diagramkit.formulas.intensities import MOST_DIAGRAMS
    from diagramkit.formulas.strong_drive import ExactContributions
    from diagramkit.options.exact_atoms import read_exact_atoms

    options.refuse(_NOT_AT_STRONG_DRIVE)
    request = read_exact_atoms(options, 0 if options.detuning is None else options.detuning)
    check_leading_power(options, request.setup, has_new_values=True)
    _check_grouping(by, request.setup)
    top, merged = _read_kept(options, wanted), wanted.merge
    products = select_products(options, max_power=wanted.max_power)
    check_one_order({product.topology.order for product in products})
    most = read_max_diagrams(options, MAX_DIAGRAMS)
    try:
        whole = selected(products, replace(wanted, limit=None), most)
    except LimitError:
        if options.max_diagrams is None:  # To raise that limit would not help.
            raise LimitError(_TOO_LONG) from None
        raise
    factors = {diagram: multiplicity(diagram, merged=merged) for diagram in islice(whole, MOST_DIAGRAMS + 1)}
    with read_workers(options) as workers:
        try:
            exact = ExactContributions(factors, request, workers)
        except LimitError:
            raise LimitError(_TOO_LONG) from None
    left_out = dict.fromkeys((*whole.left_out, *by_rules(products)))
    ranked = sorted(factors, key=lambda diagram: exact.leading_terms[diagram].place)
    if by is None:
        dropped = _all_but(top, len(ranked), "contribution")
        return StrongDrive(ExactSums.of(exact, ranked[:top]), (*left_out, *dropped), merged=merged)
    groups = with_leading_terms(grouped(ranked, by, merged=merged), exact)
    kept, dropped = ascending(groups[:top]), _all_but(top, len(groups), "group")
    sums = ExactSums.of(exact, (member for group in kept for member in group.members))
    powers = has_leading_powers(request.setup)
    return Groups(
        kept, by, (*left_out, *dropped), merged=merged, ranking=sums, model=sums.model, has_leading_powers=powers
    )


def _check_grouping(by: str | None, setup: Setup) -> None:
    """Refuse groups by the leading power for atoms in which other diagrams lead."""
    if by == "leading-power" and not has_leading_powers(setup):
        raise InputError(
            "group_by: leading powers are those of the paper's atom. With a scheme or a degenerate ground level other "
            "diagrams lead at weak drive, so group by something else."
        )


def _read_kept(options: DiagramsOptions, wanted: Filter) -> int | None:
    """Return the length to which `top` or `limit` shortens a ranking."""
    has_values = bool(options.strong_drive or options.given(Physics))
    return read_top(Ranking(top=_ALL if options.top is None else options.top), wanted, has_values=has_values)


def _all_but(top: int | None, ranked: int, what: str) -> list[str]:
    """Return the phrase for what a shortened ranking leaves out, if it does."""
    if top is None or top >= ranked:
        return []
    return [f"all but the greatest {what}" if top == 1 else f"all but the {top:,} greatest {what}s"]
