"""This package plots results. Each kind has a module with `draw` for one pair of axes, and `figure` for a page."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from diagramkit.export.figures import house_style, literal, users_axes
from diagramkit.export.model import model_of
from diagramkit.export.plots import media, medium_sweeps, spectra, sweeps
from diagramkit.export.plots.legends import clear_legends
from diagramkit.export.plots.overlays import overlay
from diagramkit.export.plots.parts import footnote
from diagramkit.results import Result, Spectrum, Sweep
from diagramkit.results.media import MediumResult, MediumSweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _painters(result: Result) -> tuple[Callable[["Axes", Any], None], Callable[[Any], "Figure"]]:
    """Return the `draw` and the `figure` for a result."""
    if isinstance(result, MediumSweep):
        return medium_sweeps.draw, medium_sweeps.figure
    if isinstance(result, MediumResult):
        return media.draw, media.figure
    if isinstance(result, Sweep):
        return sweeps.draw, sweeps.figure
    return spectra.draw, spectra.figure


@house_style()
def plot(result: Result) -> "Figure":
    """Return the figure for a file or a notebook, with the remarks on the model in a footnote."""
    _, figure = _painters(result)
    page = figure(result)
    model = model_of(result)
    footnote(page, model.remarks + model.units)
    clear_legends(page.axes)
    return page


def plot_on(result: Result, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw on the user's axes, or on a new pyplot figure, in the user's style.

    The figure may be shared, so the remarks on the model go into the title, and not into a footnote.
    """
    draw, _ = _painters(result)
    axes = users_axes(ax)
    with overlay(axes, style, result.left_out if isinstance(result, Spectrum | Sweep) else ()):
        draw(axes, result)
        axes.set_title("\n".join([axes.get_title(), *map(literal, model_of(result).remarks)]), wrap=True)
    clear_legends([axes])
    return axes
