"""This module plots a fit: the data with the fitted cone, and the residuals below them."""

import textwrap
from typing import TYPE_CHECKING, Any

from diagramkit.export.figures import house_style, literal, new_figure, users_axes
from diagramkit.export.plots.legends import clear_legends
from diagramkit.export.plots.overlays import overlay
from diagramkit.export.plots.parts import BETWEEN_FACTS, ENHANCEMENT, dress
from diagramkit.results.fits import ONE_STANDARD_ERROR, Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BARS = 300
"""More error bars would hide the points."""
_PER_LINE = 2


@house_style()
def plot(fit: Fit) -> "Figure":
    """Return the figure for a file."""
    page = new_figure(7, 5 + 0.15 * len(_remarks(fit)))
    _panels(page, fit, {})
    return page


def plot_on(fit: Fit, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw on the user's axes, or with the residuals on a new pyplot figure, in the user's style."""
    if ax is None:
        from matplotlib import pyplot

        return _panels(pyplot.figure(layout="constrained"), fit, style)
    atoms, _, _ = fit.description.partition(", saturation")
    axes = users_axes(ax)
    _cone(axes, fit, style, f"{literal(atoms)}\n{_title(fit)}")
    return axes


def _panels(page: "Figure", fit: Fit, style: dict[str, Any]) -> "Axes":
    """Draw the cone, the residuals below it and the remarks below these. Return the axes of the cone."""
    colour = "C1" if fit.warnings else "0.4"
    page.supxlabel("\n".join(map(literal, _remarks(fit))), x=0.01, ha="left", fontsize="small", color=colour)
    page.subplots(2, sharex=True, height_ratios=(3, 1))
    top, bottom = page.axes
    bottom.plot(fit.angle, fit.residuals, **_points(fit))
    dress(bottom, _angle_label(fit), "residual / noise")
    reach = 1.15 * max(abs(fit.residuals).max(), 2)
    bottom.set_ylim(-reach, reach)
    _cone(top, fit, style, _title(fit))
    top.set_xlabel("")
    return top


def _remarks(fit: Fit) -> list[str]:
    """Return the lines that say what was taken as known, and those of the warnings."""
    remarks = [f"Taken as known: {fit.description}.", *(f"Warning: {warning}" for warning in fit.warnings)]
    return [line for remark in remarks for line in textwrap.wrap(remark, 100)]


def _cone(axes: "Axes", fit: Fit, style: dict[str, Any], title: str) -> None:
    """Draw the fitted curve in the user's style, and the data with their error bars."""
    with overlay(axes, style):
        axes.plot(fit.curve_angle, fit.curve, label="fit", zorder=3)
        axes.set_title(title)
    bars = fit.noise if len(fit.angle) <= _MOST_BARS else None
    label = f"data of {_short(fit.source)}" if fit.source else "data"
    axes.errorbar(fit.angle, fit.measured, bars, elinewidth=0.8, label=label, **_points(fit))
    is_scaled = {"scale", "background"} & {*fit.parameters, *fit.settings}
    axes.set(xlabel=_angle_label(fit), ylabel=_short(fit.quantity) or ("signal" if is_scaled else ENHANCEMENT))
    axes.margins(x=0.02)
    axes.legend()
    clear_legends([axes])


def _points(fit: Fit) -> dict[str, Any]:
    """Return the style of the data points, which are smaller if they are many."""
    from matplotlib import rcParams

    size = 3 if len(fit.angle) <= _MOST_BARS else 1
    return {"linestyle": "none", "marker": "o", "markersize": size, "color": rcParams["text.color"]}


def _title(fit: Fit) -> str:
    facts = [literal(f"{name} {estimate}") for name, estimate in fit.parameters.items()]
    lines = [BETWEEN_FACTS.join(facts[k : k + _PER_LINE]) for k in range(0, len(facts), _PER_LINE)]
    quality = rf"$\chi^2$ = {fit.chi_squared:.1f} for {fit.degrees_of_freedom} degrees of freedom"
    if fit.noise_estimated:
        quality = "noise estimated from the residuals"
    return "\n".join([*lines, BETWEEN_FACTS.join([ONE_STANDARD_ERROR, quality])])


def _angle_label(fit: Fit) -> str:
    return r"angle $k\sigma\theta$" if fit.unit == "q" else rf"angle $\theta$ ({literal(fit.unit)})"


def _short(text: str) -> str:
    """Escape a user's text, and leave out its middle if it is long."""
    return literal(text if len(text) <= 40 else f"{text[:25]}...{text[-12:]}")
