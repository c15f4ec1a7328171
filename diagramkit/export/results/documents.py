"""This is the codec of JSON. Its document is also the form into which tables and datasets are read."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from diagramkit.export.results.contents import grid_keys, header_of, plain_values, swept_parameters
from diagramkit.files.reading import MAX_DOCUMENT_BYTES, read_text
from diagramkit.files.records import parse_json
from diagramkit.files.upgrades import Document
from diagramkit.files.writing import write_text
from diagramkit.results import kind_of, points_of, varied_in
from diagramkit.results.grids import Grid, coordinate
from diagramkit.results.kinds import Quantity, ResultKind, nested


class Stored(NamedTuple):
    """A codec reads a file into a `document`, which is not yet upgraded or validated.

    If the file may end within a number, its sums must be exact up to the relative `rounding`, and not just within rtol.
    """

    document: Any
    rounding: float | None = None


def to_document(result: object) -> Document:
    """Return a result, a sweep or a fit as plain data for JSON."""
    kind, points = kind_of(result), points_of(result)
    header = header_of(result) | plain_values(points[0], kind.shared_axes)
    if not isinstance(result, Grid):
        return header | point_document(kind, result)
    swept, varied = swept_parameters(result), varied_in(result)
    documents = []
    for point in points:
        document = {name: getattr(point, name) for name in swept} | point_document(kind, point)
        if varied:
            document["parameters"] = {name: coordinate(point, name) for name in varied}
        documents.append(document)
    return header | grid_keys(result) | {"points": documents}


def point_document(kind: ResultKind, point: object) -> Document:
    """Return the keys that each point of a sweep has of its own."""
    document = record_document(point, kind.of_a_point)
    for listing in kind.listings:
        quantities = (*listing.identity, *listing.quantities)
        document[listing.key] = [record_document(part, quantities) for part in listing.parts(point)]
    return document


def record_document(record: object, quantities: Sequence[Quantity]) -> Document:
    """Return these quantities of a record in their groups. A key or a group that the record lacks is null."""
    nulls = dict.fromkeys(quantity.path.partition(".")[0] for quantity in quantities)
    return nulls | nested(plain_values(record, quantities))


def write_json(result: object, path: Path) -> None:
    write_text(path, json.dumps(to_document(result), allow_nan=False) + "\n")


def read_json(path: Path) -> Stored:
    return Stored(parse_json(read_text(path, MAX_DOCUMENT_BYTES), str(path)))
