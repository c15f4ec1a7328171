"""This module plots a sweep of spectra against its longest axis. Points that missed their tolerance are gaps."""

from collections.abc import Callable
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from diagramkit.export.figures import new_figure
from diagramkit.export.plots.parts import (
    ENHANCEMENT,
    LINES,
    curve,
    dress,
    few,
    heading,
    is_logarithmic,
    kinds_in,
    scale,
    shared_facts,
)
from diagramkit.export.plots.units import Unit
from diagramkit.results import Intensity, Spectrum, Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_CUTS = 6
_ENHANCEMENT_RANGE = (-3, 6)


class _Cut(NamedTuple):
    """A cut holds the points of one order at one `setting` of the shorter axes, with `x` ascending."""

    order: str
    setting: str
    x: Any
    x_label: str
    points: list[Spectrum]

    @property
    def kinds(self) -> list[str]:
        return kinds_in(self.points[0])

    def values(self, of: Callable[[Spectrum], float | None]) -> Any:
        """Return a number of each point, or NaN where the point has missed its tolerance."""
        return np.array([of(point) if point.converged else None for point in self.points], float)


def draw(axes: "Axes", result: Sweep) -> None:
    """Draw the enhancement factors, or the intensities if no order has both ladder and crossed light."""
    cuts = _cuts(result)
    complete = [cut for cut in cuts if len(cut.kinds) == 2]
    shown = complete or cuts
    shared = shared_facts([(cut.order, cut.setting) for cut in shown])
    for cut in shown:
        name = "".join(f"{fact}, " for fact in (cut.order, cut.setting) if fact not in shared)
        if complete:
            _enhancement(axes, cut, f"{name}all light", elastic=True)
            if len(shown) <= 2:
                _enhancement(axes, cut, f"{name}inelastic light", elastic=False)
        else:
            for key, line in (("elastic", "-"), ("inelastic", "-.")):
                _intensity(axes, cut, cut.kinds[0], key, f"{name}{cut.kinds[0]}, {key}", line)
    _finish(axes, shown[0], ENHANCEMENT if complete else "intensity", heading(result, *shared))


def figure(result: Sweep) -> "Figure":
    """Give each cut a row with the elastic intensities, the inelastic ones and the enhancement factors."""
    cuts = _cuts(result)
    page = new_figure(11, 0.4 + 3 * len(cuts))
    for cut, row in zip(cuts, page.subplots(len(cuts), 3, sharex="row", squeeze=False), strict=True):
        for axes, key, title in zip(row, ("elastic", "inelastic"), ("", f"{cut.order}, {cut.setting}"), strict=False):
            for kind in cut.kinds:
                _intensity(axes, cut, kind, key, kind, LINES[kind])
            _finish(axes, cut, f"{key} intensity", title)
        row[2].set_prop_cycle(color=["black", "0.45"])
        _enhancement(row[2], cut, "all light", elastic=True)
        _enhancement(row[2], cut, "inelastic light", elastic=False)
        _finish(row[2], cut, ENHANCEMENT)
    page.suptitle(heading(result), wrap=True)
    return page


def _cuts(result: Sweep) -> list[_Cut]:
    """Return the cuts of each order at every setting of the shorter axes, or at a few if they are many."""
    unit, grids = Unit(result), result.axes
    along = max(grids, key=lambda name: len(grids[name]))
    across = {name: values for name, values in grids.items() if name != along}
    table = np.array(result.points, object).reshape(*map(len, grids.values()))
    lines = np.moveaxis(table, list(grids).index(along), -1).reshape(-1, len(grids[along]))[:, np.argsort(grids[along])]
    settings = list(product(*across.values()))
    x = np.sort(unit.values(along, grids[along]))
    cuts = []
    for k in few(len(lines), _MAX_CUTS):
        setting = ", ".join(map(unit.equation, across, settings[k]))
        for order in result.points[0].by_order:
            points = [point.by_order[order] for point in lines[k]]
            cuts.append(_Cut(f"order {order}", setting, x, unit.label(along), points))
    return cuts


def _intensity(axes: "Axes", cut: _Cut, kind: str, key: str, label: str, line: str) -> None:
    """Draw an elastic or inelastic intensity, with all its points in units of one power of ten."""
    totals: list[Intensity] = [getattr(point, kind) for point in cut.points]
    top = max(totals, key=lambda total: (bool(total.elastic or total.inelastic), total.exponent))
    units = 10.0 ** np.minimum([total.exponent - top.exponent for total in totals], 0)
    values = cut.values(lambda point: getattr(getattr(point, kind), key)) * units
    curve(axes, cut.x, values, label=label + scale(top), linestyle=line)


def _enhancement(axes: "Axes", cut: _Cut, label: str, *, elastic: bool) -> None:
    """Draw 1 + C/L, with or without the `elastic` light. Where L changes sign it has a pole, and its curve a gap."""
    factors = cut.values(lambda point: point.enhancement if elastic else point.inelastic_enhancement)
    ladder = cut.values(lambda point: point.ladder.inelastic)
    if elastic:
        ladder += cut.values(lambda point: point.ladder.elastic)
    signs = np.sign(ladder)
    after = 1 + np.flatnonzero(signs[:-1] * signs[1:] < 0)
    x = np.insert(cut.x, after, (cut.x[after - 1] + cut.x[after]) / 2)
    curve(axes, x, np.insert(factors, after, np.nan), label=label, linestyle="-" if elastic else "-.")
    if len(after) and 0 < np.mean(abs(factors) > _ENHANCEMENT_RANGE[1]) < 0.5:  # A pole would flatten all the rest.
        axes.set_ylim(_ENHANCEMENT_RANGE)


def _finish(axes: "Axes", cut: _Cut, y_label: str, title: str = "") -> None:
    dress(axes, cut.x_label, y_label, title)
    if is_logarithmic(cut.x):
        axes.set_xscale("log")
    axes.legend()
