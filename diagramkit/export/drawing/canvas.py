"""This module paints a scene with matplotlib: as a figure for PNG and PDF, or on the user's axes."""

from collections.abc import Callable
from typing import Any

from matplotlib import patches, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from diagramkit.combiner.diagram import Diagram
from diagramkit.export.drawing.layout import diagram_scene
from diagramkit.export.drawing.scene import FONT_SIZE, LINE_WIDTH, RED, THIN_LINE_WIDTH, Scene
from diagramkit.export.figures import A4, FONT, PAGE_MARGIN, literal, users_axes

_INCH = 2.54
_DASHES = (0, (4, 2.5))


class _Ruler(Artist):
    """A ruler scales lines and text, whose sizes are in points, to the size that the axes have.

    It is drawn before all other artists, and shows nothing.
    """

    zorder = -1

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        self.set_in_layout(False)
        self.sizes: list[tuple[Callable[[float], object], float]] = []
        self._scene_to_pixels = axes.transData
        self._points = 0.0

    def draw(self, renderer: Any) -> None:
        (left, _), (right, _) = self._scene_to_pixels.transform([(0, 0), (1, 0)])
        self.measure(abs(right - left) / renderer.points_to_pixels(1))

    def measure(self, points: float) -> None:
        """Set the sizes for that many points per centimetre of the scene."""
        if abs(points - self._points) > 1e-6:  # Any change asks an open window for another draw.
            self._points = points
            for resize, size in self.sizes:
                resize(points * size)


def to_figure(scene: Scene) -> Figure:
    """Return a figure that shows the scene at its true size."""
    bounds = scene.bounds
    figure = Figure(((bounds.right - bounds.left) / _INCH, (bounds.top - bounds.bottom) / _INCH))
    _paint(figure.add_axes((0, 0, 1, 1)), scene, family=FONT, math_fontfamily="cm")
    return figure


def to_page(scene: Scene, scale: float) -> Figure:
    """Return an A4 page with the scene in its upper left corner, at this scale or smaller if it would not fit."""
    bounds, (page_width, page_height) = scene.bounds, A4
    width, height = bounds.right - bounds.left, bounds.top - bounds.bottom
    scale = min(scale, (page_width - 2 * PAGE_MARGIN) / width, (page_height - 2 * PAGE_MARGIN) / height)
    across, down = scale * width / page_width, scale * height / page_height
    figure = Figure((page_width / _INCH, page_height / _INCH))
    axes = figure.add_axes((PAGE_MARGIN / page_width, 1 - PAGE_MARGIN / page_height - down, across, down))
    axes.add_artist(_paint(axes, scene, family=FONT, math_fontfamily="cm"))
    return figure


def plot_on(diagram: Diagram, ax: Axes | None) -> Axes:
    """Fill the axes with the picture of a diagram, in the colour and the font of the user's text."""
    scene, axes = diagram_scene(diagram), users_axes(ax)
    axes.set_aspect("equal")
    axes.add_artist(_paint(axes, scene))
    return axes


def _paint(axes: Axes, scene: Scene, **font: Any) -> _Ruler:
    """Add the shapes to the axes at the scene's true size, and return the ruler that can rescale them."""
    bounds, ruler = scene.bounds, _Ruler(axes)
    axes.set(xlim=(bounds.left, bounds.right), ylim=(bounds.bottom, bounds.top))
    axes.set_axis_off()

    def ink(red: bool) -> Any:
        return RED if red else rcParams["text.color"]

    def outline(patch: patches.Patch, red: bool, fill: str = "none") -> None:
        patch.set(edgecolor=ink(red), facecolor=fill)
        axes.add_artist(patch)
        ruler.sizes.append((patch.set_linewidth, LINE_WIDTH))

    for d in scene.discs:
        outline(patches.Circle((d.x, d.y), d.radius), d.red, "0.8" if d.grey else "none")
    for r in scene.rectangles:
        outline(patches.Rectangle((r.left, r.bottom), r.right - r.left, r.top - r.bottom), r.red)
    segments = [segment for strokes in scene.strokes for segment in strokes.segments]
    thin_lines = LineCollection(segments, colors=[ink(False)])
    axes.add_artist(thin_lines)
    ruler.sizes.append((thin_lines.set_linewidth, THIN_LINE_WIDTH))
    for line in scene.lines:
        points, codes = [line.start], [Path.MOVETO]
        for step in line.steps:
            points += step
            codes += [Path.LINETO] if len(step) == 1 else [Path.CURVE4] * 3
        outline(patches.PathPatch(Path(points, codes), linestyle=_DASHES if line.dashed else "-"), line.red)
        axes.add_artist(patches.Polygon(line.head, facecolor=ink(line.red), linewidth=0))
    for text in scene.texts:
        content = literal(text.text) if text.latex is None else f"${text.latex}$"
        label = axes.text(text.x, text.y - 0.28 * FONT_SIZE, content, ha="center", va="baseline", **font)
        label.set_in_layout(False)
        ruler.sizes.append((label.set_fontsize, FONT_SIZE))
    ruler.measure(72 / _INCH)
    return ruler
