"""A medium as a JSON document, and the flat form that its readings have in tables and datasets."""

from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any

from diagramkit.export.results.header import Document, plain
from diagramkit.results import kind_of, points_of
from diagramkit.results.kinds import Reading, ResultKind, nested
from diagramkit.results.media import MediumResult, MediumSweep

SETTINGS = ("thickness", "rabi", "detuning", "saturation")

Axes = dict[str, list[float]]


def value_at(path: str, point: MediumResult) -> Any:
    return plain(attrgetter(path)(point))


def stored_axes(kind: ResultKind) -> dict[str, Reading]:
    """Those that are stored with each point."""
    return {name: axis for name, axis in kind.axes.items() if name != "nu"}


def point_document(point: MediumResult) -> Document:
    kind = kind_of(point)
    paths = (*SETTINGS, "converged", *(reading.path for reading in (*stored_axes(kind).values(), *kind.readings)))
    return nested({path: value_at(path, point) for path in paths})


def grid_of(result: MediumResult | MediumSweep[Any]) -> Axes:
    """The axes of the points."""
    axes = {key: (getattr(result, key),) for key in SETTINGS[:3]} if isinstance(result, MediumResult) else result.axes
    return {name: list(axis) for name, axis in axes.items()}


def curves_of(result: MediumResult | MediumSweep[Any]) -> Axes:
    """The axes within each point, if they are not empty."""
    first = points_of(result)[0]
    return {name: values for name, axis in kind_of(result).axes.items() if (values := value_at(axis.path, first))}


def in_mrad(result: MediumResult | MediumSweep[Any]) -> list[float]:
    """The angles, if their scale is known. They are written for the reader's sake, and rounded as they were typed."""
    first = points_of(result)[0]
    return [float(f"{angle * first.mrad:.14g}") for angle in first.cone.angle] if first.mrad else []


def held(kind: ResultKind, curves: Collection[str], version: object = None) -> list[Reading]:
    """The readings that a table or a dataset with these axes has. A curve without points goes, with its error."""
    gone = [curve for curve in kind.measured if not set(curve.along) <= set(curves)]
    gone += [curve.error for curve in gone]
    latest = version if isinstance(version, int | float) else kind.version
    return [reading for reading in kind.readings if reading not in gone and reading.since <= max(latest, 2)]


def settings_of(kind: ResultKind, grid: Collection[str]) -> list[str]:
    """The names of what may differ from point to point."""
    return [*SETTINGS, *(name for name in kind.parameters if name in grid)]


def from_columns(
    kind: ResultKind, notes: Document, grid: Axes, curves: Axes, columns: Mapping[str, Sequence[Any]]
) -> Document:
    """The rest of a document. `columns` has the settings and each held reading by its path, for every point."""
    shared: Document = {axis.path: curves.get(name, []) for name, axis in stored_axes(kind).items()}
    for curve in (reading for reading in kind.measured if reading.along):
        shared |= {curve.path: [], curve.error.path: 0.0}
    points = [nested(shared | dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    drive = "rabi" if "rabi" in grid else "saturation"
    keys = {name: axis for name, axis in grid.items() if name != drive} | {"drive": drive, "values": grid[drive]}
    return {"nu": curves.get("nu", [])} | (
        points[0] if notes["format"] == kind.formats[0] else keys | {"points": points}
    )
