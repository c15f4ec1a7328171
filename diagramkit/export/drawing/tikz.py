"""This module paints a scene as a TikZ picture, which needs no library and no style file."""

from collections.abc import Sequence

from diagramkit.export.drawing.scene import (
    LINE_WIDTH,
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
from diagramkit.export.escaping import latex_text

CLOSING = "\\end{tikzpicture}\n"
FRAGMENT_START = r"""% It needs only \usepackage{tikz}, and fits the column into which you \input it.
\providecommand{\diagramkitfit}[1]{\par\nopagebreak{\sbox0{#1}\centering
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\par}\nopagebreak}
"""
PRINTED_SCALE = 0.75
"""At this scale the letters of a picture have the size of an article's subscripts."""

_MAX_SIZE = 500
"""This is in centimetres. TeX cannot hold a length above 575 cm."""


def to_tikz(scene: Scene, scale: float = 1) -> str:
    return opening(scene.bounds, scale) + "".join(map(painted, scene.shapes)) + CLOSING


def as_paragraph(scenes: Sequence[Scene]) -> str:
    """Set pictures like the words of a paragraph, which TeX breaks into lines, columns and pages.

    They stand with y = 0 on the line, in boxes of one width. If that is more than the column has, they shrink.
    """
    width = f"{PRINTED_SCALE * max(scene.bounds.right - scene.bounds.left for scene in scenes):.3f}cm"
    lines = [
        r"\par\medskip\begingroup\raggedright\lineskip=1ex\tikzset{every picture/.append style={baseline=0pt}}",
        rf"\def\diagramkitword#1{{\leavevmode\ifdim{width}>\linewidth\resizebox{{\linewidth}}{{!}}{{%",
        rf"  \makebox[{width}][r]{{#1}}}}\else\makebox[{width}][r]{{#1}}\fi\hskip0pt\relax}}",
        *(rf"\diagramkitword{{{to_tikz(scene, PRINTED_SCALE).rstrip()}}}%" for scene in scenes),
        r"\par\endgroup\medskip",
    ]
    return "\n".join([*lines, ""])


def opening(bounds: Rectangle, scale: float = 1) -> str:
    """Return what stands before the shapes of a picture. `CLOSING` stands after them."""
    # Coordinates are scaled before TeX sees them, and text and lines along with them.
    scale = min(scale, _MAX_SIZE / max(bounds.right - bounds.left, bounds.top - bounds.bottom))
    style = f"x={scale:.4g}cm, y={scale:.4g}cm, line width={scale * LINE_WIDTH:.4f}cm"
    thin = f"thin/.style={{line width={scale * THIN_LINE_WIDTH:.4f}cm}}"
    font = rf"font=\fontsize{{9}}{{11}}\selectfont, inner sep=0pt, scale={scale:.4g}"
    return rf"\begin{{tikzpicture}}[{style}, {thin}, every node/.style={{{font}}}]" + "\n"


def painted(shape: Shape) -> str:
    """Return the TikZ commands of one shape."""
    match shape:
        case Disc(x, y, radius, grey, red):
            lines = [rf"\draw{_options(red=red, grey=grey)} {_at((x, y))} circle[radius={radius:.2f}];"]
        case Rectangle(left, bottom, right, top, red):
            lines = [rf"\draw{_options(red=red)} {_at((left, bottom))} rectangle {_at((right, top))};"]
        case Strokes(segments):
            thin = [f"{_at(a)}--{_at(b)}" for a, b in segments]
            lines = [rf"\draw[thin] {' '.join(thin[start : start + 40])};" for start in range(0, len(thin), 40)]
        case Curve(points, dashed):
            lines = [rf"\draw{_options(dashed=dashed, round=True)} {'--'.join(map(_at, points))};"]
        case Line(start, steps, head, dashed, red):
            path = "".join(
                f" -- {_at(step[0])}" if len(step) == 1 else " .. controls {} and {} .. {}".format(*map(_at, step))
                for step in steps
            )
            lines = [
                rf"\draw{_options(red=red, dashed=dashed)} {_at(start)}{path};",
                rf"\fill{_options(red=red)} {' -- '.join(map(_at, head))} -- cycle;",
            ]
        case Text(x, y, text, latex):
            lines = [rf"\node at {_at((x, y))} {{{latex_text(text) if latex is None else f'${latex}$'}}};"]
    return "\n".join([*lines, ""])


def _at(point: Point) -> str:
    return f"({point[0] + 0:.2f},{point[1] + 0:.2f})".replace("-0.00", "0.00")


def _options(**chosen: bool) -> str:
    """Return the brackets with the TikZ options that are chosen, if any are."""
    names = {"grey": "fill=black!20", "dashed": "dash pattern=on 1.1mm off 0.7mm", "round": "line join=round"}
    options = ", ".join(names.get(key, key) for key, on in chosen.items() if on)
    return f"[{options}]" if options else ""
