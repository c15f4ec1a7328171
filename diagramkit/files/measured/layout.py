"""This module finds which lines of a file are the rows of its table, which its header, and which text around it.

Between the first row and the last, every line is a row, a comment or empty. Anything else is refused.
"""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from diagramkit.errors import InputError, quoted
from diagramkit.files.measured.cells import SEPARATORS, Line, is_among, length, lines_in, split
from diagramkit.files.measured.headings import has_angle_word, is_designation, role_of
from diagramkit.files.measured.numerals import is_empty, is_numeral, is_text

_WITH_ITS_UNIT = re.compile(r'"[^"]*"|\S+(?:\s*\([^)]*\)|\s*\[[^\]]*\]|\s+(?:in|/)\s+\S+)?')
_LONGEST_HEADING = 200
_COLUMN_NUMBER = re.compile(r"(?i)(?<![^\s,;])(?:col(?:umn|\.)? ?([0-9]{1,3})\b ?[:=]?|([0-9]{1,3}) ?:(?![0-9]))")
_NAME = re.compile(r"(?i)(?!inf(?:inity)?$)[^\W\d]{2}\D*")
"""This pattern matches the name of a setting, whose value follows it."""
_PROSE = {"vs", "vs.", "versus", "against", "and", "of", "over", "per", "at", "the", "in", "is", "are", "by", "for"}
"""A line with one of these between blanks is a sentence, and no row of headings."""


class Table(NamedTuple):
    """A table knows its lines by their numbers. Each row, also one of the header, has a cell for each column."""

    header: dict[int, list[str]]
    """The row of names comes first, and then the rows of units or remarks below it. There may be none."""
    rows: dict[int, list[str]]
    others: list[Line]
    """These are the comments, and the lines of text around the table."""
    separator: str


def table_in(text: str, chosen: list[range] | None) -> Table:
    """Return the table in a text. Its rows are among any `chosen` lines, but its header may stand above them."""
    lines, separator = lines_in(text, chosen)
    plain = [line for line in lines if not line.is_comment and is_among(line.number, chosen)]
    numeric, body = _body(plain)
    width = Counter(length(line.cells) for line in body).most_common(1)[0][0]
    above = [line for line in lines if line.number < body[0].number]
    header = _header(above, separator, numeric, width)
    if not header:  # Sorting the rows may have moved it to the end.
        below = (line for line in plain if line.number > body[-1].number and _names_columns(line.cells))
        header = {line.number: line.cells for line in below if length(line.cells) == width}
    if header:
        width = length(next(iter(header.values())))
    else:  # An empty column at the end counts.
        width = max(Counter(len(line.cells) for line in body).most_common(1)[0][0], numeric[-1] + 1)
    for line in plain:
        if header and min(header) < line.number < body[0].number and line.number not in header:
            raise InputError(
                f"line {line.number}: {quoted(line.text)} stands below the header, and is neither a row nor one of "
                f"units. Correct it, or give `lines='{body[0].number}-{body[-1].number}'` to leave it out."
            )
    for line in body:
        _check_length(line, width, separator)
    rows = {line.number: _padded(line.cells, width) for line in body}
    others = [line for line in lines if line.number not in rows and line.number not in header]
    return Table({number: _padded(cells, width) for number, cells in header.items()}, rows, others, separator)


