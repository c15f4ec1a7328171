"""A scene as SVG, with no ids or styles, so that many can stand in one page."""

import re
from html import escape

from diagramkit.export.drawing.scene import (
    FONT_SIZE,
    LINE_WIDTH,
    RED,
    THIN_LINE_WIDTH,
    Curve,
    Disc,
    Line,
    Point,
    Rectangle,
    Scene,
    Shape,
    Strokes,
    Text,
)

CLOSING = "</g></svg>"

_UNITS = 100
_PIXELS = 44
_DASHES = ' stroke-dasharray="11 7"'


def to_svg(scene: Scene) -> str:
    return opening(scene.bounds, scene.title) + "".join(map(painted, scene.shapes)) + CLOSING


def opening(bounds: Rectangle, title: str) -> str:
    width, height = bounds.right - bounds.left, bounds.top - bounds.bottom
    left, top = _n(bounds.left), _n(-bounds.top)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{_PIXELS * width:.0f}" '
        f'height="{_PIXELS * height:.0f}" viewBox="{left} {top} {_n(width)} {_n(height)}">'
        f"<title>{escape(title)}</title>"
        f'<path d="M{left},{top}h{_n(width)}v{_n(height)}H{left}Z" fill="#fff"/>'
        f'<g fill="none" stroke="#000" stroke-width="{_UNITS * LINE_WIDTH:g}" font-family="serif" '
        f'font-size="{_n(FONT_SIZE)}" text-anchor="middle">'
    )


def painted(shape: Shape) -> str:
    match shape:
        case Disc(x, y, radius, grey, red):
            fill = ' fill="#ccc"' if grey else ""
            return f'<circle cx="{_n(x)}" cy="{_n(-y)}" r="{_n(radius)}"{fill}{_stroke(red)}/>'
        case Rectangle(left, bottom, right, top, red):
            size = f'width="{_n(right - left)}" height="{_n(top - bottom)}"'
            return f'<rect x="{_n(left)}" y="{_n(-top)}" {size}{_stroke(red)}/>'
        case Strokes(segments):
            thin = "".join(f"M{_at(*ends)}" for ends in segments)
            return f'<path d="{thin}" stroke-width="{_UNITS * THIN_LINE_WIDTH:g}"/>'
        case Curve(points, dashed):
            return f'<path d="M{_at(*points)}"{_DASHES * dashed} stroke-linejoin="round"/>'
        case Line(start, steps, head, dashed, red):
            path = f"M{_at(start)}" + "".join(("L" if len(step) == 1 else "C") + _at(*step) for step in steps)
            return (
                f'<path d="{path}"{_DASHES * dashed}{_stroke(red)}/>'
                f'<polygon points="{_at(*head)}" fill="{RED if red else "#000"}" stroke="none"/>'
            )
        case Text(x, y):
            return (
                f'<text x="{_n(x)}" y="{_n(0.28 * FONT_SIZE - y)}" fill="#000" stroke="none">{_content(shape)}</text>'
            )


def _n(length: float) -> int:
    return round(_UNITS * length)


def _at(*points: Point) -> str:
    return " ".join(f"{_n(x)},{_n(-y)}" for x, y in points)


def _stroke(red: bool) -> str:
    return f' stroke="{RED}"' if red else ""


def _content(text: Text) -> str:
    if text.latex is None:
        return escape(text.text)
    if not re.search("[νω]", text.text):
        return text.text.replace("-", "−")
    subscripts = str.maketrans("0123456789-", "₀₁₂₃₄₅₆₇₈₉−")
    return re.sub("[νω]", r'<tspan font-style="italic">\g<0></tspan>', text.text.translate(subscripts))
