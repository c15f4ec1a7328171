"""This module writes a catalog in LaTeX, with each diagram as a TikZ picture beside its formula."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from diagramkit.errors import InputError, quoted
from diagramkit.export.catalog.contents import Catalog, Entry, with_shares
from diagramkit.export.catalog.encoding import FORMAT_VERSION
from diagramkit.export.catalog.ranking import Share, total_error
from diagramkit.export.drawing.layout import diagram_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.export.drawing.spectrum import spectrum_scene
from diagramkit.export.drawing.tikz import FRAGMENT_START, PRINTED_SCALE, to_tikz
from diagramkit.export.escaping import breakable_latex_text
from diagramkit.export.model import polarisations_of
from diagramkit.export.verdicts import fault_sentence
from diagramkit.export.wording import facts, is_plotted, share_line, value_lines
from diagramkit.physics.setup import has_leading_powers

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{tikz}
\setlength{\parindent}{0pt}
\raggedright
\raggedbottom
\begin{document}
"""
_LABEL_ONCE = r"""% If several fragments have a diagram under one label, that leads to the first of them.
\providecommand{\diagramkitlabel}[1]{\ifcsname diagramkit@\detokenize{#1}\endcsname\else
  \expandafter\gdef\csname diagramkit@\detokenize{#1}\endcsname{}\label{#1}\fi}
"""
_PREFIX = re.compile(r"[A-Za-z0-9:._-]{1,40}")
# These lengths are in centimetres.
_PAGE_WIDTH, _PAGE_HEIGHT, _PICTURE_WIDTH, _COLUMN_HEIGHT = 16.9, 18.0, 8.6, 12.0
_SCALE, _LEAST_SCALE = 0.85, 0.6
_LONGEST_IN_ONE_PIECE = 1500
"""A formula of more characters runs as a paragraph, which can go on to the next page."""


@dataclass(frozen=True)
class LatexForm:
    """A .tex catalog is a document or a `fragment`, whose labels start with `label_prefix`.

    In a `bare` one, all but the pictures, labels and formulas is commented out.
    """

    fragment: bool = False
    bare: bool = False
    label_prefix: str | None = None

    def __post_init__(self) -> None:
        if self.label_prefix is None:
            return
        if not isinstance(self.label_prefix, str) or not _PREFIX.fullmatch(self.label_prefix):
            raise InputError(
                "label_prefix: up to 40 ASCII letters, digits and the signs : . _ - are needed, as in 'weak:', "
                f"got {quoted(self.label_prefix)}."
            )
        if not self.fragment:
            raise InputError("label_prefix: only a fragment has labels. Add `fragment`.")

    def remark(self, line: str) -> str:
        """Return a line of LaTeX that is no picture, label or formula. The bare form keeps it as a comment."""
        return f"% {line}" if self.bare else line


DOCUMENT = LatexForm()


def latex_lines(catalog: Catalog, entries: Iterable[Entry], form: LatexForm = DOCUMENT) -> Iterator[str]:
    """Yield the text of a .tex catalog."""
    yield f"% diagramkit catalog, format version {FORMAT_VERSION}\n"
    yield from (_fragment if form.fragment else _document)(catalog, entries, form)


def _document(catalog: Catalog, entries: Iterable[Entry], form: LatexForm) -> Iterator[str]:
    """Yield a whole document. Unless the catalog is ranked or bare, each topology has a heading."""
    yield _PREAMBLE
    yield form.remark(f"{{\\Large\\bfseries {catalog.title}\\par}}\\medskip\n")
    yield form.remark(f"{_notes(catalog)}\\par\\medskip\n")
    product = None
    for entry, share in with_shares(catalog, entries):
        if not share and entry[0].product != product:
            product = entry[0].product
            heading = ", ".join(filter(None, (product.topology.notation, product.name, product.formula)))
            yield "\n" + form.remark(f"\\subsection*{{\\raggedright {breakable_latex_text(heading)}}}\n")
        yield _on_a_page(catalog, entry, share, form)
    yield "\n\\end{document}\n"


def _fragment(catalog: Catalog, entries: Iterable[Entry], form: LatexForm) -> Iterator[str]:
    """Yield a fragment without a preamble, which fits a column of the user's article."""
    yield FRAGMENT_START + _LABEL_ONCE
    notes = f"{catalog.title}. {_notes(catalog)}"
    yield form.remark(f"\\par\\medskip{{\\raggedright\\footnotesize {notes}\\par}}\n")
    for entry, share in with_shares(catalog, entries):
        yield _in_a_column(catalog, entry, share, form)


