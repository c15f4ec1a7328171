"""This module reads a CSV table with `# key: JSON` comments, also after a spreadsheet has saved it again."""

import copy
import csv
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from diagramkit.errors import InputError, quoted
from diagramkit.files.delimited import COMMENT_HASH, separator_of, split
from diagramkit.files.records import parse_json

Row = dict[str, Any]

_SEPARATORS = ",;\t|"
_COMMENT = re.compile(rf"""[\s"',;|]*{COMMENT_HASH}|```""")
"""A code fence counts as a comment too."""
_NOTE = re.compile(r"[\s'#,;|]*(\w+)\s*:(.*)", re.DOTALL)
_NUMBER = re.compile(r"[-+−]?([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+−]?[0-9]+)?")


class Sheet:
    """A sheet gives its columns by their names in lower case. The header is the row with one of the `landmarks`.

    The separator may be a comma, a semicolon, a tab or a bar, and the decimal mark a point or a comma.
    Errors name the line but not the file.
    """

    def __init__(self, text: str, landmarks: Collection[str]) -> None:
        lines = list(enumerate(text.split("\n"), 1))
        table = [(number, line) for number, line in lines if not _COMMENT.match(line)]
        self._separator = separator_of([line for _, line in table], _SEPARATORS)
        header = _header((line for _, line in table), self._separator, landmarks)
        self._comments = [line for _, line in lines if _COMMENT.match(line)]
        self.names = [_name(cell) for cell in header]
        self.rows: list[list[str]] = []
        self.lines: list[int] = []
        if not header:
            table = []
        reader = csv.reader((line + "\n" for _, line in table), delimiter=self._separator, skipinitialspace=True)
        below_header, cells = False, list[str]()
        for row in reader:
            cells = (
                split(row[0].replace("\n", " "), self._separator) if len(row) == 1 else [cell.strip() for cell in row]
            )
            if cells == header:
                below_header = True
            # A title may stand above the header, and so may rows that were sorted there.
            elif any(cells) and (below_header or 2 * sum(map(is_number, cells)) > len(header)):
                self._add(cells, table[reader.line_num - 1][0])
        marks = {mark for row in self.rows for cell in row for mark in ".," if mark in cell and is_number(cell)}
        self._mixed_marks = len(marks) > 1
        self.open_end = cells[-1] if cells and table[-1] == lines[-1] and not text[-1].isspace() else ""
        """If the file ends within a cell, this is that cell. It may be cut short."""
        self.last_column = self.names[min(len(cells), len(header)) - 1] if self.open_end else ""
        self._last_line = self.lines[-1] if self.lines else 0

    def only(self, chosen: Sequence[int]) -> "Sheet":
        """Return the sheet with only the rows of these indices."""
        part = copy.copy(self)
        part.rows, part.lines = [self.rows[k] for k in chosen], [self.lines[k] for k in chosen]
        return part

    def _add(self, cells: list[str], line: int) -> None:
        if any(cells[len(self.names) :]):
            raise InputError(f"line {line} has {len(cells)} cells, and the header has {len(self.names)}.")
        self.rows.append(cells + [""] * (len(self.names) - len(cells)))
        self.lines.append(line)

    def notes(self, keys: Collection[str]) -> dict[str, Any]:
        """Return the values of the comments with these keys. Others are the user's own."""
        notes: dict[str, Any] = {}
        for line in self._comments:
            # A spreadsheet splits a comment at its commas, pads it, and quotes and reformats the pieces.
            cells = next(csv.reader([line], delimiter=self._separator))
            joined = ",".join(with_point(cell) if is_number(cell) else cell for cell in cells)
            match = _NOTE.match(joined)
            if match and match[1].lower() in keys:
                key = match[1].lower()
                value = parse_json(match[2].rstrip(",; \t\xa0"), f"the comment {key!r}")
                if notes.setdefault(key, value) != value:
                    raise InputError(f"the comment {key!r} stands twice, with different values.")
        return notes

    def texts(self, name: str) -> list[str]:
        """Return the cells of a column, or raise an InputError if it is missing or ambiguous."""
        columns = [[row[k] for row in self.rows] for k, heading in enumerate(self.names) if heading == name]
        if not columns:
            raise InputError(f"the column {quoted(name)} is missing.")
        if any(column != columns[0] for column in columns):
            raise InputError(f"the column {quoted(name)} stands twice, with different values.")
        return columns[0]

    def numbers(self, name: str, *, optional: bool = False) -> list[Any]:
        """Return the numbers of a column. An empty cell of an `optional` column is None."""
        texts = self.texts(name)
        for line, text in zip(self.lines, texts, strict=True):
            if not is_number(text) and (text or not optional):
                problem = f"a number is needed, got {quoted(text)}.{self._cause(line, text)}"
                raise InputError(f"line {line}, column {quoted(name)}: {problem}")
            if self._mixed_marks and "," in text:
                raise InputError(f"line {line}: {quoted(text)} has a comma, where other numbers have a decimal point.")
        return [float(with_point(text)) if text else None for text in texts]

    def _cause(self, line: int, text: str) -> str:
        """Return a sentence on why a cell may hold no number, or nothing if no cause shows."""
        if line == self._last_line and text in ("", self.open_end):
            return " The file may be cut short."
        if line == self.lines[0] and len(self.rows) > 1:
            pairs = zip(self.rows[0], self.rows[1], strict=True)
            words = [cell for cell, below in pairs if cell and not is_number(cell) and is_number(below)]
            if len(words) > 1:
                return " If this is a row of units, delete it or start it with #."
        return ""

    @property
    def digits(self) -> int:
        """Return the most significant digits that any number has. Spreadsheets keep 15."""
        found = (_NUMBER.fullmatch(cell) for row in self.rows for cell in row)
        return max((len(re.sub("[.,]", "", match[1]).strip("0")) for match in found if match), default=0)


def _header(lines: Iterable[str], separator: str, landmarks: Collection[str]) -> list[str]:
    """Return the cells of the first line that has one of the `landmarks`, or none."""
    for line in lines:
        cells = split(line, separator)
        if len(cells) > 1 and any(_name(cell) in landmarks for cell in cells):
            return cells
    return []


def _name(cell: str) -> str:
    """Return a heading in lower case and without blanks.

    The notation of a topology has commas, which may have been replaced along with the separators, and are put back.
    """
    return re.sub("[;\t|]", ",", cell).replace(" ", "").lower()


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def with_point(number: str) -> str:
    """Return the text of a number as `float` reads it, with a decimal point and an ASCII minus."""
    return number.replace(",", ".").replace("−", "-")
