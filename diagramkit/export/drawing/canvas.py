"""A scene as a matplotlib figure, for PNG and PDF."""

from typing import Any

from matplotlib import patches
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from diagramkit.export.drawing.scene import FONT_SIZE, LINE_WIDTH, RED, THIN_LINE_WIDTH, Scene
from diagramkit.export.figures import FONT, literal

_INCH = 2.54
_POINTS = 72 / _INCH


def _colour(red: bool) -> str:
    return RED if red else "black"


def to_figure(scene: Scene) -> Figure:
    bounds = scene.bounds
    figure = Figure(((bounds.right - bounds.left) / _INCH, (bounds.top - bounds.bottom) / _INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(bounds.left, bounds.right), ylim=(bounds.bottom, bounds.top))
    axes.set_axis_off()

    def pen(red: bool, fill: str = "none") -> dict[str, Any]:
        return {"edgecolor": _colour(red), "facecolor": fill, "linewidth": _POINTS * LINE_WIDTH}

    for d in scene.discs:
        axes.add_artist(patches.Circle((d.x, d.y), d.radius, **pen(d.red, "0.8" if d.grey else "none")))
    for r in scene.rectangles:
        axes.add_artist(patches.Rectangle((r.left, r.bottom), r.right - r.left, r.top - r.bottom, **pen(r.red)))
    axes.add_artist(LineCollection(scene.strokes, colors="black", linewidths=_POINTS * THIN_LINE_WIDTH))
    for line in scene.lines:
        points = [line.start, *(point for step in line.steps for point in step)]
        codes = [Path.MOVETO, *(Path.LINETO if len(step) == 1 else Path.CURVE4 for step in line.steps for _ in step)]
        dashes = (0, (4, 2.5)) if line.dashed else "-"
        axes.add_artist(patches.PathPatch(Path(points, codes), linestyle=dashes, **pen(line.red)))
        axes.add_artist(patches.Polygon(line.head, facecolor=_colour(line.red), linewidth=0))
    for text in scene.texts:
        content = literal(text.text) if text.latex is None else f"${text.latex}$"
        font: dict[str, Any] = {"family": FONT, "size": _POINTS * FONT_SIZE, "math_fontfamily": "cm", "usetex": False}
        axes.text(text.x, text.y - 0.28 * FONT_SIZE, content, ha="center", va="baseline", **font)
    return figure
