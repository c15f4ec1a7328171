"""This module reads a measured cone from a file.

What the file leaves open is refused, with the line and the option that settles it.
"""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from diagramkit.errors import InputError, quoted
from diagramkit.files.delimited import CUT_NUMBER
from diagramkit.files.encodings import NoTextError
from diagramkit.files.measured.columns import (
    HOW_TO_CHOOSE,
    ROLES,
    check_meanings,
    chosen_columns,
    listed,
    note_on_columns,
)
from diagramkit.files.measured.headings import (
    UNITS,
    has_angle_word,
    is_caption,
    role_of,
    unit_in_caption,
    unit_in_remark,
    unit_of,
)
from diagramkit.files.measured.layout import Table, spans, table_in
from diagramkit.files.measured.measurements import Column, Measurement, check_one_series, measurement, overlapping
from diagramkit.files.measured.numerals import Cells, decimals_of, is_numeral, is_text, numbers_in
from diagramkit.files.reading import read_text
from diagramkit.files.records import named

MAX_BYTES = 10_000_000

_CORRECT_IT = "Correct it, or choose the rows to fit with `lines`."


def read_measurement(
    path: Path, columns: Sequence[str] | None, lines: list[range] | None, decimal: str | None
) -> Measurement:
    """Read a measured cone from the rows among `lines`.

    `columns` has the numbers or the headings of the angle, the value and any error.
    """
    text = _text_of(path)
    with named(str(path)):
        table = table_in(text, lines)
        if lines is None and not table.header:
            _check_first_row(table)
        cells = [dict(zip(table.rows, column, strict=True)) for column in zip(*table.rows.values(), strict=True)]
        numeric = [k for k, column in enumerate(cells) if any(map(is_numeral, column.values()))]
        names = next(iter(table.header.values()), [""] * len(cells))
        headings = _with_units(names, table)
        with named(f"line {next(iter(table.header or table.rows))}"):
            chosen = chosen_columns(names, numeric, columns)
            check_meanings(headings, chosen, are_given=columns is not None)

        _check_cells(cells, chosen)
        _check_end(table, chosen, text)
        used = [cells[k] for k in chosen]
        decimals = [decimal] * len(used) if decimal else decimals_of(used, table.separator)
        numbers = [np.array(numbers_in(*pair)) for pair in zip(used, decimals, strict=True)]
        places = [f"line {number}" for number in table.rows]
        if columns is None and not table.header:
            _check_without_header(table, cells, numbers)
        if lines is None:
            _check_one_block(list(table.rows), numbers[0])
        if lines is None and columns is None:
            for labels in (column for k, column in enumerate(cells) if k not in numeric):
                check_one_series(numbers[0], list(labels.values()), places)
        notes = [_note_on_lines(table), note_on_columns(names, chosen, numeric)]
        return measurement(numbers, headings[chosen[1]], places, _units(table, chosen[0]), notes)


def _text_of(path: Path) -> str:
    try:
        return read_text(path, MAX_BYTES)
    except NoTextError as error:
        raise InputError(
            f"{error} A fit needs a table of the angles and the measured values, saved as CSV or as plain text."
        ) from None


def _with_units(names: list[str], table: Table) -> list[str]:
    """Join the names with the units in the row below them, unless that row describes the columns in words."""
    if len(table.header) < 2:
        return names
    _, units, *_ = table.header.values()
    if any(map(has_angle_word, units)):
        return names
    return [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(names, units, strict=True)]


def _units(table: Table, column: int) -> dict[str, str]:
    """Return each unit that the header and the remarks state for the angles, with its place."""
    units: dict[str, str] = {}
    for row, (number, cells) in enumerate(table.header.items()):
        cell = cells[column]
        unit = unit_of(cell)
        if row == 1 and not units and cell and not has_angle_word(cell):
            unit = unit or cell
        if unit and (row == 0 or unit in UNITS or not units):
            units.setdefault(unit, f"line {number}")
    for line in table.others:
        may_be_header = not table.header and line.number < next(iter(table.rows))
        unit = unit_in_remark(line.text)
        if not unit and may_be_header:
            unit = unit_in_caption(line.text)
        if unit:
            units.setdefault(unit, f"line {line.number}")
    return units


def _note_on_lines(table: Table) -> str:
    """Return a note on what each line is taken for. Only comments and empty lines go without a mention."""
    parts = [f"the rows in {listed(spans(table.rows))}"]
    parts.append(f"the header in {listed(spans(table.header))}" if table.header else "no header")
    note = f"By the numbers of its lines, the file has {' and '.join(parts)}."
    if skipped := [line.number for line in table.others if not line.is_comment]:
        note += f" These lines are not used: {listed(spans(skipped))}."
    return note


