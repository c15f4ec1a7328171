"""A measured cone: its angles, values and errors, from a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from diagramkit.errors import InputError, quoted
from diagramkit.files.cells import Table, table_in
from diagramkit.files.columns import HOW_TO_CHOOSE, ROLES, as_chosen, by_headings, unit_of, unit_stated
from diagramkit.files.reading import read_text
from diagramkit.files.records import named
from diagramkit.files.sheets import CUT_NUMBER, is_number, with_point

MAX_BYTES = 10_000_000

_EMPTY = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"}

Column = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Measurement:
    """The angles ascend. `unit` is theirs, if the table states one, and `quantity` is the heading of the values."""

    angle: Column
    value: Column
    error: Column | None
    unit: str | None
    quantity: str
    notes: tuple[str, ...]


def read_measurement(path: Path, columns: Sequence[str] | None) -> Measurement:
    """`columns` has the numbers or the headings of the angle, the value and any error."""
    text = read_text(path, MAX_BYTES)
    with named(str(path)):
        table = table_in(text)
        numeric = [k for k, column in enumerate(zip(*table.rows.values(), strict=True)) if any(map(is_number, column))]
        chosen, notes = chosen_columns(table.headings, numeric, columns)
        _check_decimal_marks(table, chosen)
        _check_end(table, chosen, text)
        numbers = [_numbers(table, k, role) for k, role in zip(chosen, ROLES, strict=False)]
        if columns is None and not any(table.headings):
            _check_order(numbers)
        headings = [table.headings[k] for k in chosen]
        places = [f"line {number}" for number in table.rows]
        return measurement(numbers, headings, places, unit_of(headings[0]) or unit_stated(table.remarks), notes)


def chosen_columns(
    headings: Sequence[str], numeric: Sequence[int], columns: Sequence[str] | None
) -> tuple[list[int], list[str]]:
    """The indices of the angle, the value and any error, and notes on what was assumed."""
    if columns is not None:
        return as_chosen(columns, headings), []
    if any(headings):
        chosen = by_headings(headings, numeric)
        unused = ", ".join(quoted(headings[k]) for k in numeric if k not in chosen)
        return chosen, [f"These columns are not used: {unused}."] * bool(unused)
    if len(numeric) > len(ROLES):
        raise InputError(f"there are {len(numeric)} columns of numbers and no header. {HOW_TO_CHOOSE}")
    return list(numeric), [f"There is no header, so the columns are taken as {', '.join(ROLES[: len(numeric)])}."]


def measurement(
    columns: Sequence[Column], headings: Sequence[str], places: Sequence[str], unit: str | None, notes: Sequence[str]
) -> Measurement:
    """From the angles, the values and any errors, with NaN for an empty cell. `places` names each row."""
    if len(columns) > 2 and np.isnan(columns[2]).all():
        columns = columns[:2]
    if len(columns) > 2 and ("%" in headings[2] or "rel" in headings[2].lower()):
        raise InputError(f"{quoted(headings[2])} looks like a relative error. Give it in the unit of the values.")
    rows = np.transpose(columns)
    whole = ~np.isnan(rows).any(axis=1)
    for k in np.flatnonzero(whole & (abs(rows) > 1e100).any(axis=1)).tolist():
        raise InputError(f"{places[k]}: a number below 1e100 is needed, got {abs(rows[k]).max():g}.")
    for k in np.flatnonzero(whole & (rows[:, 2:] < 1e-100).any(axis=1)).tolist():
        raise InputError(
            f"{places[k]}: an error above 0 is needed, got {rows[k, 2]:g}. To fit without the errors, give "
            "`columns` with the angle and the value alone."
        )
    if len(rows) and not whole.any():
        raise InputError(f"every row has an empty cell in one of the columns that are used. {HOW_TO_CHOOSE}")
    if left_out := [places[k] for k in np.flatnonzero(~whole).tolist()]:
        listed = ", ".join(left_out[:5]) + f" and {len(left_out) - 5} more" * (len(left_out) > 5)
        notes = [*notes, f"Rows with an empty cell are left out: {listed}."]
    angle, value, *error = rows[whole][np.lexsort(rows[whole].T[::-1])].T
    return Measurement(angle, value, error[0] if error else None, unit, headings[1], tuple(notes))


def _numbers(table: Table, column: int, role: str) -> Column:
    for line, row in table.rows.items():
        if not is_number(row[column]) and row[column].lower() not in _EMPTY:
            raise InputError(
                f"line {line}: a number is needed for the {role}, got {quoted(row[column])}. Correct it, or start "
                "the line with #."
            )
    cells = (row[column] for row in table.rows.values())
    return np.array([float(with_point(cell)) if is_number(cell) else math.nan for cell in cells])


def _check_decimal_marks(table: Table, chosen: Sequence[int]) -> None:
    """Where both marks occur, one of them may part thousands."""
    cells = [(line, row[k]) for line, row in table.rows.items() for k in chosen if is_number(row[k])]
    comma, point = (next(((line, cell) for line, cell in cells if mark in cell), None) for mark in ",.")
    if comma and point:
        raise InputError(
            f"line {comma[0]} has {quoted(comma[1])} and line {point[0]} has {quoted(point[1])}. Use one decimal mark, "
            "and none between thousands."
        )


def _check_end(table: Table, chosen: Sequence[int], text: str) -> None:
    """A file that ends within a number that is shorter than all above it has probably been cut."""
    *above, (line, last) = table.rows.items()
    column = max(k for k, cell in enumerate(last) if cell)
    is_short = all(len(last[column]) < len(row[column]) for _, row in above)
    if above and is_short and column in chosen and line == text.count("\n") + 1 and text.endswith(last[column]):
        raise InputError(f"line {line}: {CUT_NUMBER}")


def _check_order(columns: Sequence[Column]) -> None:
    """Without a header, refuse columns that do not look like the angle, the value and the error."""
    _, value, *error = (column[np.isfinite(column)] for column in columns)
    for number, column in enumerate((value, *error), 2):
        steps = np.diff(np.sort(column))
        if len(steps) > 5 and steps.min() > 0.9 * steps.max():
            raise InputError(f"there is no header, and column {number} is evenly spaced like angles. {HOW_TO_CHOOSE}")
    if error and len(error[0]) and np.median(error[0]) > np.median(abs(value)):
        raise InputError(f"there is no header, and column 3 is too large to be the error of column 2. {HOW_TO_CHOOSE}")
