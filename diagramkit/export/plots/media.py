"""The plot of a medium: its cone, the spectra in the backward direction, and its orders or the light inside it."""

from typing import TYPE_CHECKING

import numpy as np

from diagramkit.export.figures import new_figure
from diagramkit.export.plots.parts import BETWEEN_FACTS, ENHANCEMENT, LINES, Unit, curve, dress, heading
from diagramkit.export.plots.spectra import draw_total, label_spectrum
from diagramkit.results import Cloud
from diagramkit.results.clouds import is_blurred
from diagramkit.results.media import MediumResult
from diagramkit.results.slabs import amplifies

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GAP, _OF_THE_LADDER, _LINEAR_UP_TO = 10, 0.99, 30


def draw(axes: "Axes", result: MediumResult) -> None:
    """The cone."""
    _cone(axes, result, _title(result, "blurred" * is_blurred(result)))


def figure(result: MediumResult) -> "Figure":
    """Beside the cone come any spectra, and the light inside a cloud or the orders of photon paths."""
    inside = result if isinstance(result, Cloud) and len(result.profile.z) else None
    last = bool(inside or len(result.orders.order))
    spectra = bool(result.rabi or (result.ladder.inelastic and len(result.nu)) or not last)
    page = new_figure(5 * (1 + spectra + last), 4.3)
    panels = page.subplots(1, 1 + spectra + last)
    width = result.cone.width and f"{result.cone.width * (result.mrad or 1):.3g}" + " mrad" * bool(result.mrad)
    _cone(panels[0], result, "blurred " * is_blurred(result) + "cone" + f", full width {width}" * bool(width))
    panels[0].locator_params(axis="x", nbins=5)  # Angles in mrad have long labels.
    if is_blurred(result):
        panels[0].lines[0].set_label("blurred")
        panels[0].plot(0, result.enhancement, "D", markersize=5, label="peak for a sharp detector")
        panels[0].legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)
    if spectra:
        _spectra(panels[1], result)
    if inside:
        _inside(panels[-1], inside)
    elif last:
        _orders(panels[-1], result)
    page.suptitle(_title(result), wrap=True)
    return page


def _spectra(axes: "Axes", result: MediumResult) -> None:
    for kind, line in LINES.items():
        draw_total(axes, result, getattr(result, kind), kind, line)
    title = (
        "backward direction" if result.rabi or result.ladder.inelastic else "backward direction: weak light is elastic"
    )
    if result.method == "paths":
        title += _brightest_stretch(axes, result)
    label_spectrum(axes, result, title)
    axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)


def _brightest_stretch(axes: "Axes", result: MediumResult) -> str:
    """Raman lines of another hyperfine level lie so far away that they would leave the others no room on the axis."""
    order = np.argsort(result.nu)
    nu, steps = result.nu[order], np.diff(result.nu[order])
    if len(nu) < 3 or not len(gaps := np.flatnonzero(steps > _GAP * np.median(steps) + np.ptp(nu) / 2)):
        return ""
    stretches = zip(np.split(nu, gaps + 1), np.split(result.ladder.spectrum[order], gaps + 1), strict=True)
    (shown, _), (other, _) = sorted(stretches, key=lambda stretch: -stretch[1].max())
    if shown[0] == shown[-1]:
        return ""
    unit = Unit.of(result)
    axes.set_xlim(*unit.values("nu", shown[[0, -1]]))
    return f"; weaker lines near {unit.equation('nu', other.mean())}"


def _orders(axes: "Axes", result: MediumResult) -> None:
    """Those that make most of the light. The last entry is no single order."""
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
    axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)


def _cone(axes: "Axes", result: MediumResult, title: str) -> None:
    """On both sides of 0, unless it is a cut, whose sides may differ. A point of a sweep may have only the tip."""
    cone = result.cone
    tip = result.blurred_enhancement if is_blurred(result) else result.enhancement
    angles, factors = (cone.angle, cone.enhancement) if len(cone.angle) else ([0], np.array([tip], float))
    sides, chosen = np.unique([angles, np.negative(angles) if result.azimuth is None else angles], return_index=True)
    curve(
        axes,
        sides * (result.mrad or 1),
        np.tile(factors, 2)[chosen],
        label=_setting(result) + ", blurred" * is_blurred(result),
    )
    in_q = r"$k\sigma\theta$" if isinstance(result, Cloud) else r"$k\,l_0\theta$"
    dress(axes, r"angle $\theta$ (mrad)" if result.mrad else f"angle {in_q}", ENHANCEMENT, title, level=1)


def _inside(axes: "Axes", result: Cloud) -> None:
    """The light on a cut through the axis: the laser above the axis, and the diffuse light below.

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
    unit = Unit.of(result)
    return BETWEEN_FACTS.join(
        unit.equation(name, getattr(result, name)) for name in ("thickness", "saturation", "detuning")
    )


def _title(result: MediumResult, *facts: str) -> str:
    title = heading(result, _setting(result), *facts)
    if amplifies(result):
        title += f"\nthe atoms amplify: flattest {result.flattest:.2g}, flattest_error {result.flattest_error:.0e}"
    return title
