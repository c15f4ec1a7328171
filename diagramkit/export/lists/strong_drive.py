"""This module ranks diagrams by their leading terms at strong drive.

The paper names the leading diagram of each topology of three atoms, at the end of its section on inelastic spectra.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from diagramkit.combiner.diagram import Diagram
from diagramkit.export.catalog.omissions import sentence
from diagramkit.export.lists.tables import Table, label_of, sum_sentence
from diagramkit.export.wording import verdict

if TYPE_CHECKING:
    from diagramkit.formulas.strong_drive import ExactContributions, LeadingTerm


@dataclass(frozen=True)
class ExactSums:
    """These are the leading terms of the `total` of all that were `ranked`, and of the `rest` that is not listed."""

    ranked: int
    total: "LeadingTerm"
    rest: "LeadingTerm"
    detuning: Fraction
    model: tuple[str, ...]
    """These lines say for which atoms and which laser the leading terms hold."""
    leading_terms: "Mapping[Diagram, LeadingTerm]"
    """This maps each diagram that is listed to the leading term of its contribution."""

    @classmethod
    def of(cls, exact: "ExactContributions", listed: Iterable[Diagram]) -> "ExactSums":
        every = exact.leading_terms
        kept = {diagram: every[diagram] for diagram in listed}
        total, rest = exact.of_sum(every), exact.of_sum(diagram for diagram in every if diagram not in kept)
        return cls(len(every), total, rest, exact.detuning, exact.model, kept)

    @property
    def sentence(self) -> str:
        closing = sum_sentence(self.ranked, self.total.text)
        return f"{closing} Of that, {self.rest} is left out." if len(self.leading_terms) < self.ranked else closing


class StrongDrive(list[Diagram]):
    """This list holds diagrams of one order, with the greatest contribution at strong drive first.

    `strong_drive` maps each to its LeadingTerm. Its `ranking` has the number of all that were `ranked`, and the leading
    terms of their `total` and of the `rest` that is not listed. `left_out` says in words what is missing of the order.
    """

    def __init__(self, ranking: ExactSums, left_out: Iterable[str], *, merged: bool) -> None:
        super().__init__(ranking.leading_terms)
        self.strong_drive, self.ranking = ranking.leading_terms, ranking
        self.left_out, self.merged = tuple(left_out), merged

    def _repr_html_(self) -> str:
        return table_of_terms(self).html()


def table_of_terms(ranked: StrongDrive) -> Table:
    """Return a row for each diagram with its leading term, and below them what all add up to."""
    rows = [
        [
            label_of(diagram, merged=ranked.merged),
            diagram.product.name or diagram.topology.kind,
            verdict(diagram),
            ranked.strong_drive[diagram].text,
        ]
        for diagram in ranked
    ]
    header = ["diagram", "topology", "light", "leading term"]
    below = sentence(ranked.left_out), ranked.ranking.sentence
    return Table(ranked.ranking.model, header, rows, 3, below)
