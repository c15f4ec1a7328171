"""A scene as a TikZ picture that needs no library and no style file."""

from diagramkit.export.drawing.scene import LINE_WIDTH, THIN_LINE_WIDTH, Point, Scene
from diagramkit.export.escaping import latex_text

_MAX_SIZE = 500  # cm; TeX cannot hold a length above 575 cm


def _at(point: Point) -> str:
    return f"({point[0] + 0:.2f},{point[1] + 0:.2f})".replace("-0.00", "0.00")


def _options(**chosen: bool) -> str:
    names = {"red": "red", "grey": "fill=black!20", "dashed": "dash pattern=on 1.1mm off 0.7mm"}
    options = ", ".join(names[key] for key, on in chosen.items() if on)
    return f"[{options}]" if options else ""


def to_tikz(scene: Scene, scale: float = 1) -> str:
    bounds = scene.bounds
    # Coordinates are scaled before TeX sees them, and text and lines along with them.
    scale = min(scale, _MAX_SIZE / max(bounds.right - bounds.left, bounds.top - bounds.bottom))
    style = f"x={scale:.3f}cm, y={scale:.3f}cm, line width={scale * LINE_WIDTH:.4f}cm"
    font = rf"font=\fontsize{{9}}{{11}}\selectfont, inner sep=0pt, scale={scale:.3f}"
    lines = [rf"\begin{{tikzpicture}}[{style}, every node/.style={{{font}}}]"]
    lines += [
        rf"\draw{_options(red=d.red, grey=d.grey)} {_at((d.x, d.y))} circle[radius={d.radius:.2f}];"
        for d in scene.discs
    ]
    lines += [
        rf"\draw{_options(red=r.red)} {_at((r.left, r.bottom))} rectangle {_at((r.right, r.top))};"
        for r in scene.rectangles
    ]
    for start in range(0, len(scene.strokes), 40):
        thin = " ".join(f"{_at(a)}--{_at(b)}" for a, b in scene.strokes[start : start + 40])
        lines.append(rf"\draw[line width={scale * THIN_LINE_WIDTH:.4f}cm] {thin};")
    for line in scene.lines:
        path = "".join(
            f" -- {_at(step[0])}" if len(step) == 1 else " .. controls {} and {} .. {}".format(*map(_at, step))
            for step in line.steps
        )
        lines.append(rf"\draw{_options(red=line.red, dashed=line.dashed)} {_at(line.start)}{path};")
        lines.append(rf"\fill{_options(red=line.red)} {' -- '.join(map(_at, line.head))} -- cycle;")
    for text in scene.texts:
        content = latex_text(text.text) if text.latex is None else f"${text.latex}$"
        lines.append(rf"\node at {_at((text.x, text.y))} {{{content}}};")
    return "\n".join([*lines, r"\end{tikzpicture}", ""])
