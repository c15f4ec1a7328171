"""The lines of a measured table, split into cells."""

import re
from typing import NamedTuple

from diagramkit.files import delimited

SEPARATORS = ";\t|, "
"""In the order in which they are preferred. A comma may also be a decimal mark, and a blank a part of a heading."""

_COMMENT = re.compile(rf"""[\s"',;|]*(?:{delimited.COMMENT_HASH}|%|//|```)+""")
_REMARK = re.compile(rf"(?<=[0-9]) +{delimited.COMMENT_HASH}.*")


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
    separator = delimited.separator_of(plain, SEPARATORS)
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
    """Return the cells of a line, without the apostrophe by which a spreadsheet marks a cell as text."""
    return [cell.removeprefix("'") for cell in delimited.split(line, separator)]


def length(cells: list[str]) -> int:
    """Their number, without the empty ones at the end."""
    return max((k for k, cell in enumerate(cells, 1) if cell), default=0)
