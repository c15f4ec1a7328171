"""The cells of a table of numbers as people save it: with any separator, and with or without a title and a header."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from diagramkit.errors import InputError, quoted
from diagramkit.files.columns import role_of
from diagramkit.files.sheets import is_number

_SEPARATORS = ";\t|, "
"""In the order in which they are preferred. A comma may also be a decimal mark, and a blank a part of a heading."""
_COMMENT = re.compile(r"""[\s"',;|]*(?:#(?![A-Z/0]+[!?]|N/A)|%|//|```)+""")
_BLANK_HEADING = re.compile(r'"[^"]*"|\S+(?:\s*\([^)]*\)|\s*\[[^\]]*\]|\s+(?:in|/)\s+\S+)?')
_TRIED = 200
"""The separator is chosen on so many lines."""


class Table(NamedTuple):
    headings: list[str]
    """One for each column. They are empty without a header."""
    rows: dict[int, list[str]]
    """By the numbers of their lines, all of one length."""
    remarks: str
    """The title and the comments."""


def table_in(text: str) -> Table:
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t\xa0,;|"-:=')}
    plain = {number: line for number, line in lines.items() if not _COMMENT.match(line)}
    tried = list(plain.values())[-_TRIED:]
    separator = max(_SEPARATORS, key=lambda separator: _merit([_split(line, separator) for line in tried]))
    cells = {number: _split(line, separator) for number, line in plain.items()}
    start, end, width = _body(cells)

    header, headings = _header({number: lines[number] for number in lines if number < start}, separator, width)
    first = header + 1 if header else next(n for n, row in cells.items() if n == start or _is_flawed_row(row, width))
    rows = {number: row for number, row in cells.items() if number >= first and _numbers_in(row)}
    words = {number: row for number, row in cells.items() if number > start and number not in rows}
    if not header:  # Sorting may have moved it down.
        moved = (row for row in words.values() if _length(row) == width and {"angle", "value"} <= {*map(role_of, row)})
        headings = next(moved, [])
    for number, row in words.items():
        if number < end and row != headings and any(map(role_of, row)):
            raise InputError(f"line {number}: {quoted(lines[number])} starts another table. Keep one in the file.")

    width = len(headings) or max(width, _length(cells[end]))
    for number, row in rows.items():
        _check_length(number, row, width, separator)
    padded = {number: (row + [""] * width)[:width] for number, row in rows.items()}
    return Table(headings or [""] * width, padded, "\n".join(lines[number] for number in lines if number not in rows))


def _body(cells: dict[int, list[str]]) -> tuple[int, int, int]:
    """The first and the last line that are surely data, and their usual number of cells."""
    if not (full := {number: row for number, row in cells.items() if _numbers_in(row) >= 2}):
        raise InputError("no line has two numbers. A table with the angle and the measured value is needed.")
    ((width, count), _), *_ = Counter((_length(row), _numbers_in(row)) for row in full.values()).most_common(1)
    start = next(number for number, row in full.items() if (_length(row), _numbers_in(row)) == (width, count))
    return start, max(full), width


def _is_flawed_row(row: list[str], width: int) -> bool:
    """Whether a line above the first whole row is data too. A title, or a setting and its value, starts with a word."""
    is_titled = re.fullmatch(r"(?i)(?!(?:nan?|inf|null|none)$)[^\W\d]{2}\D*", row[0] if row else "")
    return len(row) >= width and _numbers_in(row) >= width - 1 and not is_titled


def _split(line: str, separator: str) -> list[str]:
    """A remark after the numbers is dropped. A spreadsheet may have taken the whole row for one cell."""
    line = re.sub(r"(?<=[0-9])\s+#.*", "", line)
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        row = next(csv.reader(row, delimiter=separator), []) if len(row) == 1 else row
    except csv.Error:
        return [line]
    return [cell.strip().removeprefix("'") for cell in row]


def _numbers_in(row: list[str]) -> int:
    return sum(map(is_number, row))


def _length(row: list[str]) -> int:
    """Without the empty cells at its end."""
    return max((k for k, cell in enumerate(row, 1) if cell), default=0)


def _merit(rows: list[list[str]]) -> int:
    """A row with two numbers speaks for a separator, and twice so if it has nothing but numbers."""
    return sum(1 + (_numbers_in(row) == sum(map(bool, row))) for row in rows if _numbers_in(row) >= 2)


def _header(lines: dict[int, str], separator: str, width: int) -> tuple[int, list[str]]:
    """The last of these lines that has a heading for each column, or 0. A row of units is joined to the one above.

    A comment, or words between blanks, may be any text, and so have to name the angle and one more column.
    """
    found: list[tuple[int, list[str]]] = []
    for number, line in lines.items():
        comment = _COMMENT.match(line)
        is_loose = comment or separator == " "
        text = re.sub(r"(?i)^\s*columns?\s*:", "", line[comment.end() if comment else 0 :])
        splits = [_split(text, mark) for mark in (separator + _SEPARATORS).replace(" ", "")]
        splits += [re.split(r"\s{2,}", text.strip()), [cell.strip('"') for cell in _BLANK_HEADING.findall(text)]]
        for row in splits if is_loose else splits[:1]:
            roles = {*map(role_of, row)} - {None}
            if is_loose:
                fits = len(row) == width and len(roles) > 1 and not _numbers_in(row)
            else:
                is_wordy = _length(row) == width and not re.search("[0-9]", text)
                is_named = len(roles) > 1 or ("angle" in roles and len(row) >= width)
                fits = not _numbers_in(row) and (is_wordy or is_named)
            if fits:
                found.append((number, row))
                break
    if not found:
        return 0, []
    number, row = found[-1]
    if len(found) > 1 and found[-2][0] == number - 1 and _is_of_units(row) and len(found[-2][1]) == len(row):
        row = [f"{name} ({unit})" if unit else name for name, unit in zip(found[-2][1], row, strict=True)]
    return number, row


def _is_of_units(row: list[str]) -> bool:
    return "error" not in map(role_of, row) and not any(re.search("(?i)angle|theta|θ", cell) for cell in row)


def _check_length(number: int, row: list[str], width: int, separator: str) -> None:
    if _length(row) > width:
        advice = " Commas cannot both part the cells and mark decimals: save it with semicolons." * (separator == ",")
        raise InputError(f"line {number} has {_length(row)} cells, and the table has {width} columns.{advice}")
    if separator == " " and len(row) < width:
        raise InputError(
            f"line {number} has {len(row)} of {width} cells, and blanks do not show which is empty. Write nan there."
        )
