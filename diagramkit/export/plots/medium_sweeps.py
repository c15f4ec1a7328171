"""This module plots a sweep of media, as the enhancement against the drive.

Points that missed their tolerance are gaps, unless the cut of a slab's flights is the cause. Those get error bars.
"""

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from diagramkit.export.figures import new_figure
from diagramkit.export.plots.parts import (
    ENHANCEMENT,
    MAX_CURVES,
    curve,
    dress,
    few,
    heading,
    is_logarithmic,
    shared_facts,
)
from diagramkit.export.plots.units import Unit
from diagramkit.results import quantity_in
from diagramkit.results.clouds import is_blurred
from diagramkit.results.media import MediumSweep
from diagramkit.results.slabs import CUT, amplifies

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RING: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 7, "fillstyle": "none", "color": "0.4"}


class _Ordinate(NamedTuple):
    """The y axis shows the reading with this `path`, times `factor`. It has a faint line at `level`."""

    path: str
    label: str
    factor: float = 1.0
    level: float = 0


class _Curves:
    """These are the points of a sweep as curves `along` one axis. Each array has a row for each curve."""

    def __init__(self, result: MediumSweep[Any]) -> None:
        grids, unit = result.axes, Unit(result)
        self._result = result
        self._readings: dict[str, Any] = {}
        self.along = result.drive if len(result.values) > 1 else max(grids, key=lambda name: len(grids[name]))
        self.x = unit.values(self.along, grids[self.along])
        across = []
        for name, values in grids.items():
            if name != self.along:
                across.append([unit.equation(name, value) for value in values])
        self.settings: Sequence[Sequence[str]] = list(product(*across))
        self.is_ringed = self._rows([amplifies(point) or point.limited_by == CUT for point in result.points])
        self.is_drawn = self._rows([point.converged or point.limited_by == CUT for point in result.points])

    def reading(self, path: str) -> Any:
        """Return a reading of all points, with NaN for those that are not drawn."""
        if path not in self._readings:
            self._readings[path] = np.where(self.is_drawn, self._rows(self._result.array(path)), np.nan)
        return self._readings[path]

    def draw(self, axes: "Axes", ordinate: _Ordinate, row: int, **style: Any) -> None:
        """Draw one curve. It gets error bars if it was sampled, or if the cut of flights moves any of its points."""
        values = self.reading(ordinate.path)[row]
        curve(axes, self.x, ordinate.factor * values, **style)
        if self._result.method == "paths" or self.is_ringed[row].any():
            errors = self.reading(f"{ordinate.path}_error")[row]
            ends = ordinate.factor * (values + np.outer([-1, 1], errors))
            axes.vlines(self.x, *ends, color=axes.lines[-1].get_color(), linewidth=0.8)

    def _rows(self, of_points: Any) -> Any:
        grids = self._result.axes
        on_grid = np.reshape(of_points, [len(values) for values in grids.values()])
        return np.moveaxis(on_grid, list(grids).index(self.along), -1).reshape(-1, len(self.x))


def draw(axes: "Axes", result: MediumSweep[Any]) -> None:
    """Draw a curve for each setting of the other axes. If the drive has one value, the longest axis takes its place."""
    curves = _Curves(result)
    ordinate = _ordinate(result, curves)
    blurred = ordinate.path == "enhancement" and is_blurred(result.points[0])
    shared = shared_facts(curves.settings)
    shown = few(len(curves.settings), MAX_CURVES)
    for row in shown:
        facts = [fact for fact in curves.settings[row] if fact not in shared]
        curves.draw(axes, ordinate, row, label=", ".join([*facts, "sharp"] if blurred else facts))
        if blurred and np.isfinite(curves.reading("blurred_enhancement")).any():
            style = {"label": ", ".join([*facts, "blurred"]), "color": axes.lines[-1].get_color(), "linestyle": "--"}
            curves.draw(axes, ordinate._replace(path="blurred_enhancement"), row, **style)
        ringed = curves.is_ringed[row]
        if ringed.any():
            axes.plot(curves.x[ringed], ordinate.factor * curves.reading(ordinate.path)[row][ringed], **_RING)
    if (curves.is_ringed & curves.is_drawn)[shown].any():
        axes.plot([], [], label="atoms amplify or nearly do: depends on the cloud's width", **_RING)
    dress(axes, Unit(result).label(curves.along), ordinate.label, heading(result, *shared), level=ordinate.level)
    _scale_x_axis(axes, curves.x)
    if axes.get_legend_handles_labels()[0]:
        axes.legend()


def figure(result: MediumSweep[Any]) -> "Figure":
    page = new_figure(6.4, 4.3)
    draw(page.subplots(), result)
    return page


def _ordinate(result: MediumSweep[Any], curves: _Curves) -> _Ordinate:
    """Choose the enhancement, or the width of the cone along an axis that does not change the cone's tip."""
    if quantity_in(result, curves.along).moves_the_tip or not np.isfinite(curves.reading("cone.width")).any():
        return _Ordinate("enhancement", ENHANCEMENT, level=1)
    mrad = result.points[0].mrad
    if mrad:
        return _Ordinate("cone.width", "full width of the cone (mrad)", mrad)
    return _Ordinate("cone.width", "full width of the cone")


def _scale_x_axis(axes: "Axes", x: Any) -> None:
    """Make the axis logarithmic if the grid is, apart from a point at 0, and let it cover the gaps at its ends."""
    if is_logarithmic(np.sort(x)):
        axes.set_xscale("log")
    elif x.min() == 0 and is_logarithmic(np.sort(x)[1:]):
        axes.set_xscale("symlog", linthresh=x[x > 0].min(), linscale=0.5)
    axes.update_datalim(np.c_[x, x], updatey=False)
    axes.margins(x=0.02)
