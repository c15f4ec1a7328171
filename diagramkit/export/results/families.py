"""The two families of stored results. Each is a package of four modules, which offer these functions."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from diagramkit.export.results.header import Document
from diagramkit.files.records import Record
from diagramkit.files.sheets import Row, Sheet
from diagramkit.results import Sweep, kind_of
from diagramkit.results.kinds import ResultKind


class Family(NamedTuple):
    point_document: Callable[[Any], Document]
    models: Callable[[ResultKind], tuple[type[Record], type[Record]]]
    restored: Callable[[ResultKind, Any, Any, Document, float | None], tuple[Any, float, str]]
    aligned: Callable[[Sequence[Any]], Iterable[Any]]
    table_rows: Callable[[Any], list[Row]]
    table_notes: Callable[[Any], Document]
    table_layout: Callable[[Any, list[Row]], Document]
    read_table: Callable[[ResultKind, Sheet, Document], tuple[Document, float | None]]
    labels: Callable[[ResultKind, str], tuple[str, str]]
    variables: Callable[[Any], tuple[Document, Document, Document]]
    read_dataset: Callable[[ResultKind, Any, Document], Document]


def family_of(kind: ResultKind) -> Family:
    return _media() if kind.family == "media" else _spectra()


def labels_in(result: object, name: str) -> tuple[str, str]:
    """The words and the units of a variable or a column."""
    if isinstance(result, Sweep) and name in dict(result.swept):
        return f"{name} of the scheme", "gamma"
    return family_of(kind := kind_of(result)).labels(kind, name)


def _media() -> Family:
    from diagramkit.export.results.media import arrays, documents, restoring, table

    return Family(
        *(documents.point_document, restoring.models, restoring.restored, restoring.aligned),
        *(table.table_rows, table.table_notes, table.table_layout, table.read),
        *(arrays.labels, arrays.variables, arrays.read),
    )


def _spectra() -> Family:
    from diagramkit.export.results.spectra import arrays, documents, restoring, table

    return Family(
        *(documents.point_document, restoring.models, restoring.restored, restoring.aligned),
        *(table.table_rows, table.table_notes, table.table_layout, table.read),
        *(arrays.labels, arrays.variables, arrays.read),
    )
