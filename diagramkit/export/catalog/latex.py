"""This module writes a catalog in LaTeX, with each diagram as a TikZ picture beside its formula."""

from collections.abc import Iterable, Iterator

from diagramkit.export.catalog.contents import Catalog, Entry, with_shares
from diagramkit.export.catalog.encoding import FORMAT_VERSION
from diagramkit.export.catalog.ranking import Share
from diagramkit.export.drawing.layout import diagram_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.export.drawing.spectrum import spectrum_scene
from diagramkit.export.drawing.tikz import to_tikz
from diagramkit.export.escaping import breakable_latex_text
from diagramkit.export.model import has_leading_powers
from diagramkit.export.verdicts import fault_sentence
from diagramkit.export.wording import facts, is_plotted, share_line, value_lines

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{tikz}
\setlength{\parindent}{0pt}
\raggedright
\raggedbottom
\begin{document}
"""
_FRAGMENT = r"""% It needs only \usepackage{tikz}, and fits the column into which you \input it.
\providecommand{\diagramkitfit}[1]{\par\nopagebreak{\sbox0{#1}\centering
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\par}\nopagebreak}
"""
# These lengths are in centimetres.
_PAGE_WIDTH, _PAGE_HEIGHT, _PICTURE_WIDTH, _COLUMN_HEIGHT = 16.9, 18.0, 8.6, 12.0
_SCALE, _LEAST_SCALE, _SCALE_IN_A_COLUMN = 0.85, 0.6, 0.75
_LONGEST_IN_ONE_PIECE = 1500
"""A formula of more characters runs as a paragraph, which can go on to the next page."""


def latex_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    """Yield a whole document. Unless the catalog is ranked, each topology has a heading."""
    yield f"% diagramkit catalog, format version {FORMAT_VERSION}\n{_PREAMBLE}"
    yield f"{{\\Large\\bfseries {catalog.title}\\par}}\\medskip\n{breakable_latex_text(catalog.notes)}\\par\\medskip\n"
    product = None
    for entry, share in with_shares(catalog, entries):
        if not share and entry[0].product != product:
            product = entry[0].product
            heading = ", ".join(filter(None, (product.topology.notation, product.name, product.formula)))
            yield f"\n\\subsection*{{\\raggedright {breakable_latex_text(heading)}}}\n"
        yield _on_a_page(catalog, entry, share)
    yield "\n\\end{document}\n"


def fragment_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    """Yield a fragment without a preamble, which fits a column of the user's article."""
    yield f"% diagramkit catalog, format version {FORMAT_VERSION}\n{_FRAGMENT}"
    yield f"\\par\\medskip{{\\raggedright\\footnotesize {catalog.title}. {breakable_latex_text(catalog.notes)}\\par}}\n"
    for entry, share in with_shares(catalog, entries):
        yield _in_a_column(catalog, entry, share)


def _on_a_page(catalog: Catalog, entry: Entry, share: Share | None) -> str:
    """Set a diagram for the width of a page, with its formula beside the picture if both fit."""
    diagram = entry[0]
    scene, integrand = diagram_scene(diagram), diagram.integrand
    body = f"${integrand.latex_inline}$" if integrand else breakable_latex_text(fault_sentence(diagram))
    beside = _PICTURE_WIDTH / _size(scene)[0] >= _LEAST_SCALE and len(body) <= _LONGEST_IN_ONE_PIECE
    room = _PICTURE_WIDTH if beside else _PAGE_WIDTH
    text = [*_heading(catalog, entry), body + r"\par", *_values(entry, share, "{}\\par")]
    if beside:
        text = [rf"\begin{{minipage}}{{{_PAGE_WIDTH - room - 0.3:g}cm}}\raggedright", *text, r"\end{minipage}"]
    picture = _picture(scene, _SCALE, room, _PAGE_HEIGHT)
    after = r"\hfill" if beside else r"\par\nopagebreak"
    return "\n".join(
        [rf"\par\begin{{minipage}}{{{room}cm}}", rf"{picture}\end{{minipage}}{after}", *text, "\\par\\bigskip\n"]
    )


def _in_a_column(catalog: Catalog, entry: Entry, share: Share | None) -> str:
    """Set a diagram for a column, with its formula as an equation below the picture.

    The equation has the label dk:CODE. There a comma is written as a full stop, since some packages split at it.
    """
    diagram = entry[0]
    integrand = diagram.integrand
    if not integrand:
        body = rf"{{\footnotesize {breakable_latex_text(fault_sentence(diagram))}\par}}"
    elif len(integrand.latex) > _LONGEST_IN_ONE_PIECE:
        body = rf"${integrand.latex_inline}$\par"
    else:
        label = rf"\label{{dk:{diagram.code.replace(',', '.')}}}"
        body = r"\nointerlineskip" + integrand.latex_display.replace(r"\end{equation}", label + r"\end{equation}\par")
    picture = _picture(diagram_scene(diagram), _SCALE_IN_A_COLUMN, _PAGE_WIDTH, _COLUMN_HEIGHT)
    return "\n".join(
        [
            "\n\\par\\medskip\\begingroup\\raggedright",
            *_heading(catalog, entry),
            rf"\diagramkitfit{{{picture.rstrip()}}}",
            body,
            *_values(entry, share, "\\diagramkitfit{{{}}}"),
            "\\endgroup\\medskip\n",
        ]
    )


def _heading(catalog: Catalog, entry: Entry) -> list[str]:
    words = facts(entry[0], merged=catalog.merged, power=has_leading_powers(catalog.setup))
    return [
        rf"{{\bfseries {breakable_latex_text(entry[0].label)}\par}}\nopagebreak",
        rf"{{\footnotesize {breakable_latex_text(words)}\par}}\nopagebreak\smallskip",
    ]


def _values(entry: Entry, share: Share | None, around_the_plot: str) -> Iterator[str]:
    """Yield the lines with a diagram's share and values. A plot of them is put into the format `around_the_plot`."""
    diagram, value = entry
    lines = value_lines(diagram, value)
    if share:
        lines.insert(0, share_line(share))
    for line in lines:
        yield rf"{{\footnotesize {breakable_latex_text(line)}\par}}"
    if value is not None and is_plotted(value):
        yield around_the_plot.format(to_tikz(spectrum_scene(value), _SCALE).rstrip())


def _size(scene: Scene) -> tuple[float, float]:
    bounds = scene.bounds
    return bounds.right - bounds.left, bounds.top - bounds.bottom


def _picture(scene: Scene, scale: float, most_width: float, most_height: float) -> str:
    """Return the TikZ picture at this scale, or smaller if it would not fit."""
    width, height = _size(scene)
    return to_tikz(scene, min(scale, most_width / width, most_height / height))
