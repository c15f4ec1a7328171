"""This module reads a measured cone from arrays, or from named columns such as those of a DataFrame."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from diagramkit.errors import InputError, quoted
from diagramkit.files.measured.columns import check_meanings, chosen_columns, note_on_columns
from diagramkit.files.measured.headings import role_of, unit_of
from diagramkit.files.measured.measurements import Column, Measurement, check_one_series, measurement
from diagramkit.quantities import as_array, split_quantity


def measurement_in(data: Any, columns: Sequence[str] | None) -> Measurement:
    """Read a measured cone. `columns` has the numbers or the headings of the angle, the value and any error."""
    headings, arrays = _columns_of(data)
    if len(arrays) < 2:
        raise InputError("two arrays at least are needed: the angles and the values.")
    numeric = [k for k, array in enumerate(arrays) if not (headings[k] and _is_of_text(array))]
    chosen = chosen_columns(headings, numeric, columns)
    check_meanings(headings, chosen, are_given=columns is not None)
    angle, value, *error = (_numbers(arrays[k]) for k in chosen)
    error = [one if one.shape else np.full(value.shape, one) for one in error]
    if angle.ndim != 1 or any(column.shape != angle.shape for column in (value, *error)):
        shapes = ", ".join(str(column.shape) for column in (angle, value, *error))
        raise InputError(f"flat arrays of one length are needed, got the shapes {shapes}.")

    of_angle, of_value, *of_error = (_unit(arrays[k]) for k in chosen)
    if of_error and of_error[0] and of_error[0] != of_value:
        raise InputError(f"the errors are in {quoted(of_error[0])}, and the values are not. Give both in one unit.")
    places = [f"index {k}" for k in range(len(angle))]
    for k, labels in enumerate(arrays):
        if columns is None and k not in numeric and np.shape(labels) == angle.shape:
            check_one_series(angle, [str(label) for label in labels], places)
    stated = {"the heading": unit_of(headings[chosen[0]])}
    if of_angle:
        stated["the array"] = unit_of(f"({of_angle})")
    units = {unit: place for place, unit in stated.items() if unit}
    notes = [note_on_columns(headings, chosen, numeric)] if any(headings) else []
    return measurement([angle, value, *error], headings[chosen[1]], places, units, notes)


def _columns_of(data: Any) -> tuple[list[str], list[Any]]:
    """Return the headings, which may be empty, and the arrays."""
    if hasattr(data, "to_frame"):  # A Series holds the values, and its index the angles.
        data = data.to_frame(data.name if isinstance(data.name, str) else "value")
    names = data.keys() if hasattr(data, "keys") else getattr(getattr(data, "dtype", None), "names", None)
    if names is not None:
        headings, arrays = [name if isinstance(name, str) else "" for name in names], [data[name] for name in names]
        return _with_index(headings, arrays, data.index) if hasattr(data, "set_index") else (headings, arrays)
    if not isinstance(data, Iterable) or getattr(data, "shape", None) == ():
        raise InputError(f"a file, or arrays of the angles, the values and any errors, are needed, got {quoted(data)}.")
    arrays = list(data)
    sizes = {len(row) if isinstance(row, list | tuple) or np.ndim(row) else 0 for row in arrays}
    if len(arrays) > 3 and len(sizes) == 1 and 0 < min(sizes) < len(arrays):  # They are rows.
        arrays = list(zip(*arrays, strict=True))
    return [""] * len(arrays), arrays


def _with_index(headings: list[str], arrays: list[Any], index: Any) -> tuple[list[str], list[Any]]:
    """Append a DataFrame's index to its columns. Without a name it is the angle, if it is not one of whole numbers."""
    has_angle = "angle" in map(role_of, headings)
    for level, name in enumerate(index.names):
        values = index.get_level_values(level)
        if name in headings:
            continue
        if isinstance(name, str):
            headings, arrays = [*headings, name], [*arrays, values]
        elif values.dtype.kind == "f" and not has_angle:
            headings, arrays = [*headings, "angle of the index"], [*arrays, values]
    return headings, arrays


def _is_of_text(array: Any) -> bool:
    return isinstance(array, str) or (np.iterable(array) and any(isinstance(entry, str) for entry in array))


def _unit(array: Any) -> str:
    """Return the unit of a quantity, a list of quantities, or a column of astropy. Plain numbers have none."""
    if not isinstance(array, list | tuple):
        return split_quantity(array)[1] or (str(array.unit or "") if hasattr(array, "quantity") else "")
    units = {_unit(entry) for entry in array if entry is not np.ma.masked}
    if len(units) > 1:
        raise InputError(f"the entries of one array need one unit, got {', '.join(map(quoted, sorted(units)))}.")
    return next(iter(units), "")


def _numbers(given: Any) -> Column:
    """Return real numbers as an array of floats, with NaN for each masked entry."""
    magnitude = split_quantity(given)[0]
    if isinstance(magnitude, list | tuple):
        magnitude = [math.nan if entry is np.ma.masked else split_quantity(entry)[0] for entry in magnitude]
    try:
        array = as_array(magnitude)
    except ValueError:
        array = np.array("ragged")
    if array.dtype.kind not in "iuf" or _is_of_text(magnitude):
        raise InputError(f"arrays of real numbers are needed, got {quoted(given)}.")
    return np.where(np.ma.getmask(magnitude), math.nan, array.astype(float))
