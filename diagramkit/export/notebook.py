"""This module shows diagrams, catalogs and results in a notebook."""

import base64
from html import escape
from itertools import islice

from diagramkit.combiner.diagram import Diagram
from diagramkit.export.cards import card
from diagramkit.export.catalog.contents import Catalog, Entry
from diagramkit.export.drawing.layout import MAX_ATOMS
from diagramkit.export.figures import figure_bytes
from diagramkit.export.model import has_leading_powers
from diagramkit.export.plots import plot
from diagramkit.results import Result

MAX_DRAWN = 20


def to_html(shown: object) -> str:
    """Return the card of a diagram, the first cards of a catalog, or the plot of a result."""
    if isinstance(shown, Diagram):
        return _card((shown, None))
    if isinstance(shown, Catalog):
        first = list(islice(shown.entries(), MAX_DRAWN + 1))
        power = has_leading_powers(shown.setup)
        cards = "".join(_card(entry, merged=shown.merged, power=power) for entry in first[:MAX_DRAWN])
        if len(first) > MAX_DRAWN:
            cards += f"<p>The first {MAX_DRAWN} diagrams are shown. Save the catalog as .html to see all.</p>"
        return f"<p><b>{shown.title}</b>. {escape(shown.notes)}</p>{cards}"
    if isinstance(shown, Result):
        picture = base64.b64encode(figure_bytes(plot(shown), ".svg")).decode()
        return f'<img alt="{escape(repr(shown))}" style="max-width:100%" src="data:image/svg+xml;base64,{picture}">'
    return escape(repr(shown))


def _card(entry: Entry, *, merged: bool = False, power: bool = True) -> str:
    is_drawn = entry[0].topology.order <= MAX_ATOMS
    content = card(entry, merged=merged, power=power) if is_drawn else escape(repr(entry[0]))
    return f'<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:center">{content}</div>'
