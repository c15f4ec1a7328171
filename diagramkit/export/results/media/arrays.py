"""Media as labelled arrays, and back."""

import json
from typing import Any

import numpy as np

from diagramkit.export.results.coordinates import arranged, by_point, on_grid
from diagramkit.export.results.header import LABELS, Document
from diagramkit.export.results.media.documents import (
    SETTINGS,
    curves_of,
    from_columns,
    grid_of,
    held,
    in_mrad,
    settings_of,
    value_at,
)
from diagramkit.results import kind_of, points_of
from diagramkit.results.kinds import ResultKind
from diagramkit.results.media import STORED_UNITS

_LABELS = LABELS | {
    "doppler": ("rms Doppler shift", "gamma"),
    "temperature": ("temperature", STORED_UNITS["temperature"]),
    "field": ("magnetic field", STORED_UNITS["field"]),
    "azimuth": ("azimuth of the cut through the cone", STORED_UNITS["azimuth"]),
}


def labels(kind: ResultKind, name: str) -> tuple[str, str]:
    """The words and the units of a variable or a column."""
    reading = (kind.axes | {reading.name: reading for reading in kind.readings}).get(name)
    return (reading.words, reading.units) if reading else _LABELS[name]


def variables(result: Any) -> tuple[Document, Document, Document]:
    """The data and the coordinates, each with its dimensions, and the attributes that say how to read them."""
    points, curves, variable = points_of(result), curves_of(result), on_grid(result)
    data = {}
    for reading in held(kind_of(result), curves):
        values = np.array([value_at(reading.path, point) for point in points], str if reading.phrase else float)
        data[reading.name] = variable(values, *reading.along)
    data["converged"] = variable([point.converged for point in points])
    coordinates = {key: variable([getattr(point, key) for point in points]) for key in SETTINGS}
    coordinates |= {name: ((name,), np.array(axis)) for name, axis in curves.items()}
    if angles := in_mrad(result):
        coordinates["angle_mrad"] = (("angle",), np.array(angles))
    return data, coordinates, {"axes": grid_of(result) | curves}


def read(kind: ResultKind, data: Any, notes: Document) -> Document:
    """The rest of the document."""
    axes = json.loads(notes["axes"])
    for name, axis in axes.items():
        data, _ = arranged(data, name, axis)
    curves = {name: axes.pop(name) for name in kind.axes if name in axes}
    columns = {name: by_point(data, name, axes, ()) for name in settings_of(kind, axes) if name in data.variables}
    for reading in held(kind, curves, notes["format_version"]):
        columns[reading.path] = by_point(data, reading.name, axes, reading.along, reading.optional)
    return from_columns(kind, notes, axes, curves, columns)
