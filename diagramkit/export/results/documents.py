"""Results as JSON documents, and back. Every other format is read into such a document."""

import warnings
from dataclasses import replace
from itertools import product
from typing import Any, cast

import numpy as np

from diagramkit.errors import DiagramkitWarning
from diagramkit.export.results.coordinates import places
from diagramkit.export.results.families import family_of
from diagramkit.export.results.header import (
    GRID_KEYS,
    Document,
    coordinate,
    grid_keys,
    kind_in,
    plain,
    preamble,
    swept_in,
)
from diagramkit.files.records import named, validated
from diagramkit.results import Result, Sweep, kind_of, points_of
from diagramkit.results.grids import Grid
from diagramkit.results.media import MediumResult


def to_document(result: Result | MediumResult | Grid[Any]) -> Document:
    family, swept = family_of(kind_of(result)), swept_in(result)
    points = [{key: getattr(point, key) for key in swept} | family.point_document(point) for point in points_of(result)]
    if isinstance(result, Sweep) and result.swept:
        for document, point in zip(points, result.points, strict=True):
            document["parameters"] = {name: coordinate(point, name) for name, _ in result.swept}
    body = grid_keys(result) | {"points": points} if isinstance(result, Grid) else points[0]
    return preamble(result) | {"nu": plain(result.nu)} | body


def from_document(document: Document, source: str, rounding: float | None = None) -> Result:
    """What the document says twice must agree within the tolerance, or within `rounding` if that is given."""
    kind = kind_in(document, source)
    family, is_sweep = family_of(kind), document["format"] == kind.formats[1]
    document = kind.implied(document.get("format_version")) | document
    record: Any = validated(family.models(kind)[is_sweep], document, source)
    with named(source):
        shared = {key: getattr(record, key) for key in (*kind.parameters, "rtol")}
        shared |= {"nu": np.array(record.nu, float), "setup": record.setup_of(kind, record.format_version)}
        records = getattr(record, "points", [record])
        found = [family.restored(kind, stored, record, shared, rounding) for stored in records]
        points = [point for point, _, _ in found]
        if is_sweep:
            grid = {key: axis for key, axis in record if key in GRID_KEYS}
            swept = [(key, axis) for key, axis in shared.items() if isinstance(axis, tuple)]
            swept += [(axis.name, axis.values) for axis in getattr(record, "vary", ())]
            result = _placed(kind.sweep(**grid, swept=tuple(swept), points=points))
            result = replace(result, points=tuple(family.aligned(result.points)))
    if loss := max(loss for _, loss, _ in found):
        _warn(f"{source} has lost digits. Its values hold to about {loss:.0e}, whatever their errors say.")
    if doubts := [doubt for _, _, doubt in found if doubt]:
        others = f" {len(doubts)} points are like that." * (len(doubts) > 1)
        _warn(f"{source} may have been edited: {doubts[0]}{others}")
    return cast(Result, result if is_sweep else points[0])


def _placed(sweep: Grid[Any]) -> Grid[Any]:
    """With its points in the order of its axes. Files before version 1.2 have the typed saturation only there."""
    axes, found = sweep.axes, sweep.points
    coordinates = {name: [coordinate(point, name) for point in found] for name in axes}
    points = [found[k] for k in places(axes, coordinates, lambda a, b: found[a] == found[b])]
    if sweep.drive == "saturation":
        nodes = product(*axes.values())
        points = [replace(point, given_saturation=node[-2]) for point, node in zip(points, nodes, strict=True)]
    return replace(sweep, points=tuple(points))


def _warn(message: str) -> None:
    warnings.warn(message, DiagramkitWarning, stacklevel=2)
