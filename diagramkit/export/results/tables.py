"""These functions write a result as a table: a frame of pandas, or CSV below comments of the form `# key: JSON`.

Each point has a block of rows for the curves along each of its axes, and a cell that does not apply to its row is
empty. The columns are the settings, the single numbers, each axis with its curves, and then the absolute errors.
"""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from diagramkit.errors import InputError, from_extra
from diagramkit.export.escaping import csv_cell, csv_json
from diagramkit.export.results import contents
from diagramkit.export.results.assembling import Part
from diagramkit.export.results.contents import Axes, Variable, plain, value_of
from diagramkit.export.results.coordinates import order_of
from diagramkit.export.results.documents import record_document
from diagramkit.files.upgrades import Document
from diagramkit.files.writing import write_text
from diagramkit.results import kind_of, points_of
from diagramkit.results.common import CONVERGED
from diagramkit.results.grids import Grid
from diagramkit.results.kinds import Quantity, TableStyle

Block = tuple[str, ...]
"""A block of rows runs along these axes. The row of a point's single numbers has none."""


@dataclass(frozen=True)
class _Column:
    """A column has `cells` for each point, in every block that runs `along` its axes.

    If it is `repeated`, it has one value for each point in place of these, which stands in all the point's rows.
    """

    name: str
    words: str
    units: str
    cells: list[Any]
    along: Block = ()
    repeated: bool = False
    is_error: bool = False


def write_csv(result: object, path: Path) -> None:
    style, curves = _style_of(result), contents.curves_of(result)
    if style.numbers == "comments" and not curves:
        raise InputError(f"output {path}: this point has no {kind_of(result).name} to put in a table. Use .json.")
    table = _table(result, curves)
    headings = [column.name for column, _ in table]
    rows = zip(*(cells for _, cells in table), strict=True)
    if style.remarks:
        chosen = {name: axis for name, axis in kind_of(result).axes.items() if axis.units_in}
        units = {name: _in_one_cell(contents.units_of(axis, result)) for name, axis in chosen.items()}
        headings = [f"{name} ({units[name]})" if name in units else name for name in headings]
        write_text(path, _text(map(_in_one_cell, style.remarks(result)), headings, rows))
        return
    layout: Document = {"curves": {name: {"size": len(axis), "order": order_of(axis)} for name, axis in curves.items()}}
    if not style.kind_column:
        _, last_cells = table[-1]
        layout["last_number"] = last_cells[-1]
    write_text(path, _text(_as_comments(_notes(result) | layout), headings, rows))


def to_pandas(result: object) -> Any:
    """Return the table as a data frame, whose `attrs` have the comments and the words and units of each column."""
    with from_extra("pandas", "to_pandas()"):
        import pandas as pd
    table = _table(result, contents.curves_of(result))
    frame = pd.DataFrame({column.name: cells for column, cells in table})
    frame = frame.astype({name: float for name in frame if frame[name].isna().all()})
    frame.attrs = _notes(result) | {
        "long_name": {column.name: column.words for column, _ in table},
        "units": {column.name: column.units for column, _ in table},
    }
    return frame


def csv_text(notes: Document, rows: Sequence[Mapping[str, Any]]) -> str:
    """Return rows with the same keys as CSV, below a comment for each of the notes."""
    return _text(_as_comments(notes), list(rows[0]), ([row[name] for name in rows[0]] for row in rows))


def heading(style: TableStyle, quantity: Quantity, part: Part | None) -> str:
    """Return the name of the column of a quantity, of a point or of one of its parts."""
    if part is None:
        return quantity.name.removesuffix(style.omitted_ending)
    listing, label = part
    return listing.column(label, quantity).removesuffix(style.omitted_ending)


def _style_of(result: object) -> TableStyle:
    tables = kind_of(result).tables
    return tables[1] if isinstance(result, Grid) else tables[0]


def _notes(result: object) -> Document:
    """Return what does not stand in the rows."""
    kind, notes = kind_of(result), contents.header_of(result)
    if _style_of(result).numbers == "comments":
        notes |= record_document(result, _single_numbers((*kind.settings, *kind.readings)))
        for listing in contents.listings_of(result):
            quantities = _single_numbers((*listing.identity, *listing.quantities))
            notes[listing.key] = [record_document(part, quantities) for part in listing.parts(result)]
        return notes
    grid = contents.grid_of(result)
    if not grid:
        grid = {setting.name: [plain(value_of(result, setting))] for setting in kind.settings if not setting.derived}
    settings = {setting.name: grid[setting.name] for setting in kind.settings if setting.name in grid}
    return notes | contents.grid_keys(result) | settings | contents.identities_of(result)


def _single_numbers(quantities: Iterable[Quantity]) -> list[Quantity]:
    """Return the quantities that are no curves."""
    return [quantity for quantity in quantities if not quantity.along]


