"""A scene as SVG, with no ids or styles, so that many can stand in one page."""

import re
from html import escape

from diagramkit.export.drawing.scene import FONT_SIZE, LINE_WIDTH, RED, THIN_LINE_WIDTH, Point, Scene, Text

_UNITS = 100
_PIXELS = 44


def to_svg(scene: Scene) -> str:
    bounds = scene.bounds
    width, height = bounds.right - bounds.left, bounds.top - bounds.bottom

    def n(length: float) -> int:
        return round(_UNITS * length)

    def at(*points: Point) -> str:
        return " ".join(f"{n(x - bounds.left)},{n(bounds.top - y)}" for x, y in points)

    def stroke(red: bool) -> str:
        return f' stroke="{RED}"' if red else ""

    parts = []
    for disc in scene.discs:
        fill = ' fill="#ccc"' if disc.grey else ""
        centre = f'cx="{n(disc.x - bounds.left)}" cy="{n(bounds.top - disc.y)}"'
        parts.append(f'<circle {centre} r="{n(disc.radius)}"{fill}{stroke(disc.red)}/>')
    for box in scene.rectangles:
        corner = f'x="{n(box.left - bounds.left)}" y="{n(bounds.top - box.top)}"'
        size = f'width="{n(box.right - box.left)}" height="{n(box.top - box.bottom)}"'
        parts.append(f"<rect {corner} {size}{stroke(box.red)}/>")
    if thin := "".join(f"M{at(*ends)}" for ends in scene.strokes):
        parts.append(f'<path d="{thin}" stroke-width="{_UNITS * THIN_LINE_WIDTH:g}"/>')
    for line in scene.lines:
        path = f"M{at(line.start)}" + "".join(("L" if len(step) == 1 else "C") + at(*step) for step in line.steps)
        dashes = ' stroke-dasharray="11 7"' if line.dashed else ""
        parts.append(f'<path d="{path}"{dashes}{stroke(line.red)}/>')
        parts.append(f'<polygon points="{at(*line.head)}" fill="{RED if line.red else "#000"}" stroke="none"/>')
    texts = "".join(
        f'<text x="{n(text.x - bounds.left)}" y="{n(bounds.top - text.y + 0.28 * FONT_SIZE)}">{_content(text)}</text>'
        for text in scene.texts
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{_PIXELS * width:.0f}" '
        f'height="{_PIXELS * height:.0f}" viewBox="0 0 {n(width)} {n(height)}"><title>{escape(scene.title)}</title>'
        f'<path d="M0,0H{n(width)}V{n(height)}H0Z" fill="#fff"/>'
        f'<g fill="none" stroke="#000" stroke-width="{_UNITS * LINE_WIDTH:g}">{"".join(parts)}</g>'
        f'<g font-family="serif" font-size="{n(FONT_SIZE)}" text-anchor="middle">{texts}</g></svg>'
    )


def _content(text: Text) -> str:
    if text.latex is None:
        return escape(text.text)
    subscripts = str.maketrans("0123456789-", "₀₁₂₃₄₅₆₇₈₉−")
    return re.sub("[νω]", r'<tspan font-style="italic">\g<0></tspan>', text.text.translate(subscripts))
