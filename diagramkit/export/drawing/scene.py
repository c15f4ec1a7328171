"""This module defines the shapes of which a picture is made. Lengths are in centimetres, and y points up."""

import math
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

FONT_SIZE = 0.32
LINE_WIDTH = 0.028
THIN_LINE_WIDTH = 0.014
TEXT_HEIGHT = 0.4
HEAD_LENGTH = 0.19
RED = "#d01c1c"

_HEAD_WIDTH = 0.14
_HATCH_STEP = 0.13
_MARGIN = 0.15

Point = tuple[float, float]


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    grey: bool = False
    red: bool = False


class Rectangle(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float
    red: bool = False


class Line(NamedTuple):
    """A line is an arrow from `start`. A step of one point is straight, and one of three is a cubic Bézier curve."""

    start: Point
    steps: tuple[tuple[Point, ...], ...]
    head: tuple[Point, Point, Point]
    dashed: bool
    red: bool


class Strokes(NamedTuple):
    """Strokes are thin lines: the hatching of one node, the cross between two circles, or axes."""

    segments: tuple[tuple[Point, Point], ...]


class Curve(NamedTuple):
    points: tuple[Point, ...]
    dashed: bool


class Text(NamedTuple):
    """A text is centred on (x, y). With `latex` it is a formula, and otherwise it may be a user's text."""

    x: float
    y: float
    text: str
    latex: str | None = None

    @property
    def width(self) -> float:
        return text_width(self.text, formula=self.latex is not None)


Shape = Disc | Rectangle | Strokes | Curve | Line | Text


@lru_cache(maxsize=4096)
def text_width(text: str, *, formula: bool = False) -> float:
    """Return a width that the text exceeds in no back end. Rare characters may be printed as their code points."""

    def ems(character: str) -> float:
        if formula:
            if character.isdigit():
                return 0.5
            return 1.25 if character in "+-" else 0.7
        if not character.isascii() and not unicodedata.name(character, "").startswith(("LATIN", "GREEK")):
            return 6
        is_narrow = character.isascii() and character.isalnum() and character not in "mw" and not character.isupper()
        return 0.68 if is_narrow else 1.05

    return FONT_SIZE * sum(map(ems, text))


@dataclass
class Scene:
    """A scene collects the shapes of one picture."""

    title: str
    discs: list[Disc] = field(default_factory=list)
    rectangles: list[Rectangle] = field(default_factory=list)
    strokes: list[Strokes] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    @property
    def shapes(self) -> list[Shape]:
        """This list has all shapes in the order in which they are painted."""
        return [*self.discs, *self.rectangles, *self.strokes, *self.curves, *self.lines, *self.texts]

    def circle(self, disc: Disc, *, hatched: bool) -> None:
        self.discs.append(disc)
        if hatched:
            self.strokes.append(_hatched_circle(disc.x, disc.y, disc.radius))

    def box(self, box: Rectangle) -> None:
        self.rectangles.append(box)
        self.strokes.append(_hatched_box(box))

    def cross(self, x: float, y: float, arm: float = 0.07) -> None:
        """Add the multiplication sign that stands between the two circles of an atom."""
        self.strokes.append(Strokes(tuple(((x - arm, y - sign * arm), (x + arm, y + sign * arm)) for sign in (1, -1))))

    def arrow(self, start: Point, *steps: tuple[Point, ...], dashed: bool, red: bool = False) -> None:
        """Add an arrow. Its last step must be straight, and longer than its head."""
        x, y = steps[-1][0]
        x0, y0 = steps[-2][-1] if len(steps) > 1 else start
        length = math.hypot(x - x0, y - y0)
        dx, dy = (x - x0) / length, (y - y0) / length
        neck = x - HEAD_LENGTH * dx, y - HEAD_LENGTH * dy
        left, right = ((neck[0] + s * dy * _HEAD_WIDTH / 2, neck[1] - s * dx * _HEAD_WIDTH / 2) for s in (1, -1))
        self.lines.append(Line(start, (*steps[:-1], (neck,)), ((x, y), left, right), dashed, red))

    @property
    def bounds(self) -> Rectangle:
        """This rectangle holds the picture with a margin."""
        points: list[Point] = []
        for line in self.lines:
            points += chain(*line.steps, line.head, [line.start])
        for sign in (1, -1):
            points += [(d.x + sign * d.radius, d.y + sign * d.radius) for d in self.discs]
            points += [(t.x + sign * t.width / 2, t.y + sign * TEXT_HEIGHT / 2) for t in self.texts]
        points += [corner for r in self.rectangles for corner in ((r.left, r.bottom), (r.right, r.top))]
        points += [point for curve in self.curves for point in curve.points]
        xs, ys = zip(*points, strict=True)
        return Rectangle(min(xs) - _MARGIN, min(ys) - _MARGIN, max(xs) + _MARGIN, max(ys) + _MARGIN)


@lru_cache(maxsize=4096)
def _hatched_circle(x: float, y: float, radius: float) -> Strokes:
    unit, segments = math.sqrt(0.5), []
    for offset in _hatch_offsets(radius):
        across, up, half = x - unit * offset, y + unit * offset, unit * math.sqrt(radius**2 - offset**2)
        segments.append(((across - half, up - half), (across + half, up + half)))
    return Strokes(tuple(segments))


@lru_cache(maxsize=4096)
def _hatched_box(box: Rectangle) -> Strokes:
    x, y = (box.left + box.right) / 2, (box.bottom + box.top) / 2
    wide, high, segments = box.right - x, box.top - y, []
    for offset in _hatch_offsets((wide + high) * math.sqrt(0.5)):
        rise = offset * math.sqrt(2)
        start, end = max(-wide, -high - rise), min(wide, high - rise)
        segments.append(((x + start, y + start + rise), (x + end, y + end + rise)))
    return Strokes(tuple(segments))


def _hatch_offsets(reach: float) -> list[float]:
    """Return the distances of the hatching lines from the middle of a shape, up to `reach` on either side."""
    number = int(reach / _HATCH_STEP - 0.1)
    return [k * _HATCH_STEP for k in range(-number, number + 1)]
