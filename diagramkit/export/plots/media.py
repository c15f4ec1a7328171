"""The plot of a medium: its cone, and the spectra in the backward direction."""

from typing import TYPE_CHECKING

import numpy as np

from diagramkit.evaluate.results.media import Medium
from diagramkit.evaluate.results.slabs import amplifies
from diagramkit.export.figures import new_figure
from diagramkit.export.plots.parts import BETWEEN_FACTS, ENHANCEMENT, LINES, Unit, curve, dress, heading
from diagramkit.export.plots.spectra import draw_total, label_spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(axes: "Axes", result: Medium) -> None:
    """The cone."""
    _cone(axes, result, _title(result))


def figure(result: Medium) -> "Figure":
    page = new_figure(10, 4.3)
    left, right = page.subplots(1, 2)
    _cone(left, result, "cone")
    for kind, line in LINES.items():
        draw_total(right, result, getattr(result, kind), kind, line)
    label_spectrum(right, result, "backward direction" if result.rabi else "backward direction: weak light is elastic")
    right.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)
    page.suptitle(_title(result), wrap=True)
    return page


def _cone(axes: "Axes", result: Medium, title: str) -> None:
    """On both sides of 0. A point of a sweep may have only the tip."""
    cone = result.cone
    angles, factors = (cone.angle, cone.enhancement) if len(cone.angle) else ([0], [result.enhancement])
    sides, chosen = np.unique([np.negative(angles), angles], return_index=True)
    curve(axes, sides + 0.0, np.tile(factors, 2)[chosen], label=_setting(result))
    dress(axes, r"angle $k\,l_0\theta$", ENHANCEMENT, title, level=1)


def _setting(result: Medium) -> str:
    unit = Unit.of(result)
    return BETWEEN_FACTS.join(
        unit.equation(name, getattr(result, name)) for name in ("thickness", "saturation", "detuning")
    )


def _title(result: Medium) -> str:
    title = heading(result, _setting(result))
    if amplifies(result):
        title += f"\nthe atoms amplify: flattest {result.flattest:.2g}, flattest_error {result.flattest_error:.0e}"
    return title
