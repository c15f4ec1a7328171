"""Slabs as the labelled arrays of xarray and back, and as the tables of pandas."""

from typing import TYPE_CHECKING, Any

import numpy as np

from diagramkit.evaluate.results import Slab, SlabSweep
from diagramkit.export.results.arrays import dataset, frame, labels_of
from diagramkit.export.results.coordinates import arranged, by_point
from diagramkit.export.results.documents import Document
from diagramkit.export.results.slabs.documents import (
    CURVES,
    QUANTITIES,
    SETTINGS,
    curves_of,
    from_columns,
    grid_of,
    header,
    held,
    points_of,
)
from diagramkit.export.results.slabs.table import table_notes, table_rows

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_LABELS = {
    "thickness": ("thickness", "l0"),
    "depth": ("depth", "l0"),
    "angle": ("angle k l0 theta", "1"),
    **{name: (own.words, own.units) for name, own in QUANTITIES.items()},
}


def _labels(name: str) -> dict[str, str]:
    return dict(zip(("long_name", "units"), _LABELS[name], strict=True)) if name in _LABELS else labels_of(name)


def to_xarray(result: Slab | SlabSweep) -> "xr.Dataset":
    points, curves = points_of(result), curves_of(result)
    grid = result.axes if isinstance(result, SlabSweep) else {}

    def variable(values: list[Any], along: tuple[str, ...] = ()) -> tuple[tuple[str, ...], Any]:
        return (*grid, *along), np.reshape(values, (*map(len, grid.values()), *np.shape(values[0])))

    settings = {key: variable([getattr(point, key) for point in points]) for key in SETTINGS if key not in grid}
    data = {name: variable([own.of(point) for point in points], own.along) for name, own in held(curves).items()}
    data["converged"] = variable([point.converged for point in points])
    coordinates = settings | {name: ((name,), np.array(axis)) for name, axis in (grid | curves).items()}
    # The axes keep their order here, whatever is done to the coordinates.
    notes = {key: note for key, note in header(result).items() if key != "nu"} | {"axes": grid_of(result) | curves}
    return dataset(data, coordinates, notes, _labels)


def read(data: Any, axes: Document, notes: Document) -> Document:
    for name, axis in axes.items():
        data, _ = arranged(data, name, axis)
    grid = {name: axis for name, axis in axes.items() if name not in CURVES}
    curves = {name: axis for name, axis in axes.items() if name in CURVES}
    along = {name: () for name in SETTINGS if name in data.variables}
    columns = along | {name: own.along for name, own in held(curves).items()}
    return from_columns(notes, grid, curves, {name: by_point(data, name, grid, own) for name, own in columns.items()})


def to_pandas(result: Slab | SlabSweep) -> "pd.DataFrame":
    return frame(table_rows(result), table_notes(result), _labels)
