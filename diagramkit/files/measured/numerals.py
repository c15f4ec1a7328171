"""This module reads the numbers in a measured table. Their decimal mark is taken from proof, and never from a guess."""

import math
import re
from collections.abc import Mapping, Sequence
from statistics import median

from diagramkit.errors import InputError, quoted

DECIMALS = ("point", "comma")

_EMPTY = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"}
_GROUPING = "'’\xa0\u2009\u202f"
"""These marks part thousands whatever the decimal mark is."""
_MARKS = {"point": (".", ","), "comma": (",", ".")}
"""Each convention has its decimal mark, and the mark that may then part thousands."""
_NUMBERS = {
    decimal: re.compile(
        rf"[-+−]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_GROUPING}][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+−]?[0-9]+)?"
    )
    for decimal, (mark, other) in _MARKS.items()
}
_HOW_TO_SETTLE = "Give the decimal mark as `decimal='point'` or `decimal='comma'`, or remove any between thousands."

Cells = Mapping[int, str]
"""The cells of one column go by the numbers of their lines."""


def is_numeral(cell: str) -> bool:
    return bool(_NUMBERS["point"].fullmatch(cell) or _NUMBERS["comma"].fullmatch(cell))


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


def is_text(cell: str) -> bool:
    return not is_empty(cell) and not is_numeral(cell)


def decimals_of(columns: Sequence[Cells], separator: str) -> list[str]:
    """Return the one of the `DECIMALS` that the cells prove, for the angles, the values and any errors.

    0,5 and 1,057.5 prove their mark, and 1,057 proves nothing. A column without proof follows the others.
    """
    proven = [_proven(column) for column in columns]
    shared = {*filter(None, proven)}
    if not shared and separator not in ";\t":  # Spreadsheets that part thousands by points use one of these two.
        shared = {"point"}
    decimals = []
    for k, (column, own) in enumerate(zip(columns, proven, strict=True)):
        decimal = own or (min(shared) if len(shared) == 1 else None)
        has_thousands = any("," in cell and "." in cell for cell in column.values())
        is_suspect = not own and _suggests_thousands(column, columns[2:] if k == 1 else [])
        for line, cell in column.items():
            if len(_possible(cell)) < 2 or not re.search("[.,]", cell) or has_thousands:
                continue
            if decimal is None or _MARKS[decimal][0] not in cell or is_suspect:
                readings = " or ".join(f"{_value(cell, one):.15g}" for one in DECIMALS)
                raise InputError(f"line {line}: {quoted(cell)} may be {readings}. {_HOW_TO_SETTLE}")
        decimals.append(decimal or "point")
    return decimals


def numbers_in(column: Cells, decimal: str) -> list[float]:
    """Return the numbers in a column of numerals and empty cells. The empty ones become NaN."""
    for line, cell in column.items():
        if not is_empty(cell) and not _NUMBERS[decimal].fullmatch(cell):
            raise InputError(f"line {line}: {quoted(cell)} is no number with a decimal {decimal}. Check `decimal`.")
    return [math.nan if is_empty(cell) else _value(cell, decimal) for cell in column.values()]


def _proven(column: Cells) -> str | None:
    """Return the decimal mark that some cell of the column proves, or None. Refuse a column that proves both."""
    proofs: dict[str, str] = {}
    for line, cell in column.items():
        if len(possible := _possible(cell)) == 1:
            proofs.setdefault(possible[0], f"line {line} has {quoted(cell)}")
    if len(proofs) > 1:
        raise InputError(f"{' and '.join(proofs.values())}. Write the numbers of a column with one decimal mark.")
    return next(iter(proofs), None)


def _suggests_thousands(column: Cells, errors: Sequence[Cells]) -> bool:
    """Return whether 1,057 stands beside a number such as 920, or beside errors that would exceed it as a fraction."""
    marked = [_size(cell) for cell in column.values() if re.search("[.,]", cell)]
    others = [cell for cell in column.values() if re.fullmatch("[-+−]?[0-9]{3}", cell)]
    others += [cell for error in errors for cell in error.values() if not is_empty(cell)]
    return bool(marked and others) and median(map(_size, others)) > max(marked)


def _size(cell: str) -> float:
    """Return the magnitude of a number, with a single point or comma taken as its decimal mark."""
    possible = _possible(cell)
    decimal = "comma" if "," in cell and "comma" in possible else possible[0]
    return abs(_value(cell, decimal))


def _possible(cell: str) -> list[str]:
    """Return the decimal marks with which the cell is a number. One with an exponent has no thousands."""
    if "e" in cell.lower() and is_numeral(cell) and cell.count(",") + cell.count(".") == 1:
        return ["comma" if "," in cell else "point"]
    return [decimal for decimal in DECIMALS if _NUMBERS[decimal].fullmatch(cell)]


def _value(cell: str, decimal: str) -> float:
    mark, other = _MARKS[decimal]
    return float(re.sub(f"[{other}{_GROUPING}]", "", cell).replace(mark, ".").replace("−", "-"))
