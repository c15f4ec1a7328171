"""This module writes a picture in the format that its suffix picks."""

from diagramkit.export.drawing.scene import Scene
from diagramkit.export.drawing.svg import to_svg
from diagramkit.export.drawing.tikz import to_tikz
from diagramkit.export.figures import house_style, save_figure
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output, write_text

SUFFIXES = (".svg", ".png", ".pdf", ".tikz", ".tex")


def write_picture(scene: Scene, path: PathLike) -> None:
    target, suffix = check_output(path, SUFFIXES)
    if suffix == ".svg":
        write_text(target, to_svg(scene) + "\n")
    elif suffix in (".tikz", ".tex"):
        write_text(target, to_tikz(scene))
    else:
        with house_style():
            from diagramkit.export.drawing.canvas import to_figure

            save_figure(to_figure(scene), target, suffix)
