"""This module shows diagrams, catalogs, values and results in a notebook."""

import base64
from html import escape
from itertools import islice

from diagramkit.combiner.diagram import Diagram
from diagramkit.export.cards import card
from diagramkit.export.catalog.contents import Catalog, Entry, with_shares
from diagramkit.export.catalog.ranking import total_error
from diagramkit.export.drawing.layout import MAX_ATOMS
from diagramkit.export.drawing.spectrum import spectrum_scene
from diagramkit.export.drawing.svg import to_svg
from diagramkit.export.figures import figure_bytes
from diagramkit.export.notebook.tables import MAX_ROWS, cut_note, paragraph, text_table
from diagramkit.export.plots import plot
from diagramkit.export.wording import (
    is_plotted,
    plot_caption,
    share_line,
    spectrum_rows,
    total_text,
    verification_table,
)
from diagramkit.physics.setup import Setup
from diagramkit.results import Result, Value
from diagramkit.results.verification import Verification


def diagrams_html(shown: object, most: int) -> str | None:
    """Return the card of a diagram, the first cards of a catalog, the table of a value or a verification, or a plot."""
    if isinstance(shown, Diagram):
        return _card((shown, None), Setup())
    if isinstance(shown, Catalog):
        return _catalog(shown, most)
    if isinstance(shown, Value):
        return _value(shown)
    if isinstance(shown, Verification):
        return _verification(shown)
    if isinstance(shown, Result):
        picture = base64.b64encode(figure_bytes(plot(shown), ".svg")).decode()
        return f'<img alt="{escape(repr(shown))}" style="max-width:100%" src="data:image/svg+xml;base64,{picture}">'
    return None


def _catalog(catalog: Catalog, most: int) -> str:
    first = list(islice(catalog.entries(), most + 1))
    html = f"<p><b>{catalog.title}</b>. {escape(catalog.notes)}</p>"
    if catalog.legend:
        html += paragraph(catalog.legend)
    for (diagram, value), share in with_shares(catalog, first[:most]):
        line = ""
        if share and catalog.ranking and value is not None:
            line = share_line(share, total_error(diagram, value, merged=catalog.merged), catalog.ranking)
        html += _card((diagram, value), catalog.setup, merged=catalog.merged, share=line)
    if len(first) > most:
        html += paragraph(f"The first {most} diagrams are shown. Save the catalog as .html to see all.")
    return html


def _card(entry: Entry, setup: Setup, *, merged: bool = False, share: str = "") -> str:
    is_drawn = entry[0].topology.order <= MAX_ATOMS
    content = card(entry, setup, merged=merged, share=share) if is_drawn else escape(repr(entry[0]))
    return f'<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:center">{content}</div>'


def _value(value: Value) -> str:
    """Return the total, and the values as a table or a plot. That of an elastic diagram is its only value."""
    is_elastic = value.nu.tolist() == [0] and value.values[0] == value.total
    what = "Value" if is_elastic else "Integral over ν"
    html = paragraph(f"{what}, without weight: {total_text(value)} (relative error {value.error:.0e})")
    if is_plotted(value):
        return f"{html}{paragraph(f'The values {plot_caption(value)}')}{to_svg(spectrum_scene(value))}"
    if len(value.nu) and not is_elastic:
        html += text_table(["ν", "real", "imaginary"], spectrum_rows(value), 0)
    return html


def _verification(result: Verification) -> str:
    headings, rows = verification_table(result)
    outcome = "The methods agree" if result.ok else "The methods do not agree"
    return (
        f"<p><b>{outcome}</b> at rtol {result.rtol:g}. Each has this relative deviation from the master equation.</p>"
        + text_table(headings, rows[:MAX_ROWS], 2)
        + cut_note(MAX_ROWS, len(rows), "topologies")
        + "<br>".join(f"<small>{escape(line)}</small>" for line in result.model)
    )
