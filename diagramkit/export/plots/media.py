"""This module plots a medium: its cone, its spectra in the backward direction, and its orders or its inner light."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from diagramkit.export.figures import new_figure
from diagramkit.export.plots.parts import BETWEEN_FACTS, ENHANCEMENT, LINES, curve, dress, heading, legend_below
from diagramkit.export.plots.spectra import draw_total, label_spectrum
from diagramkit.export.plots.units import Unit
from diagramkit.results import Cloud
from diagramkit.results.clouds import is_blurred
from diagramkit.results.media import MediumResult, is_a_cut
from diagramkit.results.slabs import amplifies

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GAP = 10
"""A step of the frequencies is a gap if it exceeds half their range by so many usual steps."""
_OF_THE_LADDER = 0.99
"""The orders of scattering are drawn until they add up to this share of the ladder."""
_LINEAR_UP_TO = 30
"""More orders get a logarithmic axis."""


def draw(axes: "Axes", result: MediumResult) -> None:
    """Draw the cone."""
    _cone(axes, result, _title(result, "blurred" if is_blurred(result) else ""))


def figure(result: MediumResult) -> "Figure":
    """Draw the cone, and beside it any spectra, and the light inside a cloud or the orders of photon paths."""
    has_profile = isinstance(result, Cloud) and len(result.profile.z) > 0
    has_orders = len(result.orders.order) > 0
    has_spectra = result.rabi or (result.ladder.inelastic and len(result.nu))
    painters: list[Callable[[Axes, Any], None]] = [_titled_cone]
    if has_spectra or not (has_profile or has_orders):
        painters.append(_spectra)
    if has_profile:
        painters.append(_inside)
    elif has_orders:
        painters.append(_orders)
    page = new_figure(5 * len(painters), 4.3)
    for paint, axes in zip(painters, page.subplots(1, len(painters)), strict=True):
        paint(axes, result)
    page.suptitle(_title(result), wrap=True)
    return page


def _titled_cone(axes: "Axes", result: MediumResult) -> None:
    """Draw the cone with its width in the title. Above a blurred one, mark the peak that a sharp detector sees."""
    title = "blurred cone" if is_blurred(result) else "cone"
    if result.cone.width and result.mrad:
        title += f", full width {result.cone.width * result.mrad:.3g} mrad"
    elif result.cone.width:
        title += f", full width {result.cone.width:.3g}"
    _cone(axes, result, title)
    axes.locator_params(axis="x", nbins=5)  # Angles in mrad have long labels.
    if is_blurred(result):
        axes.lines[0].set_label("blurred")
        axes.plot(0, result.enhancement, "D", markersize=5, label="peak for a sharp detector")
        legend_below(axes)


def _spectra(axes: "Axes", result: MediumResult) -> None:
    for kind, line in LINES.items():
        draw_total(axes, result, getattr(result, kind), kind, line)
    title = "backward direction"
    if not (result.rabi or result.ladder.inelastic):
        title += ": weak light is elastic"
    if result.method == "paths":
        title += _brightest_stretch(axes, result)
    label_spectrum(axes, result, title)
    legend_below(axes)


def _brightest_stretch(axes: "Axes", result: MediumResult) -> str:
    """Limit the axis to the brighter side of a gap in the frequencies, and return the words for the other side.

    Raman lines of another hyperfine level lie so far away that they would leave the others no room on the axis.
    """
    order = np.argsort(result.nu)
    nu, steps = result.nu[order], np.diff(result.nu[order])
    if len(nu) < 3:
        return ""
    gaps = np.flatnonzero(steps > _GAP * np.median(steps) + np.ptp(nu) / 2)
    if not len(gaps):
        return ""
    stretches = zip(np.split(nu, gaps + 1), np.split(result.ladder.spectrum[order], gaps + 1), strict=True)
    (shown, _), (other, _) = sorted(stretches, key=lambda stretch: -stretch[1].max())
    if shown[0] == shown[-1]:
        return ""
    unit = Unit(result)
    axes.set_xlim(*unit.values("nu", shown[[0, -1]]))
    return f"; weaker lines near {unit.equation('nu', other.mean())}"


def _orders(axes: "Axes", result: MediumResult) -> None:
    """Draw the orders of scattering that make most of the light. The last entry is a sum, and is not drawn."""
    orders = result.orders
    count = max(np.searchsorted(np.cumsum(orders.ladder), _OF_THE_LADDER * orders.ladder.sum()) + 1, 5)
    shown = slice(min(count, max(len(orders.order) - 1, 1)))
    for kind, line in LINES.items():
        curve(axes, orders.order[shown], getattr(orders, kind)[shown], linestyle=line, label=kind)
    dress(axes, "number of scatterings", "intensity", "orders of scattering")
    if count > _LINEAR_UP_TO:
        axes.set_xscale("log")
    else:
        axes.locator_params(axis="x", integer=True)
    legend_below(axes)


def _cone(axes: "Axes", result: MediumResult, title: str) -> None:
    """Draw the cone, and mirror it at 0 unless it is a cut, whose sides may differ.

    A point of a sweep may have only the tip.
    """
    cone = result.cone
    tip = result.blurred_enhancement if is_blurred(result) else result.enhancement
    angles, factors = (cone.angle, cone.enhancement) if len(cone.angle) else ([0], np.array([tip], float))
    sides, chosen = np.unique([angles, angles if is_a_cut(result) else np.negative(angles)], return_index=True)
    label = f"{_setting(result)}, blurred" if is_blurred(result) else _setting(result)
    curve(axes, sides * (result.mrad or 1), np.tile(factors, 2)[chosen], label=label)
    in_q = r"$k\sigma\theta$" if isinstance(result, Cloud) else r"$k\,l_0\theta$"
    dress(axes, r"angle $\theta$ (mrad)" if result.mrad else f"angle {in_q}", ENHANCEMENT, title, level=1)


def _inside(axes: "Axes", result: Cloud) -> None:
    """Draw the light on a cut through the axis: the laser above the axis, and the diffuse light below.

    Each half has its own scale, since the diffuse light may be far weaker. Dotted lines are at 1σ and 2σ.
    """
    from matplotlib.ticker import MaxNLocator

    light = result.profile
    halves = {"laser": (1, light.laser, "Blues"), "diffuse light": (-1, light.elastic + light.inelastic, "Oranges")}
    for name, (side, values, colours) in halves.items():
        levels = MaxNLocator(12).tick_values(0, values.max() if values.max() > 0 else 1)
        shown = np.clip(values.T, 0, levels[-1])  # Far out, where there are no atoms, they are extrapolated.
        filled = axes.contourf(light.z, side * light.rho, shown, levels=levels, cmap=colours)
        bar = axes.inset_axes((1.03, 0.53 if side > 0 else 0, 0.04, 0.47))
        axes.figure.colorbar(filled, cax=bar, label=name, ticks=MaxNLocator(4), format="%g")
    turn = np.linspace(0, 2 * np.pi, 121)
    for size in (1, 2):
        axes.plot(size * result.aspect * np.cos(turn), size * np.sin(turn), ":", color="0.55", linewidth=1.2)
    axes.set(xlim=light.z[[0, -1]], ylim=light.rho[-1] * np.array([-1, 1]), ylabel=r"$x/\sigma$")
    axes.set(xlabel=r"$z/\sigma$ (the laser runs to the right)", title="intensity over that of the incident laser")


def _setting(result: MediumResult) -> str:
    unit = Unit(result)
    return BETWEEN_FACTS.join(
        unit.equation(name, getattr(result, name)) for name in ("thickness", "saturation", "detuning")
    )


def _title(result: MediumResult, *facts: str) -> str:
    title = heading(result, _setting(result), *facts)
    if amplifies(result):
        title += f"\nthe atoms amplify: flattest {result.flattest:.2g}, flattest_error {result.flattest_error:.0e}"
    return title