def _table(result: object, curves: Axes) -> list[tuple[_Column, list[Any]]]:
    """Return each column with its cells from the first row to the last. None is an empty cell."""
    style, count = _style_of(result), len(points_of(result))
    if style.numbers == "comments":  # Without any rows, its columns are still those of its curves.
        curves = {name: curves.get(name, []) for name in kind_of(result).axes}
    readings = _reading_columns(result, style, curves)
    blocks = list(dict.fromkeys(column.along for column in readings if column.along))
    columns = []
    if style.numbers != "comments":
        columns += [_setting_column(variable) for variable in contents.settings_of(result)]
        columns += [column for column in readings if not column.along and not column.is_error]
    for block in blocks:
        columns += _axis_columns(result, block, curves)
        columns += [column for column in readings if column.along == block]
    columns += [column for column in readings if not column.along and column.is_error]
    if style.kind_column:
        names = [kind_of(result).name] * count
        columns.append(_Column(style.kind_column, "kind of result", "1", names, repeated=True))
    if style.numbers == "own row" or not blocks:
        blocks.insert(0, ())

    sizes = {block: prod(len(curves[name]) for name in block) for block in blocks}
    by_name: dict[str, dict[Block, _Column]] = {}
    for column in columns:
        by_name.setdefault(column.name, {})[column.along] = column
    return [([*pieces.values()][-1], _cells(pieces, sizes, count)) for pieces in by_name.values()]


def _cells(pieces: Mapping[Block, _Column], sizes: Mapping[Block, int], count: int) -> list[Any]:
    """Return the cells of a column for `count` points. The column of an axis may have a piece in several blocks."""
    cells: list[Any] = []
    if () in pieces and pieces[()].repeated:
        rows = sum(sizes.values())
        for value in pieces[()].cells:
            cells += [value] * rows
        return cells
    for point, (block, size) in product(range(count), sizes.items()):
        cells += pieces[block].cells[point] if block in pieces else [None] * size
    return cells


def _setting_column(variable: Variable) -> _Column:
    setting = variable.quantity
    return _Column(setting.name, setting.words, setting.units, plain(variable.values), repeated=True)


def _axis_columns(result: object, block: Block, curves: Axes) -> Iterator[_Column]:
    """Yield the coordinates of the rows of a block, each also in any other unit that the result has for it."""
    kind, points = kind_of(result), points_of(result)
    scales = contents.values_of(points[0], kind.scales)
    nodes = list(product(*(range(len(curves[name])) for name in block)))
    for depth, name in enumerate(block):
        shown = [(name, kind.axes[name], curves[name])]
        shown += [(scale.name, scale, values) for scale, values in scales.items() if scale.along == (name,)]
        for column_name, quantity, values in shown:
            cells = [values[node[depth]] for node in nodes]
            units = contents.units_of(quantity, result)
            yield _Column(column_name, quantity.words, units, [cells] * len(points), block)


def _reading_columns(result: object, style: TableStyle, curves: Axes) -> list[_Column]:
    """Return the columns of all that was found, with those of each part of a listing side by side."""
    first = points_of(result)[0]
    variables = [
        variable
        for variable in contents.readings_of(result, curves)
        if variable.quantity.in_tables(first) and (variable.quantity.along or style.numbers != "comments")
    ]
    columns = []
    for quantity, values, listing in variables:
        if listing is None:
            columns += _columns(style, quantity, None, values)
    for listing in contents.listings_of(result):
        listed = [variable for variable in variables if variable.listing is listing]
        for k, part in enumerate(listing.parts(first)):
            label = value_of(part, listing.dimension)
            for quantity, values, _ in listed:
                columns += _columns(style, quantity, (listing, label), [of_point[k] for of_point in values])
    return columns


def _columns(style: TableStyle, quantity: Quantity, part: Part | None, values: list[Any]) -> list[_Column]:
    """Return the column of a quantity with a value at each point, or two columns if those values are complex."""
    name, words = heading(style, quantity, part), quantity.words
    if part:
        listing, label = part
        words = f"{words}, {listing.phrase.format(label)}"
    pieces = [(name, words, values)]
    if quantity.type is complex and np.iscomplexobj(values[0]):
        pieces = [
            (f"{name}_re", f"{words}, real part", [value.real for value in values]),
            (f"{name}_im", f"{words}, imaginary part", [value.imag for value in values]),
        ]
    repeated = not quantity.along and (style.numbers == "every row" or quantity is CONVERGED)
    is_error = quantity.name.endswith("_error")
    columns = []
    for name, words, values in pieces:
        if quantity.along:
            cells = [np.ravel(value).tolist() for value in values]
        else:
            cells = [None if value == "" else value for value in plain(values)]
            cells = cells if repeated else [[cell] for cell in cells]
        columns.append(_Column(name, words, quantity.units, cells, quantity.along, repeated, is_error))
    return columns


def _as_comments(notes: Document) -> list[str]:
    return [f"{key}: {csv_json(json.dumps(note))}" for key, note in notes.items()]


def _in_one_cell(text: str) -> str:
    """Return a text without what would start a new cell or row, which a spreadsheet might take for a formula."""
    return csv_cell(" ".join("".join(c if c.isprintable() and c not in ',;"' else " " for c in text).split()))


def _text(comments: Iterable[str], headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return the text of a CSV file, with a comment line for each of the `comments` above the table."""
    out = io.StringIO()
    out.writelines(f"# {comment}\n" for comment in comments)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(headings)
    writer.writerows(rows)
    return out.getvalue()