def _check_first_row(table: Table) -> None:
    """Refuse a first row of 0, 1 and so on, which is how pandas heads columns without names."""
    line, row = next(iter(table.rows.items()))
    filled = [cell for cell in row if cell]
    if len(filled) > 1 and filled == [str(k) for k in range(len(filled))]:
        raise InputError(
            f"line {line}: {quoted(', '.join(filled))} may be the numbers of the columns, as pandas writes them. Give "
            f"`lines='{line + 1}-'` to leave it out, or `lines='{line}-'` if it is a measured point."
        )


def _check_cells(cells: Sequence[Cells], chosen: Sequence[int]) -> None:
    """Refuse text in a chosen column, and a row that starts with text where most start with a number."""
    for k, role in zip(chosen, ROLES, strict=False):
        for line, cell in cells[k].items():
            if is_text(cell):
                raise InputError(f"line {line}: a number is needed for the {role}, got {quoted(cell)}. {_CORRECT_IT}")
    if 2 * sum(map(is_numeral, cells[0].values())) > len(cells[0]):
        for line, cell in cells[0].items():
            if is_text(cell):
                raise InputError(f"line {line} starts with {quoted(cell)}, where others have a number. {_CORRECT_IT}")


def _check_end(table: Table, chosen: Sequence[int], text: str) -> None:
    """Refuse a file that ends within a number that is shorter than all above it. It has probably been cut."""
    *above, (line, last) = table.rows.items()
    column = max((k for k, cell in enumerate(last) if cell), default=0)
    is_short = all(len(last[column]) < len(row[column]) for _, row in above)
    if above and is_short and column in chosen and line == text.count("\n") + 1 and text.endswith(last[column]):
        raise InputError(f"line {line}: {CUT_NUMBER}")


def _check_one_block(lines: list[int], angles: Column) -> None:
    """Refuse a second scan that follows an empty line, a comment or a row without an angle."""
    has_angle = np.isfinite(angles)
    lines, angles = np.array(lines)[has_angle].tolist(), angles[has_angle]
    starts = [0, *(k for k in range(1, len(lines)) if lines[k] > lines[k - 1] + 1), len(lines)]
    if pair := overlapping([range(start, end) for start, end in pairwise(starts)], angles):
        second = pair[1]
        raise InputError(
            f"line {lines[second]}: after a gap the angles start again, as those of another table would. Give "
            f"`lines='{lines[0]}-{lines[second - 1]}'` for the rows above it, or `lines='{lines[0]}-{lines[-1]}'` to "
            "fit all rows as one cone."
        )


def _check_without_header(table: Table, cells: Sequence[Cells], numbers: Sequence[Column]) -> None:
    """Refuse all that speaks against the order angle, value and error."""
    first = next(iter(table.rows))
    for line in table.others:
        is_heading = line.number == first - 1 and not line.is_comment
        if is_heading and len({*map(role_of, line.cells)} - {None}) > 1:
            raise InputError(
                f"line {line.number}: {quoted(line.text)} has no heading for each of the {len(cells)} columns. "
                + HOW_TO_CHOOSE
            )
        if len(numbers) > 2 and line.number < first and is_caption(line.text):
            raise InputError(
                f"line {line.number}: {quoted(line.text.strip())} cannot be matched to the columns, so the third may "
                f"be something else than one standard deviation of the values. {HOW_TO_CHOOSE}"
            )
    problem = f"line {first}: there is no header, and column"
    for number, column in enumerate(cells, 1):
        if not any(map(is_numeral, column.values())) and any(c.isdigit() for cell in column.values() for c in cell):
            raise InputError(f"{problem} {number} has digits but no numbers. {HOW_TO_CHOOSE}")
    _, value, *error = (column[np.isfinite(column)] for column in numbers)
    for number, values in enumerate((value, *error), 2):
        steps = np.diff(np.unique(values))
        if len(steps) > 5 and 2 * len(steps) > len(values) and steps.min() > 0.9 * steps.max():
            raise InputError(f"{problem} {number} is evenly spaced like angles. {HOW_TO_CHOOSE}")
    if error and len(error[0]) and len(value) and np.median(error[0]) > np.median(abs(value)):
        raise InputError(f"{problem} 3 is too large to be the error of column 2. {HOW_TO_CHOOSE}")
