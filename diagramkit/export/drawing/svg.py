"""This module paints a scene as SVG. It uses no ids or styles, so that many pictures can stand in one page."""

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


def to_svg(scene: Scene) -> str:
    return opening(scene.bounds, scene.title) + "".join(map(painted, scene.shapes)) + CLOSING


def opening(bounds: Rectangle, title: str) -> str:
    """Return what stands before the shapes of a picture. `CLOSING` stands after them."""
    width, height = bounds.right - bounds.left, bounds.top - bounds.bottom
    left, top = _units(bounds.left), _units(-bounds.top)
    across, down = _units(width), _units(height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{_PIXELS * width:.0f}" '
        f'height="{_PIXELS * height:.0f}" viewBox="{left} {top} {across} {down}">'
        f"<title>{escape(title)}</title>"
        f'<path d="M{left},{top}h{across}v{down}H{left}Z" fill="#fff"/>'
        f'<g fill="none" stroke="#000" stroke-width="{_UNITS * LINE_WIDTH:g}" font-family="serif" '
        f'font-size="{_units(FONT_SIZE)}" text-anchor="middle">'
    )


def painted(shape: Shape) -> str:
    """Return the SVG elements of one shape."""
    match shape:
        case Disc(x, y, radius, grey, red):
            fill = ' fill="#ccc"' if grey else ""
            return f'<circle cx="{_units(x)}" cy="{_units(-y)}" r="{_units(radius)}"{fill}{_stroke(red)}/>'
        case Rectangle(left, bottom, right, top, red):
            size = f'width="{_units(right - left)}" height="{_units(top - bottom)}"'
            return f'<rect x="{_units(left)}" y="{_units(-top)}" {size}{_stroke(red)}/>'
        case Strokes(segments):
            thin = "".join(f"M{_at(*ends)}" for ends in segments)
            return f'<path d="{thin}" stroke-width="{_UNITS * THIN_LINE_WIDTH:g}"/>'
        case Curve(points, dashed):
            return f'<path d="M{_at(*points)}"{_dashes(dashed)} stroke-linejoin="round"/>'
        case Line(start, steps, head, dashed, red):
            path = f"M{_at(start)}" + "".join(("L" if len(step) == 1 else "C") + _at(*step) for step in steps)
            return (
                f'<path d="{path}"{_dashes(dashed)}{_stroke(red)}/>'
                f'<polygon points="{_at(*head)}" fill="{RED if red else "#000"}" stroke="none"/>'
            )
        case Text(x, y):
            place = f'x="{_units(x)}" y="{_units(0.28 * FONT_SIZE - y)}"'
            return f'<text {place} fill="#000" stroke="none">{_content(shape)}</text>'


def _units(length: float) -> int:
    """Return a length in the whole units of the view box."""
    return round(_UNITS * length)


def _at(*points: Point) -> str:
    """Return points as SVG coordinates, whose y points down."""
    return " ".join(f"{_units(x)},{_units(-y)}" for x, y in points)


def _dashes(dashed: bool) -> str:
    return ' stroke-dasharray="11 7"' if dashed else ""


def _stroke(red: bool) -> str:
    return f' stroke="{RED}"' if red else ""


def _content(text: Text) -> str:
    """Escape a user's text, or set a formula with italic letters, subscripts and a true minus."""
    if text.latex is None:
        return escape(text.text)
    if not re.search("[νω]", text.text):
        return text.text.replace("-", "−")
    subscripts = str.maketrans("0123456789-", "₀₁₂₃₄₅₆₇₈₉−")
    return re.sub("[νω]", r'<tspan font-style="italic">\g<0></tspan>', text.text.translate(subscripts))
