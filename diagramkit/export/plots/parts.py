"""This module has what plots share: curves, legends and titles. Colours and sizes come from the style in force."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from diagramkit.export.figures import literal
from diagramkit.export.model import A_PART, model_of
from diagramkit.results import Intensity, Spectrum, Sweep
from diagramkit.results.grids import Grid
from diagramkit.results.media import MediumResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

LINES = {"ladder": "-", "crossed": "--"}
ENHANCEMENT = "enhancement $1 + C/L$"
MAX_CURVES = 10
BETWEEN_FACTS = ";  "

_MAX_MARKED = 11
_LETTERS_PER_INCH, _LINE_HEIGHT = 14, 0.15
"""These hold for small print. The height is in inches."""


def curve(axes: "Axes", x: Any, y: Any, **style: Any) -> None:
    """Draw a curve with x ascending, and mark its points if they are few.

    A point that stands alone between gaps is always marked, since it would not show at all.
    """
    order = np.argsort(x)
    x, y = np.asarray(x)[order], np.asarray(y, float)[order]
    drawn = np.pad(np.isfinite(y), 1)
    marked = drawn[1:-1]
    if len(y) > _MAX_MARKED:
        marked = marked & ~(drawn[:-2] | drawn[2:])
    if marked.any():
        style |= {"marker": "o", "markevery": marked.tolist()}
    axes.plot(x, y, **style)


def curves_on(axes: "Axes") -> list["Line2D"]:
    """Return the lines that show data, and neither the level that `dress` draws nor marks on other curves."""
    return [line for line in axes.lines if line.get_transform() == axes.transData and line.get_fillstyle() != "none"]


def dress(axes: "Axes", x_label: str, y_label: str = "", title: str = "", level: float = 0) -> None:
    """Label the axes, and draw a faint horizontal line at `level`."""
    from matplotlib import rcParams

    axes.axhline(level, color=rcParams["text.color"], alpha=0.2, linewidth=0.6, zorder=0)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, wrap=True)


def legend_below(axes: "Axes") -> None:
    axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)


def is_logarithmic(x: Any) -> bool:
    """Return whether an ascending grid crowds at its low end."""
    steps = np.diff(x)
    return bool(len(steps) > 1 and x[0] > 0 and steps[-1] > 5 * steps[0])


def few(number: int, most: int) -> Any:
    """Return at most `most` indices that are spread evenly over `number` items."""
    return np.unique(np.linspace(0, number - 1, min(number, most)).round().astype(int))


def kinds_in(result: Spectrum) -> list[str]:
    """Return those of "ladder" and "crossed" that a spectrum has."""
    return [kind for kind in LINES if any(part.kind == kind for part in result.parts)]


def scale(part: Intensity) -> str:
    """Return the power of ten that a legend puts after the name of a curve, if its numbers need one."""
    return rf" / $10^{{{part.exponent}}}$" if part.exponent else ""


def footnote(page: "Figure", lines: Iterable[str]) -> None:
    """Add small print below all panels, and let the page grow by its height."""
    width, height = page.get_size_inches()
    wrapped = [part for line in lines for part in textwrap.wrap(line, int(_LETTERS_PER_INCH * width))]
    page.set_size_inches(width, height + _LINE_HEIGHT * len(wrapped))
    page.supxlabel("\n".join(map(literal, wrapped)), x=0.01, ha="left", fontsize="small", color="0.3")


def shared_facts(curves: Sequence[Sequence[str]]) -> list[str]:
    """Return the facts that hold for every curve. They belong in the title, and the others in the legend."""
    return [fact for fact in curves[0] if all(fact in facts for facts in curves)]


def heading(result: Spectrum | MediumResult | Grid[Any], *facts: str) -> str:
    """Return a title: a line of facts, and below it the subject of the model and any missed tolerance."""
    if isinstance(result, Spectrum | Sweep) and result.left_out:
        facts = (*facts, A_PART)
    lines = (
        BETWEEN_FACTS.join(filter(None, facts)),
        literal(model_of(result).subject),
        "" if result.converged else "not converged everywhere",
    )
    return "\n".join(filter(None, lines))
