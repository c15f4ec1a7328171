"""A terminal and a notebook show a list in the same words, which a table of this module holds."""

from collections.abc import Sequence
from typing import NamedTuple

from diagramkit.combiner.diagram import Diagram
from diagramkit.export.catalog.ranking import Ranking, Share
from diagramkit.export.notebook.tables import MAX_ROWS, cut_note, paragraph, text_table
from diagramkit.export.wording import contribution_text, percent, rest_sentence


class Table(NamedTuple):
    """A table has lines of text `above` and `below` it. Its first `text_columns` are set left."""

    above: Sequence[str]
    header: list[str]
    rows: list[list[str]]
    text_columns: int
    below: Sequence[str]

    def html(self) -> str:
        """Return the first rows for a notebook. The classes keep MathJax from reading a user's name as TeX."""
        above, below = ("".join(paragraph(line) for line in lines if line) for lines in (self.above, self.below))
        table = text_table(self.header, self.rows[:MAX_ROWS], self.text_columns)
        note = cut_note(MAX_ROWS, len(self.rows), "rows")
        return f'<div class="tex2jax_ignore mathjax_ignore">{above}{table}{note}{below}</div>'


def label_of(diagram: Diagram, *, merged: bool) -> str:
    """Return a diagram's label, and if it is merged the number of diagrams that it stands for."""
    return f"{diagram.label} x{diagram.symmetry_factor}" if merged else diagram.label


def with_share(part: float, error: float, share: float | None) -> list[str]:
    """Return the cells of a contribution and its share. One that is zero within its error has no share."""
    return [contribution_text(part, error), percent(share) if abs(part) > error else ""]


def sum_sentence(number: int, total: str) -> str:
    """Say what so many diagrams add up to."""
    return f"The one diagram gives {total}." if number == 1 else f"All {number:,} diagrams add up to {total}."


def closing_of(ranking: Ranking, shares: list[Share]) -> str:
    """Say what all ranked diagrams add up to, and how much of that is not among the `shares`."""
    closing = sum_sentence(ranking.ranked, contribution_text(ranking.total, ranking.error))
    return f"{closing} {rest_sentence(ranking, shares)}" if len(shares) < ranking.ranked else closing
