"""This module writes a picture in the format that its suffix picks."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from diagramkit.errors import InputError
from diagramkit.export.drawing.expansion import block_cells, block_pages, blocks_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.export.drawing.svg import to_svg
from diagramkit.export.drawing.tikz import FRAGMENT_START, PRINTED_SCALE, as_paragraph, to_tikz
from diagramkit.export.figures import A4, PAGE_MARGIN, house_style, save_figure, save_pages
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output, write_text
from diagramkit.graph.nodes import Block

SUFFIXES = (".svg", ".png", ".pdf", ".tikz", ".tex")


def picture_files(outputs: Iterable[PathLike], *, fragment: bool) -> list[Path]:
    """Return the files to draw into, or raise an error before any of them is written."""
    targets = [check_output(path, SUFFIXES) for path in outputs]
    if fragment and not any(suffix == ".tex" for _, suffix in targets):
        raise InputError("fragment: an `output` that ends in .tex is needed.")
    return [target for target, _ in targets]


def write_picture(scene: Scene, path: PathLike, *, fragment: bool = False) -> None:
    """Write one picture. With `fragment`, that of a .tex file is centred in its column, and shrinks to fit it."""
    target, suffix = check_output(path, SUFFIXES)
    if suffix == ".svg":
        write_text(target, to_svg(scene) + "\n")
    elif suffix == ".tex" and fragment:
        write_text(target, f"{FRAGMENT_START}\\diagramkitfit{{{to_tikz(scene, PRINTED_SCALE).rstrip()}}}\n")
    elif suffix in (".tikz", ".tex"):
        write_text(target, to_tikz(scene))
    else:
        with house_style():
            from diagramkit.export.drawing.canvas import to_figure

            save_figure(to_figure(scene), target, suffix)


def write_blocks(blocks: Sequence[Block], path: PathLike, *, fragment: bool = False) -> None:
    """Write the expansions of blocks. A fragment breaks into lines, and a PDF that is too large for A4 into pages."""
    target, suffix = check_output(path, SUFFIXES)
    if suffix == ".tex" and fragment:
        write_text(target, FRAGMENT_START + "".join(as_paragraph(list(block_cells(block))) for block in blocks))
        return
    scene = blocks_scene(blocks)
    width, height = (side - 2 * PAGE_MARGIN for side in A4)
    left, bottom, right, top, _ = scene.bounds
    if suffix == ".pdf" and (right - left > width or top - bottom > height):
        with house_style():
            from diagramkit.export.drawing.canvas import to_page

            pages = block_pages(blocks, width / PRINTED_SCALE, height / PRINTED_SCALE)
            save_pages((to_page(page, PRINTED_SCALE) for page in pages), target)
    else:
        write_picture(scene, target)
