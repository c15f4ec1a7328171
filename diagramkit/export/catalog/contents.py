"""This module defines the catalog, which is a selection of diagrams that may have values."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat, zip_longest
from typing import TYPE_CHECKING, Any

from diagramkit.combiner.counting import Count, count_product, loop_numbers
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import MAX_DIAGRAMS
from diagramkit.combiner.integrand import Integrand
from diagramkit.combiner.packed.diagram import PackedDiagram
from diagramkit.combiner.recorded import Recorded
from diagramkit.combiner.rules import can_be_counted, in_force, is_the_papers
from diagramkit.errors import InputError
from diagramkit.export.catalog.omissions import sentence
from diagramkit.export.catalog.parameters import Physics, laser_in_words, model_in_words, physics_document
from diagramkit.export.catalog.ranking import Ranking, Share, ranking_document
from diagramkit.export.catalog.rows import column_names, data_frame, graph_cells, omission_cells, row_of
from diagramkit.export.catalog.stored_rules import rule_document, rules_sentence, without_code
from diagramkit.export.model import integrand_for, polarisations_of
from diagramkit.export.wording import contribution_text, rest_sentence
from diagramkit.graph.checks import freeze, require, require_integer
from diagramkit.graph.diagram import Product
from diagramkit.graph.display import Displayable
from diagramkit.graph.orders import APART
from diagramkit.graph.rule import Rule
from diagramkit.physics.schemes import MAX_STATED
from diagramkit.physics.setup import Setup, has_leading_powers
from diagramkit.results import Value

if TYPE_CHECKING:
    import pandas as pd

Entry = tuple[Diagram, Value | None]

_ALWAYS_COUNTED = 10_000
"""A rule in Python is tried on so many diagrams to count them, or on twice as many as the catalog may have."""


def listed(entries: list[Entry]) -> dict[str, Any]:
    """Return the fields `entries` and `diagrams` of a catalog that is held in memory."""
    return {"entries": entries.__iter__, "diagrams": [diagram for diagram, _ in entries].__iter__}


def under(rules: tuple[Rule, ...], entries: Iterable[Entry]) -> Iterator[Entry]:
    """Put the diagrams under these rules of the user's. One that they forbid loses its value."""
    products: dict[Product, Product] = {}
    for diagram, value in entries:
        if diagram.product not in products:
            products[diagram.product] = diagram.product.under(rules)
        judged = PackedDiagram(products[diagram.product], diagram.terms)
        yield judged, value if judged.allowed else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Catalog(Displayable):
    """A catalog lists diagrams in a fixed order. They are made anew, one at a time, on each pass through it.

    `entries()` pairs each with its value, which is None without `physics` and for a forbidden diagram.
    In a `merged` catalog each diagram stands for `symmetry_factor` of them. `left_out` says in words what is missing
    of its orders, and `rules` are those in force. A catalog that was made with `top` has a `ranking`, and `shares()`.
    """

    products: tuple[Product, ...] = field(repr=False)
    entries: Callable[[], Iterator[Entry]] = field(repr=False)
    diagrams: Callable[[], Iterator[Diagram]] = field(repr=False)
    at_most: int
    """This bound on the number of diagrams is known without a pass."""
    physics: Physics | None = None
    merged: bool = False
    setup: Setup = field(default_factory=Setup)
    """The integrands and the values hold for the atom and the channel of this setup."""
    left_out: tuple[str, ...] = field(default=(), repr=False)
    ranking: Ranking | None = field(default=None, repr=False)
    stored_counts: tuple[Count, ...] | None = field(default=None, repr=False)
    """A file holds the counts under a rule in Python, since they cannot be found again without its code."""

    def __post_init__(self) -> None:
        freeze(self, "products", Product)
        require_integer("at_most", self.at_most)
        for name, given in (("entries", self.entries), ("diagrams", self.diagrams)):
            require(callable(given), name, "a function that starts a pass through them", given)

    def __iter__(self) -> Iterator[Diagram]:
        return self.diagrams()

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Catalog):
            return NotImplemented
        alike = all(getattr(self, key) == getattr(other, key) for key in ("products", "physics", "setup", "merged"))
        if not alike or list(map(rule_document, self.rules)) != list(map(rule_document, other.rules)):
            return False
        pairs = zip_longest(self.entries(), other.entries())
        return all(a == b and a[0].forbidden_by == b[0].forbidden_by for a, b in pairs)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle a catalog as lazy as it is. If `where` or a rule does not pickle, store entries and verdicts."""
        try:
            pickle.dumps((self.entries, self.products))
        except (pickle.PicklingError, AttributeError, TypeError):
            return vars(self) | self._without_code()
        return vars(self)

    def _without_code(self) -> dict[str, Any]:
        """Return the fields that may hold a user's functions, with the answers of these in their place."""
        entries = list(self.entries())
        rules = without_code(self.own_rules, [diagram for diagram, _ in entries])
        fields = listed(list(under(rules, entries))) | {"products": tuple(p.under(rules) for p in self.products)}
        if not can_be_counted(rules):
            fields["stored_counts"] = self.counts
        if self.ranking:
            real_parts = {diagram.without_rules(): part for diagram, part in self.ranking.real_parts.items()}
            fields["ranking"] = self.ranking._replace(real_parts=real_parts)
        return fields

    def integrand(self, diagram: Diagram) -> Integrand | None:
        """Return a diagram's integrand for the atoms of this catalog, as its files have it.

        Args:
            diagram: One of the catalog's diagrams, or any other.

        Returns:
            The Integrand, which for real atoms has its polarisations. A forbidden diagram has None.

        Example:
            >>> strontium = dk.catalog(1, transition="0-1")
            >>> print(*map(strontium.integrand, strontium), sep="\\n")
            Σ_{a,b} <σ+>^(0)[;b] <σ->^(0)[;a] εD*[a] εD[b]
            Σ_{a,b} P^(0)(ν)[;a,b] εD*[a] εD[b]
        """
        require(isinstance(diagram, Diagram), "diagram", "a Diagram", diagram)
        return integrand_for(diagram, self.setup)

    def shares(self) -> list[Share]:
        """Return what each diagram of a ranked catalog contributes to the `total` of its `ranking`.

        Returns:
            A record for each diagram, with `diagram`, `contribution`, `share`, `running_sum` and `running_share`.

        Example:
            >>> first, second = dk.catalog(1, saturation=3, top=2).shares()
            >>> print(first.diagram, f"{first.share:.2f}", f"{second.running_sum:.3f}")
            (a2) 0.75 0.375
        """
        if len(self.orders) > 1:
            raise InputError(f"a catalog of several orders has no shares. {APART} Make one for each, with `top`.")
        if self.ranking is None:
            raise InputError("this catalog is not ranked. Make it with `top`.")
        return list(self.ranking.shares(self, merged=self.merged))

    def to_pandas(self) -> "pd.DataFrame":
        """Return the catalog as a table in memory. It needs the extra `pandas`.

        Returns:
            A row for each diagram, with the columns of the CSV that describe it. With physics, `values` holds a
            complex array for each allowed diagram. `attrs` has `merged`, `rules`, and the physics and setup.

        Example:
            >>> table = dk.catalog(2).to_pandas()
            >>> table.groupby("kind").size().to_dict()
            {'crossed': 8, 'ladder': 10}
        """
        rows = (
            row_of(diagram, value, share, self.setup) | graph_cells(diagram)
            for (diagram, value), share in with_shares(self, self.entries())
        )
        columns = column_names(with_values=bool(self.physics), with_shares=bool(self.ranking))
        physics = physics_document(self.physics, self.setup) or {}
        ranking = ranking_document(self.ranking, self.shares()) if self.ranking else None
        settings = {"merged": self.merged, "rules": list(map(rule_document, self.rules))}
        return data_frame(rows, columns, settings | physics | omission_cells(self.left_out, ranking))

    @property
    def own_rules(self) -> tuple[Rule, ...]:
        """These are the user's rules, which all its products are under."""
        return self.products[0].rules if self.products else ()

    @property
    def rules(self) -> list[Rule]:
        """These rules can forbid its diagrams. They stand in the order in which a diagram meets them."""
        return in_force(self.own_rules)

    @cached_property
    def counts(self) -> tuple[Count, ...] | None:
        """These are the counts of its whole topologies, before any filter.

        A rule in Python has to be tried on each diagram. They are None if the catalog is too small a part for that.
        """
        if any(isinstance(rule.predicate, Recorded) for rule in self.own_rules):
            return self.stored_counts
        if not can_be_counted(self.own_rules):
            size = sum(sum(loop_numbers(product.topology)) for product in self.products)
            if size > min(max(_ALWAYS_COUNTED, 2 * self.at_most), MAX_DIAGRAMS):
                return None
        return tuple(map(count_product, self.products))

    @property
    def orders(self) -> tuple[int, ...]:
        """These are the orders of scattering of its topologies, from the lowest up."""
        return tuple(sorted({product.topology.order for product in self.products}))

    @property
    def title(self) -> str:
        """This is the heading of its page and of its LaTeX document, which names its orders."""
        noun = "orders" if len(self.orders) > 1 else "order"
        return f"Diagrams of {noun} {', '.join(map(str, self.orders))}"

    @property
    def model(self) -> str | None:
        """This text names the atoms and the units. It is None if neither an atom nor a laser was given."""
        return model_in_words(self.physics, self.setup)

    @property
    def legend(self) -> str | None:
        """These sentences say what the indices and the tensors of its integrands are. Only real atoms have any."""
        polarisations = polarisations_of(self.setup)
        return polarisations.legend() if polarisations else None

    @property
    def notes(self) -> str:
        """These sentences say what a reader has to know of the numbers beside the diagrams."""
        unit = "" if self.model else ", in units of half the decay rate"
        notes = [f"Frequencies are counted from the laser's{unit}."]
        if self.merged:
            notes.append("Diagrams that differ by a tree automorphism are merged.")
        if self.physics:
            laser = laser_in_words(self.physics)
            notes.append(f"Values are complex and carry no weight, at {laser}. Model: {self.model}.")
        elif self.model:
            notes.append(f"Model: {self.model}.")
        if not has_leading_powers(self.setup):
            notes.append("Leading powers are not given, since those of the paper's atom do not hold for this one.")
        scheme = self.setup.scheme
        if scheme and len(scheme.parameters) > MAX_STATED:
            notes.append(f"The scheme has {', '.join(f'{k} = {v:.6g}' for k, v in scheme.parameters.items())}.")
        if not is_the_papers(self.own_rules):
            notes.append(rules_sentence(self.rules))
            if self.physics:
                notes.append("Only what the rules allow has a value, so a sum is a part of its order.")
        if self.left_out:
            notes.append(sentence(self.left_out))
        if ranking := self.ranking:
            notes.append(
                "Diagrams are ranked by their contribution, which is the weight times the real part of the total."
            )
            total = contribution_text(ranking.total, ranking.error)
            notes.append(f"Shares are of {total}, the sum of all {ranking.ranked:,} that were ranked.")
            if len(shares := self.shares()) < ranking.ranked:
                notes.append(rest_sentence(ranking, shares))
        return " ".join(notes)


def with_shares(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[tuple[Entry, Share | None]]:
    """Pair each entry of a catalog with its share, which is None unless the catalog is ranked."""
    shares: Iterable[Share | None] = catalog.shares() if catalog.ranking else repeat(None)
    return zip(entries, shares, strict=False)
