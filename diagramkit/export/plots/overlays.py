"""This module lets a result share its axes with others.

Its curves get the user's line style, and all results have one legend and a title that is true of them all.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from diagramkit.errors import InputError
from diagramkit.export.plots.parts import BETWEEN_FACTS, curves_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D


@contextmanager
def overlay(axes: "Axes", style: dict[str, Any]) -> Iterator[None]:
    """Give the properties in `style` to the curves that are drawn within, and then renew the title and the legend."""
    from matplotlib.lines import Line2D

    style = {key: value for key, value in style.items() if value is not None}
    try:
        Line2D([], []).set(**style)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"plot: properties of a matplotlib line are needed: {error}") from None
    earlier, title, label = curves_on(axes), axes.get_title(), style.pop("label", None)
    yield
    _restyle(curves_on(axes)[len(earlier) :], label, style)
    if earlier and title:
        axes.set_title(_shared(title, axes.get_title()), wrap=True)
    if (earlier or label is not None) and axes.get_legend_handles_labels()[0]:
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


def _shared(first: str, second: str) -> str:
    """Return a title of the facts that stand in both titles."""
    known = first.replace("\n", BETWEEN_FACTS).split(BETWEEN_FACTS)
    lines = []
    for line in second.splitlines():
        facts = [fact for fact in line.split(BETWEEN_FACTS) if fact in known]
        if facts:
            lines.append(BETWEEN_FACTS.join(facts))
    return "\n".join(lines)
