"""The lines of a measured table, split into cells."""

import csv
import re
from typing import NamedTuple

from diagramkit.files.measured.numerals import is_numeral

SEPARATORS = ";\t|, "
"""In the order in which they are preferred. A comma may also be a decimal mark, and a blank a part of a heading."""

_HASH = r"#(?![A-Z/0]+[!?]|N/A)"
"""A spreadsheet's `#VALUE!` is a cell, and starts no comment."""
_COMMENT = re.compile(rf"""[\s"',;|]*(?:{_HASH}|%|//|```)+""")
_REMARK = re.compile(rf"(?<=[0-9]) +{_HASH}.*")
_TRIED = 200
"""The separator is chosen on about so many lines, from all over the file."""


class Line(NamedTuple):
    """The `text` of a comment is without the mark that starts it. A comment has no `cells`."""

    number: int
    text: str
    cells: list[str]
    is_comment: bool


def lines_in(text: str, chosen: list[range] | None) -> tuple[list[Line], str]:
    """All lines but the empty ones and the rules, and the separator that suits the `chosen` ones."""
    texts = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t\xa0,;|"-:=+')}
    plain = [line for number, line in texts.items() if is_among(number, chosen) and not _COMMENT.match(line)]
    tried = plain[:: 1 + len(plain) // _TRIED]
    separator = max(SEPARATORS, key=lambda separator: sum(_merit(split(line, separator)) for line in tried))
    lines = []
    for number, line in texts.items():
        if comment := _COMMENT.match(line):
            lines.append(Line(number, line[comment.end() :], [], is_comment=True))
        else:
            lines.append(Line(number, line, split(_REMARK.sub("", line), separator), is_comment=False))
    return lines, separator


def is_among(number: int, chosen: list[range] | None) -> bool:
    return chosen is None or any(number in span for span in chosen)


def split(line: str, separator: str) -> list[str]:
    """A spreadsheet that expected another separator has saved the whole row as one cell, which is split again."""
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        if len(row) == 1:
            row = next(csv.reader(row, delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip().removeprefix("'") for cell in row]


def length(cells: list[str]) -> int:
    """Their number, without the empty ones at the end."""
    return max((k for k, cell in enumerate(cells, 1) if cell), default=0)


def _merit(cells: list[str]) -> int:
    """A row with two numbers speaks for a separator, and twice so if it has nothing but numbers."""
    numbers = sum(map(is_numeral, cells))
    if numbers < 2:
        return 0
    return 2 if numbers == sum(map(bool, cells)) else 1
