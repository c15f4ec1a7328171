"""The data of a fit, from a file or from arrays, and the unit of their angles."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from diagramkit.api import units
from diagramkit.api.arguments import several, text
from diagramkit.errors import InputError, LimitError, did_you_mean, quoted
from diagramkit.files.columns import UNITS, unit_of
from diagramkit.files.measurements import Column, Measurement, chosen_columns, measurement, read_measurement
from diagramkit.files.reading import PathLike, as_path
from diagramkit.files.records import named
from diagramkit.quantities import as_array, split_quantity

MAX_POINTS = 100_000
MRAD = {unit: units.MRAD[unit] for unit in ("mrad", "urad", "rad", "deg")}
MRAD |= {"arcmin": MRAD["deg"] / 60, "arcsec": MRAD["deg"] / 3600}
"""The size of each unit of an angle but q."""

Data = PathLike | Mapping[str, Any] | Iterable[Any]
"""A file, named columns such as a DataFrame, or the arrays (angle, value) or (angle, value, error)."""


def is_file(data: Data) -> bool:
    return isinstance(data, str | os.PathLike)


def measurement_of(data: Any, columns: Any, unit: Any, *, has_size: bool) -> Measurement:
    """With a unit. Angles that state none are in mrad if the cloud `has_size`, and in q otherwise."""
    if columns is not None:
        columns = [
            str(name).strip()
            for name in (columns.split(",") if isinstance(columns, str) else several("columns", columns))
        ]
    if is_file(data):
        found = read_measurement(as_path(data), columns)
    else:
        with named("data"):
            found = _from_arrays(data, columns)
    if len(found.angle) > MAX_POINTS:
        raise LimitError(f"data: {len(found.angle):,} points are past the limit of {MAX_POINTS:,}. Bin them.")
    if unit is not None:
        chosen = _unit(unit)
        overruled = f"The angles are taken as {chosen}, as `unit` says, and not as {found.unit}."
        return replace(found, unit=chosen, notes=(*found.notes, *[overruled] * (found.unit not in (None, chosen))))
    if found.unit is None:
        chosen = "mrad" if has_size else "q"
        return replace(
            found, unit=chosen, notes=(*found.notes, f"The angles state no unit, and are taken as {chosen}.")
        )
    if found.unit not in UNITS:
        raise InputError(
            f"data: the unit {quoted(found.unit)} of the angles is unknown. Convert them to one of {', '.join(UNITS)}, "
            "or give `unit` if they are in one of these."
        )
    return found


def _unit(given: Any) -> str:
    if (unit := unit_of(text("unit", given))) is None or unit not in UNITS:
        hint = did_you_mean(given, UNITS, cutoff=0.7)
        raise InputError(f"unit: one of {', '.join(UNITS)} is needed, got {quoted(given)}.{hint}")
    return unit


def _from_arrays(data: Any, columns: list[str] | None) -> Measurement:
    names = data.keys() if hasattr(data, "keys") else getattr(getattr(data, "dtype", None), "names", None)
    if names is not None:
        headings, arrays = [name if isinstance(name, str) else "" for name in names], [data[name] for name in names]
    else:
        if not isinstance(data, Iterable) or getattr(data, "shape", None) == ():
            raise InputError(
                f"a file, or arrays of the angles, the values and any errors, are needed, got {quoted(data)}."
            )
        arrays = list(data)
        if len(arrays) > 3 and len({np.shape(row) for row in arrays}) == 1 and len(arrays) > np.size(arrays[0]):
            arrays = list(np.transpose(arrays))  # They are rows.
        headings = [""] * len(arrays)
    if len(arrays) < 2:
        raise InputError("two arrays at least are needed: the angles and the values.")
    chosen, notes = chosen_columns(headings, range(len(arrays)), columns)
    angle, value, *error = (_column(arrays[k]) for k in chosen)
    error = [np.full(value.shape, one) if not one.shape else one for one in error]
    if angle.ndim != 1 or any(column.shape != angle.shape for column in (value, *error)):
        shapes = ", ".join(str(column.shape) for column in (angle, value, *error))
        raise InputError(f"flat arrays of one length are needed, got the shapes {shapes}.")
    unit = split_quantity(arrays[chosen[0]])[1]
    return measurement(
        [angle, value, *error],
        [headings[k] for k in chosen],
        [f"index {k}" for k in range(len(angle))],
        unit_of(f"({unit})" if unit else headings[chosen[0]]),
        notes if any(headings) else [],
    )


def _column(given: Any) -> Column:
    """A masked entry is an empty cell."""
    magnitude = split_quantity(given)[0]
    try:
        array = as_array(magnitude)
    except ValueError:
        array = np.array("ragged")
    if array.dtype.kind not in "iuf":
        raise InputError(f"arrays of real numbers are needed, got {quoted(given)}.")
    return np.where(np.ma.getmask(magnitude), math.nan, array.astype(float))
