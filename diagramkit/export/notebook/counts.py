"""This module shows counts of diagrams in a notebook."""

from collections.abc import Sequence
from typing import Any

from diagramkit.combiner.counting import Count
from diagramkit.combiner.totals import Total, add_up
from diagramkit.export.catalog.omissions import sentence
from diagramkit.export.count_tables import rules_to_name
from diagramkit.export.notebook.tables import MAX_ROWS, cut_note, paragraph, text_table


def counts_html(rows: Sequence[Any], left_out: Sequence[str]) -> str:
    """Return a table of Counts with their totals below it, or a table of Totals, and say what is left out."""
    if not rows:
        html = paragraph("The list is empty.")
    elif isinstance(rows[0], Total):
        html = _totals(rows)
    else:
        texts = ["topology", "name", "blocks", "kind"] if any(count.name for count in rows) else ["topology", "kind"]
        html = _table(rows, texts, ["weight", "products"]) + cut_note(MAX_ROWS, len(rows), "topologies")
        if len(rows) > 1:
            html += _totals(add_up(rows))
    return html + paragraph(sentence(left_out)) if left_out else html


def _totals(totals: Sequence[Total]) -> str:
    html = _table(totals, ["order", "kind"], ["topologies", "weight", "products"])
    return html + cut_note(MAX_ROWS, len(totals), "totals")


def _table(rows: Sequence[Count | Total], texts: list[str], numbers: list[str]) -> str:
    """Return the first rows with these fields. Unless the loop rule stands alone, each rule gets a column."""
    rules = rules_to_name(rows)
    cells = []
    for row in rows[:MAX_ROWS]:
        counted = [getattr(row, key) for key in numbers]
        counted += [row.forbidden, *(row.forbidden_by.get(rule, 0) for rule in rules), row.allowed]
        cells.append([str(getattr(row, key) or "") for key in texts] + [f"{number:,}" for number in counted])
    return text_table(
        [*texts, *numbers, "forbidden", *(f'by "{rule}"' for rule in rules), "allowed"], cells, len(texts)
    )
