"""This module streams a catalog to a file, in the format that its suffix picks."""

import gzip
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple

from diagramkit.combiner.enumeration import MAX_DIAGRAMS
from diagramkit.errors import LimitError
from diagramkit.export.catalog.contents import Catalog, Entry
from diagramkit.export.catalog.encoding import json_document, json_lines
from diagramkit.export.catalog.latex import DOCUMENT, LatexForm, latex_lines
from diagramkit.export.catalog.page import page_lines
from diagramkit.export.catalog.programs import python_lines, wolfram_lines
from diagramkit.export.catalog.tables import csv_lines, graphml_lines
from diagramkit.files.reading import MAX_DOCUMENT_BYTES, PathLike
from diagramkit.files.writing import check_output, replacing


class Format(NamedTuple):
    """A format yields the `lines` of a file from a catalog and its entries."""

    lines: Callable[[Catalog, Iterable[Entry]], Iterator[str]]
    max_diagrams: int
    """This default limit is what the programs that read the format can take."""
    is_program: bool = False
    """A program holds the integrands with the atom's matrices, and no values."""


FORMATS = {
    ".json": Format(json_document, 100_000),
    ".jsonl": Format(json_lines, MAX_DIAGRAMS),
    ".json.gz": Format(json_document, 100_000),
    ".jsonl.gz": Format(json_lines, MAX_DIAGRAMS),
    ".csv": Format(csv_lines, MAX_DIAGRAMS),
    ".graphml": Format(graphml_lines, 50_000),
    ".tex": Format(latex_lines, 10_000),
    ".html": Format(page_lines, 50_000),
    ".py": Format(python_lines, 50_000, is_program=True),
    ".wl": Format(wolfram_lines, 50_000, is_program=True),
}


def format_for(path: PathLike) -> Format:
    """Return the format of an output, or raise an error if it cannot be written."""
    return FORMATS[check_output(path, FORMATS)[1]]


def write_catalog(
    catalog: Catalog,
    path: PathLike,
    progress: Callable[[str, int, int], None] | None = None,
    *,
    latex: LatexForm = DOCUMENT,
) -> None:
    """Write a catalog diagram by diagram. A .tex file has the form `latex`."""
    target, suffix = check_output(path, FORMATS)
    chosen = FORMATS[suffix]
    lines = partial(latex_lines, form=latex) if chosen.lines is latex_lines else chosen.lines
    size = 0

    def entries() -> Iterator[Entry]:
        every = ((diagram, None) for diagram in catalog) if chosen.is_program else catalog.entries()
        for count, entry in enumerate(every, 1):
            yield entry
            if progress and (count % 128 == 0 or entry[1] is not None):
                progress("catalog", count, catalog.at_most)

    with (
        replacing(target) as draft,
        draft.open("wb", buffering=1 << 20) as raw,
        # No name and no date go into the archive, so that equal catalogs are equal files.
        gzip.GzipFile("", "wb", 6, raw, mtime=0) if suffix.endswith(".gz") else nullcontext(raw) as file,
    ):
        for line in lines(catalog, entries()):
            size += file.write(line.encode())
            if lines is json_document and size > MAX_DOCUMENT_BYTES:
                raise LimitError(f"output {target}: past {MAX_DOCUMENT_BYTES:,} bytes it would not load. Use .jsonl.")
