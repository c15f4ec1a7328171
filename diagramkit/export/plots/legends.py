"""This module keeps legends off the curves. matplotlib picks the best place, which may still be a bad one."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from diagramkit.export.plots.parts import curves_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADROOM = (1.15, 1.3, 1.5, 1.75, 2)


def clear_legends(panels: Sequence["Axes"]) -> None:
    """Make room above the curves for each legend that covers one. If that does not help, it goes beside the axes."""
    panels = [axes for axes in panels if axes.get_legend()]
    if not panels:
        return
    figure = panels[0].figure.canvas.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    for axes in filter(covers_a_curve, panels):
        bottom, top = axes.get_ylim()
        to_data = axes.transAxes + axes.transData.inverted()
        for higher in to_data.transform([(0, height) for height in _HEADROOM])[:, 1]:
            axes.set_ylim(bottom, higher, auto=None)
            if not covers_a_curve(axes):
                break
        else:
            axes.set_ylim(bottom, top, auto=None)
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")


def covers_a_curve(axes: Any) -> bool:
    """Return whether the legend of the axes lies on one of their curves."""
    from matplotlib.transforms import Bbox

    axes.get_ylim()  # It applies the limits that wait for the next drawing.
    box = Bbox.intersection(axes.get_legend().get_window_extent().padded(3), axes.bbox)
    paths = (line.get_transform().transform_path(line.get_path()) for line in curves_on(axes))
    return box is not None and any(
        p.intersects_bbox(box, filled=False) or box.count_contains(p.vertices) for p in paths
    )
