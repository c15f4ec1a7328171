"""Plots of spectra and sweeps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diagramkit.evaluate.results import Contribution, Intensity, Spectrum, Sweep
from diagramkit.export.figures import literal

LADDER: dict[str, Any] = {"color": "#1f4e9c", "linestyle": "-", "label": "ladder"}
CROSSED: dict[str, Any] = {"color": "#c23b22", "linestyle": "--", "label": "crossed"}
NU_LABEL = r"$\nu/\gamma$"
RABI_LABEL = r"$\Omega/\gamma$"

_AXIS_LABELS = {"rabi": RABI_LABEL, "saturation": "saturation $s$", "detuning": r"$\delta/\gamma$"}
_MAX_CURVES = 10
_MAX_PANELS = 6


def plot(result: Spectrum | Sweep) -> Figure:
    figure = _spectrum(result) if isinstance(result, Spectrum) else _sweep(result)
    if not result.converged:
        figure.text(0.01, 0.005, "not converged everywhere", color=CROSSED["color"], va="bottom")
    return figure


def dress(axes: Axes, x_label: str, y_label: str = "", title: str = "") -> None:
    axes.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, fontsize="medium")
    axes.ticklabel_format(axis="y", style="sci", scilimits=(-2, 3), useMathText=True)
    axes.margins(x=0)


def _curve(axes: Axes, x: Any, y: Any, **style: Any) -> None:
    order = np.argsort(x)
    axes.plot(np.asarray(x)[order], np.asarray(y, float)[order], marker="o" if len(order) < 12 else "", ms=3, **style)


def _unit(part: Intensity) -> str:
    return rf" / $10^{{{part.exponent}}}$" if part.exponent else ""


def _name(part: Contribution) -> str:
    notation = part.topology if len(part.topology) < 26 else f"{part.kind}, {part.order} atoms"
    return f"{notation}  {literal(part.name or '')}".strip() + _unit(part)


def _written(value: float | tuple[float, ...]) -> str:
    values = np.atleast_1d(value)
    return ", ".join(f"{entry:.4g}" for entry in values[:6]) + (", …" if len(values) > 6 else "")


def _spectrum(result: Spectrum) -> Figure:
    orders = result.by_order
    detailed = not result.per_atom and any(2 < len(own.topologies) <= _MAX_CURVES for own in orders.values())
    figure = Figure((10 if detailed else 6, 0.4 + 3.4 * len(orders)), layout="constrained")
    rows = figure.subplots(len(orders), 1 + detailed, squeeze=False)
    for (order, own), row in zip(orders.items(), rows, strict=True):
        if own.per_atom:
            (part,) = own.topologies
            _curve(row[0], own.nu, part.spectrum.real, **LADDER | {"label": "real part" + _unit(part)})
            _curve(row[0], own.nu, part.spectrum.imag, **CROSSED | {"label": "imaginary part" + _unit(part)})
        for style in () if own.per_atom else (LADDER, CROSSED):
            if any(part.kind == style["label"] for part in own.topologies):
                total = getattr(own, style["label"])
                _curve(row[0], own.nu, total.spectrum, **style | {"label": style["label"] + _unit(total)})
        dress(
            row[0],
            NU_LABEL,
            "inelastic spectrum",
            _name(own.topologies[0]) if len(own.topologies) == 1 else f"order {order}",
        )
        row[0].legend(frameon=False)
        if detailed:
            largest = sorted(own.topologies, key=lambda part: -abs(part.spectrum).max(initial=0))[:_MAX_CURVES]
            for part in (part for part in own.topologies if any(part is shown for shown in largest)):
                line = (LADDER if part.kind == "ladder" else CROSSED)["linestyle"]
                _curve(row[1], own.nu, part.spectrum, label=_name(part), linestyle=line, linewidth=1.1)
            dress(
                row[1], NU_LABEL, title="by topology" if len(largest) == len(own.topologies) else "largest topologies"
            )
            row[1].legend(frameon=False, fontsize="x-small", loc="upper left", bbox_to_anchor=(1, 1))
    figure.suptitle(rf"$\Omega/\gamma$ = {_written(result.rabi)};  $\delta/\gamma$ = {_written(result.detuning)}")
    return figure


def _sweep(result: Sweep) -> Figure:
    """A row of panels for each value of the shorter axis, or for a few of them, against the longer axis."""
    axes_values = {result.drive: result.values, "detuning": result.detuning}
    along, across = sorted(axes_values, key=lambda name: -len(axes_values[name]))
    table = np.array(result.points, object).reshape(len(result.values), -1)
    lines = table.T if along == result.drive else table
    shown = np.unique(np.linspace(0, len(lines) - 1, min(len(lines), _MAX_PANELS)).round().astype(int))
    rows = [(k, order) for k in shown for order in result.points[0].by_order]
    figure = Figure((11, 0.2 + 3 * len(rows)), layout="constrained")
    for (k, order), row in zip(rows, figure.subplots(len(rows), 3, squeeze=False), strict=True):
        title = f"order {order}, {_AXIS_LABELS[across]} = {axes_values[across][k]:.4g}"
        _sweep_row(row, axes_values[along], [point.by_order[order] for point in lines[k]], _AXIS_LABELS[along], title)
    return figure


def _sweep_row(row: Sequence[Axes], x: Sequence[float], points: list[Spectrum], x_label: str, title: str) -> None:
    """Points that have missed their tolerance are left as gaps."""

    def kept(values: Any) -> list[float]:
        return [np.nan if v is None or not p.converged else v for v, p in zip(values, points, strict=True)]

    totals = {style["label"]: [getattr(point, style["label"]) for point in points] for style in (LADDER, CROSSED)}
    parts = [part for own in totals.values() for part in own]
    top = max(parts, key=lambda part: (bool(part.elastic or part.inelastic), part.exponent))
    for axes, key in zip(row, ("elastic", "inelastic"), strict=False):
        for style in (LADDER, CROSSED):
            values = (getattr(p, key) * 10.0 ** min(p.exponent - top.exponent, 0) for p in totals[style["label"]])
            _curve(axes, x, kept(values), **style)
        dress(axes, x_label, f"{key} intensity{_unit(top)}", title if key == "inelastic" else "")
    factors = [kept(getattr(p, key) for p in points) for key in ("enhancement", "inelastic_enhancement")]
    _curve(row[2], x, factors[0], color="black", label="all light")
    _curve(row[2], x, factors[1], color="0.45", linestyle="-.", label="inelastic light")
    dress(row[2], x_label, "enhancement $1 + C/L$")
    if np.nanmax(np.abs([*factors[0], *factors[1], 0])) > 6:  # The factor has poles where L changes sign.
        row[2].set_ylim(-3, 6)
    steps = np.diff(np.sort(x))
    for axes in row:
        if min(x) > 0 and len(x) > 2 and steps[-1] > 5 * steps[0]:
            axes.set_xscale("log")
        axes.legend(frameon=False, fontsize="small")
