"""A catalog is made here, from some products or from a stored catalog, under a filter."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.filters import Filter, select
from diagramkit.combiner.rule_file import MAX_PATTERNS
from diagramkit.combiner.rules import patterns_among
from diagramkit.errors import InputError, LimitError
from diagramkit.export.catalog.contents import Catalog, Entry, under
from diagramkit.export.catalog.omissions import by_a_filter, by_rules, of_a_selection
from diagramkit.graph.diagram import Product
from diagramkit.graph.rule import Rule


def selected(products: list[Product], wanted: Filter, most: int) -> Catalog:
    """Return the diagrams of these products that pass. A search through more than `most` is refused."""
    select(products, wanted, most)  # Refuses now, and not on the first pass.
    diagrams, passing = partial(select, products, wanted, most), wanted.size(products)
    return Catalog(
        products=tuple(products),
        entries=partial(_without_values, diagrams),
        diagrams=diagrams,
        at_most=wanted.at_most(passing),
        merged=wanted.merge,
        left_out=(*of_a_selection(products, with_forbidden=not wanted.allowed), *_dropped_by(wanted, passing)),
    )


def filtered(stored: Catalog, wanted: Filter, most: int) -> Catalog:
    """Return the stored diagrams that pass, with any values that they have. Forbidden ones stay, asked for or not."""
    wanted.check_size(stored.at_most, most)
    if wanted.allowed is False:
        stored = _only(stored, allowed=False)
    return replace(
        stored,
        entries=partial(_passing, stored.entries, wanted),
        diagrams=partial(_passing_diagrams, stored.diagrams, wanted),
        at_most=wanted.at_most(stored.at_most),
        merged=stored.merged or wanted.merge,
        left_out=tuple(dict.fromkeys((*stored.left_out, *_dropped_by(wanted, stored.at_most)))),
    )


def under_further_rules(stored: Catalog, further: tuple[Rule, ...], *, keep_forbidden: bool) -> Catalog:
    """Return a catalog under more rules. The diagrams that they forbid are dropped, or kept without their values.

    As under a filter, shares stay those of all that were ranked. A catalog with forbidden diagrams has no ranking.
    """
    for rule in further:
        if any(rule.name == own.name and rule != own for own in stored.own_rules):
            raise InputError(f"rules: the stored catalog has another rule with the name {rule.name!r}. Rename yours.")
    new = tuple(rule for rule in further if rule not in stored.own_rules)
    if not new:
        return stored
    rules = (*stored.own_rules, *new)
    if len(patterns_among(rules)) > MAX_PATTERNS:
        raise LimitError(f"rules: with those of the stored catalog, the patterns are past the limit of {MAX_PATTERNS}.")
    result = replace(
        stored,
        products=tuple(product.under(rules) for product in stored.products),
        entries=partial(_under, rules, stored.entries),
        diagrams=partial(_diagrams_of, partial(_under, rules, partial(_without_values, stored.diagrams))),
        stored_counts=None,
        left_out=tuple(
            f"{phrase} of the earlier rules" if phrase.endswith(("forbidden diagram", "forbidden diagrams")) else phrase
            for phrase in stored.left_out
        ),
    )
    if keep_forbidden:
        return replace(result, ranking=None)
    dropped = by_rules([stored.products[0].under(new)])
    return replace(_only(result, allowed=True), left_out=(*result.left_out, *dropped))


def _only(catalog: Catalog, *, allowed: bool) -> Catalog:
    """Return the allowed diagrams of a catalog, or the forbidden ones."""
    wanted = Filter(where=partial(_has_the_verdict, allowed))
    entries, diagrams = partial(_passing, catalog.entries, wanted), partial(_passing_diagrams, catalog.diagrams, wanted)
    return replace(catalog, entries=entries, diagrams=diagrams)


def check_size(result: Catalog, most: int, advice: str) -> None:
    """Raise a LimitError if more than `most` diagrams pass."""
    if result.at_most > most and next(islice(result, most, None), None) is not None:
        raise LimitError(
            f"more than the limit of {most:,} diagrams pass the filters, of {result.at_most:,}. "
            f"{advice} or raise `max_diagrams`."
        )


def _dropped_by(wanted: Filter, passing: int) -> Iterator[str]:
    if wanted.allowed is False:
        yield "the allowed diagrams"
    yield from by_a_filter(wanted, passing)


# A catalog holds these as partial functions, which pickle where a closure would not.
def _without_values(diagrams: Callable[[], Iterator[Diagram]]) -> Iterator[Entry]:
    return ((diagram, None) for diagram in diagrams())


def _diagrams_of(entries: Callable[[], Iterator[Entry]]) -> Iterator[Diagram]:
    return (diagram for diagram, _ in entries())


def _under(rules: tuple[Rule, ...], entries: Callable[[], Iterator[Entry]]) -> Iterator[Entry]:
    return under(rules, entries())


def _has_the_verdict(allowed: bool, diagram: Diagram) -> bool:
    return diagram.allowed is allowed


def _passing(entries: Callable[[], Iterator[Entry]], wanted: Filter) -> Iterator[Entry]:
    return wanted.apply(entries(), itemgetter(0))


def _passing_diagrams(diagrams: Callable[[], Iterator[Diagram]], wanted: Filter) -> Iterator[Diagram]:
    return wanted.apply(diagrams(), lambda diagram: diagram)
