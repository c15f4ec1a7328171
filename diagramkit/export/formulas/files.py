"""This module writes formulas as text, as JSON, and as a LaTeX document or a fragment for one."""

import json
from collections.abc import Iterator
from pathlib import Path

from diagramkit.export.escaping import breakable_latex_text
from diagramkit.files.writing import check_output, write_text
from diagramkit.formulas.latex import display
from diagramkit.formulas.records import Derived

SUFFIXES = (".txt", ".tex", ".json")
_PREAMBLE = r"""\documentclass[10pt,a4paper,twocolumn]{article}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\raggedbottom
\begin{document}
"""


def write_formulas(derived: Derived, path: Path, *, fragment: bool = False) -> None:
    """Write formulas in the format that the suffix picks. With `fragment`, a .tex file has no preamble."""
    target, suffix = check_output(path, SUFFIXES)
    if suffix == ".tex":
        body = "\n".join(_latex_lines(derived))
        text = body if fragment else f"{_PREAMBLE}{body}\n\\end{{document}}"
    elif suffix == ".txt":
        text = str(derived)
    else:
        from diagramkit.export.formulas.documents import to_document  # Late, because its records are slow to load.

        text = json.dumps(to_document(derived), indent=1, ensure_ascii=False)
    write_text(target, text + "\n")


def _latex_lines(derived: Derived) -> Iterator[str]:
    yield "% Derived by diagramkit. It needs no package, and fits the column that it stands in."
    yield rf"\par{{\raggedright {derived._conditions(in_latex=True)}\par}}"
    for paragraph in derived._remarks():
        yield rf"\par\smallskip{{\raggedright {breakable_latex_text(paragraph)}\par}}"
    for heading, equations in derived._sections():
        yield rf"\par\medskip{{\raggedright\bfseries {breakable_latex_text(heading)}\par}}\nopagebreak"
        yield from (display(symbol + right.latex_inline) for _, symbol, right in equations)
