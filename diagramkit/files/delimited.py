"""This module splits the lines of any table into cells, be it a stored result or a measured cone.

CleverCSV finds the separator. The sniffer of the standard library gives up on rows of unequal length, and on a table
with lines of text around it.
"""

import csv
import re
from collections.abc import Sequence

COMMENT_HASH = r"#(?![A-Z/0]+[!?]|N/A)"
"""This pattern matches a # that starts a comment. A spreadsheet's `#VALUE!` is a cell, and starts none."""

CUT_NUMBER = "the last number has no line end, and may be cut short. If it is whole, add a line end."

_SAMPLE_LINES, _SAMPLE_WIDTH = 100, 500
"""The sniffer sees about so many lines from all over the file, and so many characters of each."""
_DIGITS_IN_A_CELL = re.compile(r"""(?<![^\s;|,"'])[-+−]?\.?[0-9][0-9.]*(?:[eE][-+−]?[0-9]+)?(?![^\s;|,"])""")
_NUMBER = r"[-+−]?[0-9.,]*[0-9][.,]?(?:[eE][-+−]?[0-9]+)?"
_NUMBERS_APART = re.compile(rf"{_NUMBER}(?:[ ;\t|]+{_NUMBER})+")
"""This pattern matches a row of numbers that something other than commas keeps apart."""


def separator_of(lines: Sequence[str], candidates: str) -> str:
    """Return the one of the `candidates` that parts the rows of numbers among these lines, or else a comma."""
    tidied = (_tidied(line[:_SAMPLE_WIDTH]) for line in lines[:: 1 + len(lines) // _SAMPLE_LINES])
    sample = "\n".join(line for line in tidied if len(_DIGITS_IN_A_CELL.findall(line)) > 1)
    present = [candidate for candidate in candidates if candidate in sample]
    if len(present) < 2:
        return present[0] if present else ","

    import clevercsv  # The import takes a tenth of a second, which a table with one candidate is spared.

    dialect = clevercsv.Sniffer().sniff(sample, present)
    return dialect.delimiter if dialect and dialect.delimiter else ","


def split(line: str, separator: str) -> list[str]:
    """Return the cells of one line, without quotes and padding.

    A spreadsheet that expected another separator has saved the whole row as one cell, which is split again.
    """
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        if len(row) == 1:
            row = next(csv.reader(row, delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in row]


def _tidied(line: str) -> str:
    """Remove what would mislead the sniffer: quotes around a whole row, padding, and decimal commas."""
    line = re.sub(r'^"([^"]*)"$', r"\1", line)
    line = re.sub(" +", " ", line.strip(" "))
    line = re.sub(r" ?([;\t|,]) ?", r"\1", line)
    if _NUMBERS_APART.fullmatch(line):
        return line.replace(",", ".")
    return line