def _notes(catalog: Catalog) -> str:
    """Return the notes of a catalog, and for real atoms the legend of their integrands."""
    notes, polarisations = breakable_latex_text(catalog.notes), polarisations_of(catalog.setup)
    return f"{notes} {polarisations.legend(latex=True)}" if polarisations else notes


def _on_a_page(catalog: Catalog, entry: Entry, share: Share | None, form: LatexForm) -> str:
    """Set a diagram for the width of a page, with its formula beside the picture if both fit."""
    diagram = entry[0]
    scene, integrand = diagram_scene(diagram), catalog.integrand(diagram)
    body = f"${integrand.latex_inline}$" if integrand else breakable_latex_text(fault_sentence(diagram))
    beside = _PICTURE_WIDTH / _size(scene)[0] >= _LEAST_SCALE and len(body) <= _LONGEST_IN_ONE_PIECE
    room = _PICTURE_WIDTH if beside else _PAGE_WIDTH
    text = [*_heading(catalog, entry, form), body + r"\par", *_values(catalog, entry, share, form)]
    if beside:
        text = [rf"\begin{{minipage}}{{{_PAGE_WIDTH - room - 0.3:g}cm}}\raggedright", *text, r"\end{minipage}"]
    picture = _picture(scene, _SCALE, room, _PAGE_HEIGHT)
    after = r"\hfill" if beside else r"\par\nopagebreak"
    return "\n".join(
        [rf"\par\begin{{minipage}}{{{room}cm}}", rf"{picture}\end{{minipage}}{after}", *text, "\\par\\bigskip\n"]
    )


def _in_a_column(catalog: Catalog, entry: Entry, share: Share | None, form: LatexForm) -> str:
    """Set a diagram for a column, with its formula as an equation below the picture.

    The equation is labelled by a prefix and the code. A comma becomes a full stop, since some packages split at it.
    """
    diagram = entry[0]
    integrand = catalog.integrand(diagram)
    if not integrand:
        body = rf"{{\footnotesize {breakable_latex_text(fault_sentence(diagram))}\par}}"
    elif len(integrand.latex) > _LONGEST_IN_ONE_PIECE:
        body = rf"${integrand.latex_inline}$\par"
    else:
        label = rf"\diagramkitlabel{{{form.label_prefix or 'dk:'}{diagram.code.replace(',', '.')}}}"
        body = r"\nointerlineskip" + integrand.latex_display.replace(r"\end{equation}", label + r"\end{equation}\par")
    picture = _picture(diagram_scene(diagram), PRINTED_SCALE, _PAGE_WIDTH, _COLUMN_HEIGHT)
    return "\n".join(
        [
            "\n\\par\\medskip\\begingroup\\raggedright",
            *_heading(catalog, entry, form),
            rf"\diagramkitfit{{{picture.rstrip()}}}",
            body,
            *_values(catalog, entry, share, form),
            "\\endgroup\\medskip\n",
        ]
    )


def _heading(catalog: Catalog, entry: Entry, form: LatexForm) -> list[str]:
    """Return a diagram's label and facts, which no break of the column parts from its picture."""
    words = facts(entry[0], merged=catalog.merged, power=has_leading_powers(catalog.setup))
    return [
        rf"{{\samepage\bfseries {breakable_latex_text(entry[0].label)}\par}}\nopagebreak",
        form.remark(rf"{{\samepage\footnotesize {breakable_latex_text(words)}\par}}\nopagebreak\smallskip"),
    ]


def _values(catalog: Catalog, entry: Entry, share: Share | None, form: LatexForm) -> Iterator[str]:
    """Yield the lines with a diagram's share and values, and their plot if they are many."""
    diagram, value = entry
    if value is None:
        return
    lines = value_lines(diagram, value)
    if share and catalog.ranking:
        lines.insert(0, share_line(share, total_error(diagram, value, merged=catalog.merged), catalog.ranking))
    for line in lines:
        yield form.remark(rf"{{\footnotesize {breakable_latex_text(line)}\par}}")
    if is_plotted(value) and not form.bare:
        plot = to_tikz(spectrum_scene(value), _SCALE).rstrip()
        yield rf"\diagramkitfit{{{plot}}}" if form.fragment else rf"{plot}\par"


def _size(scene: Scene) -> tuple[float, float]:
    bounds = scene.bounds
    return bounds.right - bounds.left, bounds.top - bounds.bottom


def _picture(scene: Scene, scale: float, most_width: float, most_height: float) -> str:
    """Return the TikZ picture at this scale, or smaller if it would not fit."""
    width, height = _size(scene)
    return to_tikz(scene, min(scale, most_width / width, most_height / height))
