"""A catalog as a LaTeX document, with each diagram in TikZ beside its formula."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from diagramkit.export.catalog.contents import Catalog, Entry
from diagramkit.export.catalog.encoding import FORMAT_VERSION
from diagramkit.export.drawing.layout import diagram_scene
from diagramkit.export.drawing.tikz import to_tikz
from diagramkit.export.escaping import latex_text
from diagramkit.export.wording import facts, loop_sentence, value_lines

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{tikz}
\setlength{\parindent}{0pt}
\raggedright
\raggedbottom
\begin{document}
"""
# In centimetres.
_PAGE_WIDTH, _PAGE_HEIGHT, _PICTURE_WIDTH = 16.9, 18.0, 8.6
_SCALE, _LEAST_SCALE = 0.85, 0.6


def latex_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    yield f"% diagramkit catalog, format version {FORMAT_VERSION}\n{_PREAMBLE}"
    yield f"{{\\Large\\bfseries {catalog.title}\\par}}\\medskip\n{latex_text(catalog.notes)}\n"
    for product, group in groupby(entries, lambda entry: entry[0].product):
        heading = ", ".join(filter(None, (product.topology.notation, product.name, product.formula)))
        yield f"\n\\subsection*{{\\raggedright {_breakable(heading)}}}\n"
        for entry in group:
            yield _entry(entry, merged=catalog.merged)
    yield "\n\\end{document}\n"


def _breakable(text: str) -> str:
    """Text in which a long label or notation can break."""
    words = (
        r"\allowbreak{}".join(latex_text(word[k : k + 24]) for k in range(0, len(word), 24)) for word in text.split()
    )
    return " ".join(words)


def _entry(entry: Entry, *, merged: bool) -> str:
    diagram, value = entry
    scene = diagram_scene(diagram)
    bounds = scene.bounds
    width, height = bounds.right - bounds.left, bounds.top - bounds.bottom
    beside = _PICTURE_WIDTH / width >= _LEAST_SCALE
    room, rest = (_PICTURE_WIDTH, _PAGE_WIDTH - _PICTURE_WIDTH - 0.3) if beside else (_PAGE_WIDTH, _PAGE_WIDTH)
    integrand = diagram.integrand
    body = f"${integrand.latex_inline}$" if integrand else _breakable(loop_sentence(diagram))
    small = (rf"{{\footnotesize {_breakable(line)}\par}}" for line in value_lines(diagram, value))
    return "\n".join(
        [
            rf"\par\begin{{minipage}}{{{room}cm}}",
            to_tikz(scene, min(_SCALE, room / width, _PAGE_HEIGHT / height)) + r"\end{minipage}\hfill",
            rf"\begin{{minipage}}{{{rest:g}cm}}\raggedright",
            rf"{{\bfseries {_breakable(diagram.label)}\par}}",
            rf"{{\footnotesize {_breakable(facts(diagram, merged=merged))}\par}}\smallskip",
            body + r"\par",
            *small,
            "\\end{minipage}\\par\\bigskip\n",
        ]
    )
