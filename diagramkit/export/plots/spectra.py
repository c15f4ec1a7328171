"""This module plots a spectrum. The elastic peak has no width to draw, so the legend states its weight."""

import math
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from diagramkit.export.figures import literal, new_figure
from diagramkit.export.plots.parts import LINES, MAX_CURVES, curve, dress, heading, kinds_in, legend_below, scale
from diagramkit.export.plots.units import Unit
from diagramkit.results import Contribution, Intensity, Spectrum
from diagramkit.results.media import MediumResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(axes: "Axes", result: Spectrum) -> None:
    """Draw the totals of every order."""
    orders = result.by_order
    for order, light in orders.items():
        _totals(axes, light, f"order {order}, " if len(orders) > 1 else "")
    axes.legend()
    label_spectrum(axes, result, heading(result, _subject(result) if len(orders) == 1 else "", *_laser(result)))


def figure(result: Spectrum) -> "Figure":
    """Give each order a row with its totals, and beside them its topologies if they are not too many.

    Without topologies, many orders share their rows.
    """
    orders = result.by_order
    detailed = any(2 < len(light.topologies) <= MAX_CURVES for light in orders.values())
    columns = 2 if detailed else min(math.ceil(len(orders) / 3), 3)
    rows = len(orders) if detailed else math.ceil(len(orders) / columns)
    page = new_figure(max(6, 5 * columns), 0.4 + 3.9 * rows)
    panels = (page.add_subplot(rows, columns, number) for number in count(1))
    for light, axes in zip(orders.values(), panels, strict=False):
        _totals(axes, light)
        label_spectrum(axes, light, _subject(light) + _enhancement(light))
        legend_below(axes)
        if detailed:
            _topologies(next(panels), light)
    page.suptitle(heading(result, *_laser(result)), wrap=True)
    return page


def _totals(axes: "Axes", result: Spectrum, prefix: str = "") -> None:
    """Draw the ladder and the crossed spectrum, or the two parts of a complex one if each atom has its own laser."""
    if result.per_atom:
        (part,) = result.topologies
        draw_total(axes, result, part, f"{prefix}real part", "-")
        draw_total(axes, result, part, f"{prefix}imaginary part", "--", np.imag)
    else:
        for kind in kinds_in(result):
            draw_total(axes, result, getattr(result, kind), prefix + kind, LINES[kind])


def draw_total(
    axes: "Axes", result: Spectrum | MediumResult, total: Intensity, name: str, line: str, taken: Any = np.real
) -> None:
    """Draw the inelastic spectrum of a total, with its elastic weight in the label. `taken` picks the part to draw."""
    unit = Unit(result)
    label = f"{name}{scale(total)}\nelastic weight {_weight(float(taken(total.elastic)), total)}"
    curve(axes, unit.values("nu", result.nu), taken(total.spectrum) / unit.gamma, linestyle=line, label=label)


def label_spectrum(axes: "Axes", result: Spectrum | MediumResult, title: str) -> None:
    """Label the axes of a spectrum. It is per unit of the x axis, so the area under it is the inelastic intensity."""
    unit = Unit(result)
    dress(axes, unit.label("nu"), f"inelastic spectrum per {unit.name}" if unit.name else "inelastic spectrum", title)


def _topologies(axes: "Axes", result: Spectrum) -> None:
    """Draw the spectrum of each topology, or of the largest ones if they are many."""
    parts, unit = result.topologies, Unit(result)
    largest = np.argsort([-abs(part.spectrum).max(initial=0) for part in parts], kind="stable")[:MAX_CURVES]
    for part in (parts[k] for k in sorted(largest)):
        style = {"label": _name(part), "linestyle": LINES[part.kind], "linewidth": 1.1}
        curve(axes, unit.values("nu", result.nu), part.spectrum / unit.gamma, **style)
    dress(axes, unit.label("nu"), title="by topology" if len(largest) == len(parts) else "largest topologies")
    axes.legend(fontsize="x-small", loc="upper left", bbox_to_anchor=(1, 1))


def _weight(value: float, total: Intensity) -> str:
    """Write an elastic weight to three digits, with its error if that reaches them. Within its error it is zero."""

    def written(number: float, digits: int) -> str:
        if number == 0:
            return "0"
        mantissa, power = f"{number:.{digits - 1}e}".split("e")
        exponent = int(power) + total.exponent
        return rf"{mantissa}\times10^{{{exponent}}}" if exponent else mantissa

    error = rf"\pm{written(total.elastic_error, 1)}" if total.elastic_error > 1e-3 * abs(value) else ""
    return f"${{{written(value if abs(value) > total.elastic_error else 0, 3)}}}{error}$"


def _laser(result: Spectrum) -> list[str]:
    return [Unit(result).equation(name, getattr(result, name)) for name in ("rabi", "detuning")]


def _subject(result: Spectrum) -> str:
    return _name(result.topologies[0]) if len(result.topologies) == 1 else f"order {result.parts[0].order}"


def _enhancement(result: Spectrum) -> str:
    """Return the words for an order's factor, if it has both kinds of light and the factor has three good digits."""
    factor, error = result.enhancement, result.enhancement_error
    if len(kinds_in(result)) < 2 or factor is None or error is None or error > 1e-3 * abs(factor):
        return ""
    return f", enhancement {factor:#.3g}".removesuffix(".")


def _name(part: Contribution) -> str:
    notation = part.topology if len(part.topology) < 26 else f"{part.kind}, {part.order} atoms"
    return f"{notation}  {literal(part.name or '')}".strip() + scale(part)
