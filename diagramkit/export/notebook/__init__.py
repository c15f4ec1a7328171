"""This package shows objects in a notebook.

The HTML sets no colours, so that it follows the notebook's theme. Only pictures bring their own white ground.
"""

from html import escape
from typing import Any

from diagramkit.combiner.counting import Count
from diagramkit.combiner.naming import NeededBlock
from diagramkit.combiner.totals import Total
from diagramkit.export.notebook import counts
from diagramkit.graph.topology import Topology

MAX_DRAWN = 20


def to_html(shown: object) -> str:
    """Return the table or the picture of an object. Its classes keep MathJax from reading a user's name as TeX."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{_content(shown)}</div>'


def _content(shown: object) -> str:
    """Choose how to show an object. The imports are late, so that counts do without numpy."""
    rows: list[Any] = shown if isinstance(shown, list) else [shown]
    if all(isinstance(row, Count) for row in rows) or all(isinstance(row, Total) for row in rows):
        return counts.counts_html(rows, getattr(shown, "left_out", ()))
    if all(isinstance(row, Topology) for row in rows):
        from diagramkit.export.notebook.pictures import topologies_html

        return topologies_html(rows, MAX_DRAWN)
    if all(isinstance(row, NeededBlock) for row in rows):
        from diagramkit.export.notebook.pictures import blocks_html

        return blocks_html(rows, MAX_DRAWN)
    from diagramkit.export.notebook.diagrams import diagrams_html

    return diagrams_html(shown, MAX_DRAWN) or f"<pre>{escape(repr(shown))}</pre>"
