"""A catalog's physics, ranking and further rules are read here. A stored one keeps what is not given anew."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from diagramkit.combiner.filters import Filter
from diagramkit.errors import InputError
from diagramkit.graph.diagram import Product
from diagramkit.graph.rule import Rule
from diagramkit.options.commands import DiagramsOptions
from diagramkit.options.groups import Filters, Laser, OwnAtom, Physics, Ranking, RuleFile
from diagramkit.options.selection import read_rules
from diagramkit.options.settings import Settings, read_atoms, read_physics
from diagramkit.parsing.arguments import integer
from diagramkit.physics.schemes import two_levels
from diagramkit.physics.setup import Setup


def read_catalog_physics(
    options: Physics, stored_laser: dict[str, Any] | None, stored: Setup
) -> tuple[Setup, Settings | None]:
    """Return the atoms, and the settings of any new values. `stored_laser` is None if there were no values."""
    given = options.given(Physics)
    if not given:
        return stored, None
    kept = (stored_laser or {}) | _kept_of_the_atoms(stored, given)
    if "saturation" in given:
        kept.pop("rabi", None)
    physics = Physics(**kept | given)
    settings = read_physics(physics) if physics.given(Laser) else None
    setup = settings.setup if settings else read_atoms(physics)
    if "atom" in kept and "field" not in given:  # A catalog stores the shifts of the field, and not its strength.
        setup = replace(setup, larmor=stored.larmor)
    return setup, replace(settings, setup=setup) if settings else None


def read_atoms_of_a_list(options: DiagramsOptions) -> Setup:
    """Return the atoms of a list that is not ranked, and refuse a filter that does not hold for them."""
    setup = read_atoms(options)
    check_leading_power(options, setup, has_new_values=True)
    return setup


def _kept_of_the_atoms(stored: Setup, given: dict[str, Any]) -> dict[str, Any]:
    """Return the options that stand for the stored atoms, less those that the `given` ones replace."""
    polarisations = {"channel": stored.channel, "link": stored.link}
    # The line width and the shifts of a species go with it.
    width = {} if stored.species else {"linewidth": stored.linewidth}
    shifts = {} if stored.species else {"larmor": stored.larmor}
    if "atom" in given:
        return polarisations
    if "transition" in given:
        return polarisations | width | shifts
    if "scheme" in given:
        return width
    if given.keys() & OwnAtom.DECLARED:
        if not stored.scheme:
            return width
        rates = {name: stored.scheme.parameters.get(name) for name in ("dephasing", "pump")}
        return width | (rates if stored.scheme == two_levels(**rates) else {"scheme": stored.scheme})
    if stored.species:
        return polarisations | {"atom": stored.species}
    return polarisations | width | shifts | {"transition": stored.transition, "scheme": stored.scheme}


def read_further_rules(options: RuleFile, stored: Iterable[Product]) -> tuple[Rule, ...]:
    """Return the rules to which a stored catalog is put. A rule file cannot rename its products."""
    known = read_rules(options)
    if known.has_own_names and any(known.product_as_written(product.topology) != product for product in stored):
        raise InputError(
            "rules: a stored catalog has its own topologies and names, and these files give others. "
            "Give a file that only forbids patterns, or make a catalog from a selection."
        )
    return known.rules


def check_leading_power(options: Filters, setup: Setup, *, has_new_values: bool) -> None:
    """Refuse the filter on the leading power for atoms in which other diagrams lead.

    `has_new_values` is true if any physics is given, and false if a stored catalog is only filtered.
    """
    if options.max_power is None:
        return
    if setup.scheme:
        raise InputError(
            "max_power: leading powers are those of the paper's atom. With a scheme, leave this filter out."
        )
    if has_new_values and setup.transition not in (None, "0-1"):
        raise InputError(
            "max_power: leading powers are those of two-level atoms. With a degenerate ground level other diagrams "
            "lead at weak drive, so leave this filter out."
        )


def read_top(options: Ranking, wanted: Filter, *, has_values: bool) -> int | None:
    """Return how many diagrams a ranking keeps, or None if there is to be no ranking."""
    if options.top is None:
        return None
    top = integer("top", options.top, least=1)
    if not has_values:
        raise InputError("top: diagrams are ranked by their values, so `rabi` or `saturation` is needed.")
    if wanted.allowed is not True:
        raise InputError("forbidden diagrams have no value to be ranked by. Ask for the allowed ones alone.")
    return wanted.at_most(top)
