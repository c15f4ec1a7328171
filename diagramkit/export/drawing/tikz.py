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

    They stand with y = 0 on the line, in boxes of one width. They shrink by up to a tenth if one more then fits on a
    line, and further only if a single one is wider than the column.
    """
    width = PRINTED_SCALE * max(scene.bounds.right - scene.bounds.left for scene in scenes)
    box = f"{width:.3f}cm"
    lines = [
        r"\par\bigskip\begingroup\raggedright\lineskip=2ex\tikzset{every picture/.append style={baseline=0pt}}%",
        rf"\dimen0={0.9 * width:.3f}cm \count255=\linewidth \divide\count255\dimen0 \ifnum\count255<1 \count255=1 \fi",
        rf"\dimen0=\dimexpr\linewidth/\count255-0.1pt\relax \ifdim\dimen0>{box} \dimen0={box} \fi",
        r"\edef\diagramkitwidth{\the\dimen0}%",
        r"\def\diagramkitword#1{\leavevmode\resizebox{\diagramkitwidth}{!}%",
        rf"  {{\makebox[{box}][r]{{#1}}}}\hskip0pt\relax}}%",
        *(rf"\diagramkitword{{{to_tikz(scene, PRINTED_SCALE).rstrip()}}}%" for scene in scenes),
        r"\par\endgroup\bigskip",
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