def spans(numbers: Iterable[int]) -> list[str]:
    """Write ascending numbers of lines as the option `lines` takes them, such as 3-15 for a run."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def _body(lines: list[Line]) -> tuple[tuple[int, ...], list[Line]]:
    """Return the columns that usually hold numbers, and the rows."""
    places = [tuple(k for k, cell in enumerate(line.cells) if is_numeral(cell)) for line in lines]
    usual = Counter(columns for columns in places if len(columns) > 1).most_common(1)
    if not usual:
        raise InputError("no line has two numbers. A table with the angle and the measured value is needed.")
    ((numeric, count),) = usual
    labelled = sum(is_text(line.cells[0]) for line, columns in zip(lines, places, strict=True) if columns == numeric)

    def is_sure(k: int) -> bool:
        """Return whether a line is surely a row.

        A setting such as "Samples 33 33" has numbers too, but starts with a word.
        """
        cells = lines[k].cells
        if len(places[k]) < 2 or (is_text(cells[0]) and 2 * labelled < count):
            return False
        return places[k] == numeric or not any(is_text(cells[j]) for j in numeric if j < len(cells))

    def may_be_a_row(k: int) -> bool:
        cells = lines[k].cells
        is_setting = len(places[k]) == 1 and is_text(cells[0]) and _NAME.fullmatch(cells[0])
        return bool({*places[k]} & {*numeric}) and not is_setting

    sure = [k for k in range(len(lines)) if is_sure(k)]
    first, last = sure[0], sure[-1]
    while first > 0 and may_be_a_row(first - 1):
        first -= 1
    while last + 1 < len(lines) and may_be_a_row(last + 1):
        last += 1
    if texts := [k for k in range(first, last) if not places[k] and not all(map(is_empty, lines[k].cells))]:
        block = max((lines[above + 1 : below] for above, below in pairwise([first - 1, *texts, last + 1])), key=len)
        raise InputError(
            f"line {lines[texts[0]].number}: {quoted(lines[texts[0]].text)} stands between rows of numbers, and may "
            f"start another table. Choose the rows to fit, such as `lines='{block[0].number}-{block[-1].number}'` for "
            "the longest block."
        )
    return numeric, lines[first : last + 1]


def _header(above: list[Line], separator: str, numeric: tuple[int, ...], width: int) -> dict[int, list[str]]:
    """Return the row of names and the rows below it. A comment serves only if no other line names the columns."""
    cells = {line.number: _headings_in(line, separator, width) for line in above}
    words = [line for line in above if not any(is_numeral(cell) for cell in _picked(cells[line.number], numeric))]
    full = [line for line in words if sum(map(bool, cells[line.number])) > 1]
    naming = [line for line in full if _names_columns(cells[line.number])]
    naming = [line for line in naming if not all(map(is_designation, cells[line.number]))] or naming
    if all(line.is_comment for line in naming) and (numbered := _numbered_header(above, width)):
        return numbered
    naming = [line for line in naming if not line.is_comment] or naming
    if not naming:
        naming = [line for line in full if not line.is_comment and _may_be_names(line, cells[line.number], width)]
    if not naming:
        return {}
    # Names, units and comments stand on lines that follow each other. A title may look like names too, but less so.
    start = naming[-1].number
    while start - 1 in {line.number for line in full}:
        start -= 1
    names = max((line for line in naming if line.number >= start), key=lambda line: _merit(cells[line.number], width))
    below = (line for line in words if line.number > names.number and cells[line.number])
    return {line.number: cells[line.number] for line in (names, *below)}


def _numbered_header(above: list[Line], width: int) -> dict[int, list[str]]:
    """Return the header from comments such as "Column 1: angle" or "1: angle  2: counts", if each column has one."""
    found = [(line.number, *pair) for line in above for pair in _numbered_headings(line)]
    headings = [heading for _, _, heading in found]
    if [column for _, column, _ in found] in ([*range(width)], [*range(1, width + 1)]) and _names_columns(headings):
        return {found[0][0]: headings} if all(headings) else {}
    return {}


def _numbered_headings(line: Line) -> list[tuple[int, str]]:
    """Return each number and heading in a comment such as "1: angle  2: counts"."""
    before, *parts = _COLUMN_NUMBER.split(line.text)
    if not line.is_comment or before.strip(" \t:").lower() not in ("", "columns"):
        return []
    return [(int(parts[k] or parts[k + 1]), parts[k + 2].strip(" \t,;-")) for k in range(0, len(parts), 3)]


def _headings_in(line: Line, separator: str, width: int) -> list[str]:
    """Return the cells of a line that may be a header.

    A comment, or words between blanks, may be any text. They have cells only if there is one for each column.
    """
    if not line.is_comment and separator != " ":
        return line.cells
    if len(line.text) > _LONGEST_HEADING * width or _numbered_headings(line):
        return []
    text = re.sub(r"(?i)^\s*columns?\s*:", "", line.text).strip(" ")
    splits = [split(text, mark) for mark in (separator + SEPARATORS).replace(" ", "")]
    splits += [re.split(r"\s{2,}", text), [cell.strip('"') for cell in _WITH_ITS_UNIT.findall(text)], split(text, " ")]
    return next((cells for cells in splits if length(cells) == width and not _PROSE & {*map(str.lower, cells)}), [])


def _names_columns(cells: list[str]) -> bool:
    """Return whether the cells name an angle, or columns of two different roles."""
    return any(map(has_angle_word, cells)) or len({*map(role_of, cells)} - {None}) > 1


def _may_be_names(line: Line, cells: list[str], width: int) -> bool:
    """Return whether a line without a known word is a header. A title with commas usually has a date or a number."""
    return length(cells) >= width and (any(map(role_of, cells)) or not re.search(r"(?<!\w)[0-9]", line.text))


def _merit(cells: list[str], width: int) -> tuple[bool, int]:
    """Rank a row as the header: first by having a cell for each column, and then by the roles that it names."""
    return length(cells) >= width, len({*map(role_of, cells)} - {None})


def _picked(cells: list[str], columns: Iterable[int]) -> list[str]:
    return [cells[k] for k in columns if k < len(cells)]


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def _check_length(line: Line, width: int, separator: str) -> None:
    """Refuse a row with too many or too few cells. Notes may stand to its right, beyond an empty column."""
    if any(line.cells[width : width + 1]):
        message = f"line {line.number} has {length(line.cells)} cells, and the table has {width} columns."
        if separator == ",":
            message += " If commas also stand within its numbers, save it with semicolons."
        raise InputError(f"{message} Correct the line or the header, or choose other rows with `lines`.")
    if separator == " " and len(line.cells) < width:
        raise InputError(
            f"line {line.number} has {len(line.cells)} of {width} cells, and blanks do not show which is empty. Write "
            "nan there, or leave the line out with `lines`."
        )
