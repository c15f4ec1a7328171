"""Plots of results. Each kind has a module with `draw` for one pair of axes and `figure` for a whole page."""

from typing import TYPE_CHECKING, Any

from diagramkit.evaluate.results import Result, Slab, SlabSweep, Spectrum, Sweep
from diagramkit.export.figures import house_style, users_axes
from diagramkit.export.plots import slab_sweeps, slabs, spectra, sweeps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KINDS: dict[type, Any] = {Spectrum: spectra, Sweep: sweeps, Slab: slabs, SlabSweep: slab_sweeps}


@house_style()
def plot(result: Result) -> "Figure":
    """The figure for a file or a notebook."""
    figure: Figure = _KINDS[type(result)].figure(result)
    return figure


def plot_on(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Draw on the user's axes, or on a new pyplot figure, in the user's style."""
    axes = users_axes(ax)
    _KINDS[type(result)].draw(axes, result)
    return axes
