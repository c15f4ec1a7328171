"""This module lets a result share its axes with others.

Its curves get the user's line style, and all results have one legend and a title that is true of them all.
"""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from diagramkit.errors import InputError
from diagramkit.export.figures import literal
from diagramkit.export.plots.parts import BETWEEN_FACTS, curves_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_LEGEND_WIDTH = 36
"""A line of the legend that says what a part leaves out has at most so many letters."""


@contextmanager
def overlay(axes: "Axes", style: dict[str, Any], left_out: Sequence[str] = ()) -> Iterator[None]:
    """Give the properties in `style` to the curves that are drawn within, and then renew the title and the legend.

    The curves of a part say so in the legend, since a title that is shared with a whole cannot.
    """
    from matplotlib.lines import Line2D

    style = {key: value for key, value in style.items() if value is not None}
    try:
        Line2D([], []).set(**style)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"plot: properties of a matplotlib line are needed: {error}") from None
    earlier, title, label = curves_on(axes), axes.get_title(), style.pop("label", None)
    yield
    curves = curves_on(axes)[len(earlier) :]
    _restyle(curves, label, style)
    if left_out:
        _mark_as_a_part(curves, left_out if label is None else ())
    if earlier and title:
        axes.set_title(_shared(title, axes.get_title()), wrap=True)
    if (earlier or left_out or label is not None) and axes.get_legend_handles_labels()[0]:
        axes.legend()


def _restyle(curves: list["Line2D"], label: object, style: dict[str, Any]) -> None:
    """Apply the style and the label to the curves. Curves that the style would make alike get paler one by one."""
    seen = Counter[str]()
    for line in curves:
        line.set(**style)
        if label is not None:
            line.set_label(f"{label}, {line.get_label()}" if len(curves) > 1 else label)
        look = f"{line.get_color()} {line.get_linestyle()}"
        if style and seen[look]:
            line.set_alpha(style.get("alpha", 1) / (1 + seen[look]))
        seen[look] += 1


def _mark_as_a_part(curves: list["Line2D"], left_out: Sequence[str]) -> None:
    """Add to the name of each curve that it is a part, and below the first one the phrases for what is `left_out`."""
    for line in curves:
        name, *details = str(line.get_label()).split("\n")
        if left_out and line is curves[0]:
            details += map(literal, textwrap.wrap(f"left out: {'; '.join(left_out)}", _LEGEND_WIDTH))
        line.set_label("\n".join([f"{name} (part)", *details]))


def _shared(first: str, second: str) -> str:
    """Return a title of the facts that stand in both titles."""
    known = first.replace("\n", BETWEEN_FACTS).split(BETWEEN_FACTS)
    lines = []
    for line in second.splitlines():
        facts = [fact for fact in line.split(BETWEEN_FACTS) if fact in known]
        if facts:
            lines.append(BETWEEN_FACTS.join(facts))
    return "\n".join(lines)
