"""Plots of results. Each has a module with `draw` for one pair of axes and `figure` for a whole page."""

from typing import TYPE_CHECKING, Any

from diagramkit.export.figures import house_style, users_axes
from diagramkit.export.plots import media, medium_sweeps, spectra, sweeps
from diagramkit.export.plots.legends import clear_legends
from diagramkit.export.plots.overlays import overlay
from diagramkit.results import Result, kind_of
from diagramkit.results.grids import Grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _painter(result: Result) -> Any:
    of_family = (media, medium_sweeps) if kind_of(result).family == "media" else (spectra, sweeps)
    return of_family[isinstance(result, Grid)]


@house_style()
def plot(result: Result) -> "Figure":
    """The figure for a file or a notebook."""
    figure: Figure = _painter(result).figure(result)
    clear_legends(figure.axes)
    return figure


def plot_on(result: Result, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw on the user's axes, or on a new pyplot figure, in the user's style."""
    with overlay(axes := users_axes(ax), style):
        _painter(result).draw(axes, result)
    clear_legends([axes])
    return axes
