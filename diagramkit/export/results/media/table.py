"""Media as tables: a row of totals for each point, and then a row for each of its angles, frequencies, places and
orders.

A cell that does not apply to its row is empty. Programs count on the position of each column, so new ones go to the
end. `shape` comes last, so that no whole file ends in a number or in an empty cell.
"""

from functools import partial
from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, StrictFloat

from diagramkit.errors import InputError
from diagramkit.export.results.coordinates import in_order, order_of, places
from diagramkit.export.results.header import Axis, Document, swept_in
from diagramkit.export.results.media import documents
from diagramkit.export.results.media.documents import (
    SETTINGS,
    curves_of,
    from_columns,
    held,
    in_mrad,
    settings_of,
    value_at,
)
from diagramkit.files.records import Record, Whole, validated
from diagramkit.files.sheets import CUT_NUMBER, Row, Sheet
from diagramkit.results import kind_of, points_of
from diagramkit.results.kinds import Reading, ResultKind

table_notes = documents.grid_of


def table_layout(result: Any, _: list[Row]) -> Document:
    """The comments that only a reader of the file needs."""
    return {"curves": {name: {"size": len(axis), "order": order_of(axis)} for name, axis in curves_of(result).items()}}


def _blocks(readings: list[Reading]) -> dict[tuple[str, ...], list[Reading]]:
    """The readings that share their rows, by the axes that they run along. The totals come first."""
    return {reading.along: [other for other in readings if other.along == reading.along] for reading in readings}


def _columns(along: tuple[str, ...], block: list[Reading]) -> list[str]:
    return [*along, *(reading.name for reading in block)]


def _cells(reading: Reading, point: Any) -> list[Any]:
    """None is an empty cell."""
    value = value_at(reading.path, point)
    return [value or None] if reading.phrase else np.ravel(value).tolist()


def table_rows(result: Any) -> list[Row]:
    kind, curves, rows = kind_of(result), curves_of(result), []
    blocks = _blocks(held(kind, curves))
    of_orders = _columns(("order",), blocks["order",]) if "order" in curves else []
    of_curves = [
        name for along, block in blocks.items() if along not in ((), ("order",)) for name in _columns(along, block)
    ]
    mrad: dict[Any, float] = dict(zip(curves.get("angle", ()), in_mrad(result), strict=False))
    numbers_first = sorted(blocks[()], key=lambda reading: reading.phrase)
    totals = {since: [reading.name for reading in numbers_first if reading.since == since] for since in (2, 3, 4, 5)}
    settings = settings_of(kind, swept := swept_in(result))
    of_version_3 = (*SETTINGS, *of_curves, *totals[2], "converged", *totals[3], *["angle_mrad"] * bool(mrad))
    empty = dict.fromkeys((*of_version_3, *swept, *totals[4], *totals[5], *of_orders))
    for point in points_of(result):
        common = empty | {key: getattr(point, key) for key in (*settings, "converged")} | {"shape": kind.name}
        for along, block in blocks.items():
            names = _columns(along, block)
            cells = zip(*(_cells(reading, point) for reading in block), strict=True)
            for node, values in zip(product(*map(curves.__getitem__, along)), cells, strict=True):
                rows.append(common | dict(zip(names, node + values, strict=True)))
    return [row | {"angle_mrad": mrad.get(row["angle"])} for row in rows] if mrad else rows


class _Curve(Record):
    size: Annotated[Whole, Field(ge=1)]
    order: Literal["ascending", "descending"] | list[StrictFloat]


class _MediumLayout(Record):
    thickness: Axis
    rabi: Axis | None = None
    saturation: Axis | None = None
    detuning: Axis
    curves: dict[str, _Curve]
    swept: dict[str, Axis]


def read(kind: ResultKind, sheet: Sheet, notes: Document) -> tuple[Document, None]:
    """The rest of the document."""
    swept = {key: notes[key] for key in kind.parameters if isinstance(notes.get(key), list)}
    layout = validated(_MediumLayout, sheet.notes((*SETTINGS, "curves")) | {"swept": swept}, "comments")
    grid = {name: axis for name, axis in layout if name in SETTINGS and axis is not None}
    if len(grid) != 3:
        raise InputError("comments: one of rabi and saturation is needed.")
    if lost := [
        key for key in kind.parameters if key not in kind.implied(notes.get("format_version")) | notes
    ]:  # Without an axis, rows would seem to repeat.
        raise InputError(f"comments: {lost[0]}: this key is needed.")
    grid = layout.swept | grid
    readings = held(kind, layout.curves, notes.get("format_version"))
    if strangers := layout.curves.keys() - {name for reading in readings for name in reading.along}:
        raise InputError(f"comments: curves: a {kind.name} has none along {min(strangers)!r} alone.")
    needed = (*settings_of(kind, grid), *kind.axes, *(reading.name for reading in readings))
    if sheet.open_end and sheet.last_column in needed:
        raise InputError(CUT_NUMBER)
    if sheet.names[-1] == "shape" and not sheet.rows[-1][-1] and all(row[-1] for row in sheet.rows[:-1]):
        raise InputError(f"line {sheet.lines[-1]} lacks its last cells. The file may be cut short.")
    blocks, curves, columns = _blocks(readings), dict[str, Any](), dict[str, Any]()
    for along, part in _parts(sheet, list(blocks)).items():
        for name in along:
            curves[name] = in_order(name, part.numbers(name), layout.curves[name].size, layout.curves[name].order)
        rows = _placed(part, grid | {name: curves[name] for name in along})
        settings = [Reading(name, name) for name in settings_of(kind, grid) if name in sheet.names and not along]
        for reading in (*settings, *blocks[along]):
            read_column = part.texts if reading.phrase else partial(part.numbers, optional=reading.optional)
            cells = np.array(read_column(reading.name))[rows]
            columns[reading.path] = cells.reshape(-1, *(len(curves[axis]) for axis in along)).tolist()
    return from_columns(kind, notes, grid, curves, columns), None


def _placed(part: Sheet, axes: Document) -> list[int]:
    return places(axes, {name: part.numbers(name) for name in axes}, lambda a, b: part.rows[a] == part.rows[b])


def _parts(sheet: Sheet, blocks: list[tuple[str, ...]]) -> dict[tuple[str, ...], Sheet]:
    """The rows of each block, as a sheet of their own."""
    sheet.numbers("thickness")  # A row that holds no values at all is best named by its first cell.
    cells = {name: sheet.numbers(name, optional=True) for along in blocks for name in along}
    chosen: dict[tuple[str, ...], list[int]] = {along: [] for along in blocks}
    for k, line in enumerate(sheet.lines):
        if (along := tuple(name for name in cells if cells[name][k] is not None)) not in chosen:
            allowed = ", or ".join(" and ".join(along) or "none" for along in blocks)
            raise InputError(f"line {line} has values of {' and '.join(along)}. A row has {allowed}.")
        chosen[along].append(k)
    return {along: sheet.only(rows) for along, rows in chosen.items()}
