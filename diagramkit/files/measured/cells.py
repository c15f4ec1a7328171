"""This module splits the lines of a measured table into cells, and tells comments from rows."""

import re
from typing import NamedTuple

from diagramkit.files import delimited

SEPARATORS = ";\t|, "
"""A heading is split at the first of these that fits. A comma may also be a decimal mark, and a blank part of a name.
"""

_COMMENT = re.compile(rf"""[\s"',;|]*(?:{delimited.COMMENT_HASH}|%|//|```)+""")
_REMARK = re.compile(rf"(?<=[0-9]) +{delimited.COMMENT_HASH}.*")


class Line(NamedTuple):
    """Lines are numbered from 1. A comment has no `cells`, and its `text` lacks the mark that starts it."""

    number: int
    text: str
    cells: list[str]
    is_comment: bool


def lines_in(text: str, chosen: list[range] | None) -> tuple[list[Line], str]:
    """Return all lines but the empty ones and the rules, and the separator that suits the `chosen` ones."""
    texts = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t\xa0,;|"-:=+')}
    plain = [line for number, line in texts.items() if is_among(number, chosen) and not _COMMENT.match(line)]
    separator = delimited.separator_of(plain, SEPARATORS)
    lines = []
    for number, line in texts.items():
        if comment := _COMMENT.match(line):
            lines.append(Line(number, line[comment.end() :], [], is_comment=True))
        else:
            lines.append(Line(number, line, split(_REMARK.sub("", line), separator), is_comment=False))
    return lines, separator


def is_among(number: int, chosen: list[range] | None) -> bool:
    """Return whether a line is among the `chosen` ones. With None, all lines are."""
    return chosen is None or any(number in span for span in chosen)


def split(line: str, separator: str) -> list[str]:
    """Return the cells of a line, without the apostrophe by which a spreadsheet marks a cell as text."""
    return [cell.removeprefix("'") for cell in delimited.split(line, separator)]


def length(cells: list[str]) -> int:
    """Return the number of cells, without the empty ones at the end."""
    return max((k for k, cell in enumerate(cells, 1) if cell), default=0)
