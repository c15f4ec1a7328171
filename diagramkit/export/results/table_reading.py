"""These functions read the table of a result into a document, whatever the order of its rows and columns."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, StrictFloat

from diagramkit.errors import InputError, quoted
from diagramkit.export.results import upgrades
from diagramkit.export.results.assembling import Part, assembled, parts_in
from diagramkit.export.results.contents import Axes, has_points
from diagramkit.export.results.coordinates import ROUNDING, in_order, places
from diagramkit.export.results.documents import Stored
from diagramkit.export.results.schema import Absent, Axis, VariedRecord, header_keys, kind_in
from diagramkit.export.results.tables import Block, heading
from diagramkit.files.delimited import CUT_NUMBER
from diagramkit.files.reading import MAX_DOCUMENT_BYTES, read_text
from diagramkit.files.records import Record, Whole, named, validated
from diagramkit.files.sheets import Sheet
from diagramkit.files.upgrades import Document
from diagramkit.results.common import DRIVES
from diagramkit.results.kinds import Quantity, ResultKind

_LANDMARKS = ("nu", *DRIVES, "detuning")
"""The row of headings has one of these names."""
_NO_RESULT = (
    "the comment lines of a stored spectrum or medium are missing. The CSV of a fit or of a catalog cannot be loaded, "
    "so save those as .json."
)


class _Curve(Record):
    """An axis within a point has this many values, in this order."""

    size: Annotated[Whole, Field(ge=1)]
    order: Literal["ascending", "descending"] | list[StrictFloat]


class _Layout(Record):
    """These comments say which rows and columns a table has."""

    curves: dict[str, _Curve]
    last_number: StrictFloat | None = None
    vary: tuple[VariedRecord, ...] = ()
    grid: dict[str, Axis]
    listings: dict[str, tuple[Document, ...]]


def read_csv(path: Path) -> Stored:
    text = read_text(path, MAX_DOCUMENT_BYTES)
    with named(str(path)):
        try:
            sheet = Sheet(text, _LANDMARKS)
            return _Table(sheet, *_header(sheet)).read()
        except csv.Error as error:
            raise InputError(f"the table is damaged or cut short: {error}.") from None


def _header(sheet: Sheet) -> tuple[ResultKind, Document]:
    """Return the kind of a table and its header, which must be whole: without an axis, rows would seem to repeat."""
    header = sheet.notes(["format"])
    if not header:
        raise InputError(_NO_RESULT)
    with named("comments"):
        kind = kind_in(header)
        header = sheet.notes(header_keys(kind)) | header
        stated = upgrades.newest(kind, header | {"points": []})
    if not sheet.rows:
        raise InputError("the table or its header is missing. The file may be cut short.")
    if lost := [parameter.path for parameter in kind.parameters if parameter.path not in stated]:
        raise InputError(f"comments: {lost[0]}: this key is needed.")
    return kind, header


class _Table:
    """This reader finds each value of a table by the name of its column and the coordinates of its row."""

    def __init__(self, sheet: Sheet, kind: ResultKind, header: Document) -> None:
        self.sheet, self.kind, self.header = sheet, kind, header
        self.style = kind.tables[kind.formats.index(header["format"])]
        if self.style.remarks:
            raise InputError(_NO_RESULT)
        keys = ["curves", "last_number", "vary", *(listing.key for listing in kind.listings)]
        keys += [setting.path for setting in kind.settings]
        if self.style.numbers == "comments":
            keys += [reading.path.partition(".")[0] for reading in kind.readings if not reading.derived]
        self.comments = upgrades.comments(kind, header, sheet.notes(keys), sheet)
        self.layout = self._layout()
        self.grid = {axis.name: list(axis.values) for axis in self.layout.vary}
        self.grid |= {name: list(axis) for name, axis in self.layout.grid.items()}
        self.parts = parts_in(kind, self.layout.listings)
        self.owners = self._owners()
        self.curves: Axes = {}
        self.blocks: dict[Block, tuple[Sheet, list[int]]] = {}
        """This maps each block to its rows, and to their indices in the order of the grid and of its own axes."""

    def read(self) -> Stored:
        """Place every row on the grid, and return the document of the table."""
        rounding = self._rounding_of_the_end()
        for name in self.grid:  # A row that holds no values at all is best named by its first cell.
            self.sheet.numbers(name.lower())
        for block, rows in self._rows_by_block().items():
            for name in block:
                curve = self.layout.curves[name]
                self.curves[name] = in_order(name, rows.numbers(name), curve.size, curve.order)
            self.blocks[block] = rows, _placed(rows, self.grid | {name: self.curves[name] for name in block})
        if self.style.numbers == "every row":
            for name, (quantity, _) in self.owners.items():
                if name in self.sheet.names and quantity.derived and not quantity.checked and not quantity.along:
                    self._single_numbers(name, as_text=True)
        return Stored(assembled(self.kind, self.header, self.grid, self.curves, self.parts, self._find), rounding)

    def _layout(self) -> _Layout:
        """Gather and validate the comments that describe the grid, the curves and the parts."""
        kind, comments = self.kind, self.comments
        grid = {}
        if self.style.numbers != "comments":
            swept = [
                parameter.path for parameter in kind.sweepable if isinstance(self.header.get(parameter.path), list)
            ]
            grid = {key: self.header[key] for key in swept}
            if len(comments.keys() & DRIVES) != 1:
                raise InputError("comments: one of rabi and saturation is needed.")
            for setting in kind.settings:
                if setting.path in comments:
                    grid[setting.path] = comments[setting.path]
                elif setting.path not in DRIVES:
                    raise InputError(f"comments: {setting.path}: this key is needed.")
        listings = {listing.key: comments[listing.key] for listing in kind.listings if listing.key in comments}
        stated = {key: comments[key] for key in ("curves", "last_number", "vary") if key in comments}
        return validated(_Layout, stated | {"grid": grid, "listings": listings}, "comments")

    def _owners(self) -> dict[str, tuple[Quantity, Part | None]]:
        """Return the quantity and the part of each column of readings. Of two with one name, the later has it."""
        owners: list[tuple[Quantity, Part | None]] = [(reading, None) for reading in self.kind.readings]
        for part in self.parts:
            listing, _ = part
            owners += [(quantity, part) for quantity in listing.quantities]
        return {
            heading(self.style, quantity, part).lower(): (quantity, part)
            for quantity, part in owners
            if has_points(quantity, self.layout.curves) and (quantity.along or self.style.numbers != "comments")
        }

    def _rows_by_block(self) -> dict[Block, Sheet]:
        """Return the rows of each block as a sheet of their own."""
        sheet = self.sheet
        blocks = list(dict.fromkeys(quantity.along for quantity, _ in self.owners.values() if quantity.along))
        axes = dict.fromkeys(name for block in blocks for name in block)
        if strangers := self.layout.curves.keys() - axes:
            raise InputError(f"comments: curves: a {self.kind.name} has none along {min(strangers)!r} alone.")
        if not blocks and self.style.numbers == "comments":
            raise InputError(f"comments: curves: the table of a {self.kind.name} has at least one.")
        if self.style.numbers == "own row" or not blocks:
            blocks.insert(0, ())
        if len(blocks) == 1:
            return {blocks[0]: sheet}
        cells = {name: sheet.numbers(name, optional=True) for name in axes}
        chosen: dict[frozenset[str], list[int]] = {frozenset(block): [] for block in blocks}
        for k, line in enumerate(sheet.lines):
            filled = [name for name in axes if cells[name][k] is not None]
            if frozenset(filled) not in chosen:
                allowed = ", or ".join(" and ".join(block) or "none" for block in blocks)
                raise InputError(f"line {line} has values of {' and '.join(filled) or 'no axis'}. A row has {allowed}.")
            chosen[frozenset(filled)].append(k)
        return {block: sheet.only(chosen[frozenset(block)]) for block in blocks}

    def _find(self, quantity: Quantity, part: Part | None) -> list[Any] | Absent:
        """Return the value of a quantity at each point."""
        if self.style.numbers == "comments" and not quantity.along:
            return self._in_the_comments(quantity, part)
        name = heading(self.style, quantity, part).lower()
        if self.owners.get(name, (quantity, part)) != (quantity, part):
            return Absent(f"the column {quoted(name)} holds something else.")
        if name in self.sheet.names:
            return self._column(name, quantity)
        if quantity.type is complex and f"{name}_re" in self.sheet.names:
            pairs = np.stack([self._column(f"{name}_{piece}", quantity) for piece in ("re", "im")], axis=-1)
            return list(pairs.tolist())
        return Absent(f"the column {quoted(name)} is missing.")

    def _in_the_comments(self, quantity: Quantity, part: Part | None) -> list[Any] | Absent:
        """Return the value of a quantity of a single result that stands in its comments."""
        found: Any = self.parts[part] if part else self.comments
        for key in quantity.path.split("."):
            if not isinstance(found, dict) or key not in found:
                return Absent(f"{quantity.path}: this key is needed.")
            found = found[key]
        return [found]

    def _column(self, name: str, quantity: Quantity) -> list[Any]:
        """Return the number or the curve that a column has for each point."""
        if not quantity.along:
            return self._single_numbers(name, as_text=quantity.type is str, optional=quantity.optional)
        rows, order = self.blocks[quantity.along]
        shape = [len(self.curves[axis]) for axis in quantity.along]
        return list(np.array(rows.numbers(name))[order].reshape(-1, *shape).tolist())

    def _single_numbers(self, name: str, *, as_text: bool, optional: bool = False) -> list[Any]:
        """Return the one value that a column has for each point. All the rows that repeat it must agree."""
        count = math.prod(map(len, self.grid.values()))
        cells: list[list[Any]] = [[] for _ in range(count)]
        lines: list[list[int]] = [[] for _ in range(count)]
        for rows, order in [self.blocks[()]] if () in self.blocks else self.blocks.values():
            column = rows.texts(name) if as_text else rows.numbers(name, optional=optional)
            size = len(order) // count
            for point in range(count):
                its_rows = order[point * size : (point + 1) * size]
                cells[point] += map(column.__getitem__, its_rows)
                lines[point] += map(rows.lines.__getitem__, its_rows)
        for its_cells, its_lines in zip(cells, lines, strict=True):
            if len(set(its_cells)) > 1:
                other = next(line for cell, line in zip(its_cells, its_lines, strict=True) if cell != its_cells[0])
                raise InputError(
                    f"lines {its_lines[0]} and {other} belong to one point, and disagree in the column {quoted(name)}. "
                    "The file is cut short or edited."
                )
        return [its_cells[0] for its_cells in cells]

    def _rounding_of_the_end(self) -> float | None:
        """Refuse a file that may be cut short in its last row, unless its sums can show that it is whole.

        Return how exactly they must then add up, or None if the end is beyond doubt.
        """
        sheet, last_number = self.sheet, self.layout.last_number
        ends_in_the_kind = self.style.kind_column and sheet.names[-1] == self.style.kind_column
        if ends_in_the_kind and _only_the_last_is_empty([row[-1] for row in sheet.rows]):
            raise InputError(f"line {sheet.lines[-1]} lacks its last cells. The file may be cut short.")
        name, written = sheet.last_column, repr(last_number)
        settings = [setting.name for setting in self.kind.settings] + [axis.lower() for axis in self.grid]
        whole_name = name.removesuffix("_re").removesuffix("_im")
        is_read = whole_name in self.owners or name in settings or name in self.kind.axes
        if not sheet.open_end or sheet.open_end == written or not is_read:
            return None
        rounding = 0.0 if sheet.digits > 15 else ROUNDING
        if self._is_in_a_sum(whole_name):
            if rounding or not written.startswith(sheet.open_end):
                return rounding
        elif last_number and math.isclose(sheet.numbers(name)[-1], last_number, rel_tol=rounding):
            return None
        raise InputError(CUT_NUMBER)

    def _is_in_a_sum(self, name: str) -> bool:
        """Tell whether the table has sums over its parts, and a wrong number in this column would not pass them."""
        sums = {column: quantity for column, (quantity, part) in self.owners.items() if quantity.checked and not part}
        lost = {quantity.path.rpartition(".")[2] for column, quantity in sums.items() if column not in self.sheet.names}
        summed = {quantity.path.rpartition(".")[2] for quantity in sums.values()} - lost
        if not summed or name in self.kind.axes:
            return False
        if name not in self.owners:  # It is a setting, which the grid repeats.
            return True
        quantity, _ = self.owners[name]
        return quantity.derived or quantity.path in summed


def _placed(rows: Sheet, axes: Axes) -> list[int]:
    """Return the index of the row at each node of a grid, with the last axis running fastest."""
    found = {name: rows.numbers(name.lower()) for name in axes}
    return places(axes, found, lambda a, b: rows.rows[a] == rows.rows[b])


def _only_the_last_is_empty(cells: Sequence[str]) -> bool:
    return all(cells[:-1]) and not cells[-1]
