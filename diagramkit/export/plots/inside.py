"""The light inside a cloud, on a cut through its axis: the laser above the axis, and the diffuse light below."""

from typing import TYPE_CHECKING

import numpy as np

from diagramkit.results import Cloud

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_inside(axes: "Axes", result: Cloud) -> None:
    """Each half has its own scale, since the diffuse light may be far weaker. Dotted lines are at 1σ and 2σ."""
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
