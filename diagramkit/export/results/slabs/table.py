"""Slabs as CSV: a row of totals for each point, and then a row for each of its angles, frequencies and depths.

A cell that does not apply to its row is empty. `converged` comes last, so that no whole file ends in a number.
"""

import copy
from typing import Annotated, Any, Literal

from pydantic import Field, StrictFloat

from diagramkit.errors import InputError
from diagramkit.evaluate.results import Slab, SlabSweep
from diagramkit.export.results.coordinates import in_order, order_of, places
from diagramkit.export.results.documents import Document
from diagramkit.export.results.records import Axis
from diagramkit.export.results.slabs.documents import (
    CURVES,
    SETTINGS,
    curves_of,
    from_columns,
    grid_of,
    header,
    held,
    points_of,
)
from diagramkit.export.results.table import Row, csv_text
from diagramkit.files.records import Record, Whole, validated
from diagramkit.files.sheets import Sheet


def table_notes(result: Slab | SlabSweep) -> Document:
    return {key: note for key, note in header(result).items() if key != "nu"} | grid_of(result)


def table_rows(result: Slab | SlabSweep) -> list[Row]:
    curves, rows = curves_of(result), []
    quantities = held(curves)
    names = {axis: [name for name, own in quantities.items() if own.along == (axis,)] for axis in curves}
    totals = [name for name, own in quantities.items() if not own.along]
    empty = dict.fromkeys((*SETTINGS, *(name for axis in curves for name in (axis, *names[axis])), *totals))
    for point in points_of(result):
        row = empty | {key: getattr(point, key) for key in (*SETTINGS, "converged")}
        rows.append(row | {name: quantities[name].of(point) for name in totals})
        for axis, values in curves.items():
            columns = {axis: values} | {name: quantities[name].of(point) for name in names[axis]}
            rows += [row | dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    return rows


def to_csv(result: Slab | SlabSweep) -> str:
    layout = {name: {"size": len(axis), "order": order_of(axis)} for name, axis in curves_of(result).items()}
    return csv_text(table_notes(result) | {"curves": layout}, table_rows(result))


class _Curve(Record):
    size: Annotated[Whole, Field(ge=1)]
    order: Literal["ascending", "descending"] | list[StrictFloat]


class _Layout(Record):
    thickness: Axis
    rabi: Axis | None = None
    saturation: Axis | None = None
    detuning: Axis
    curves: dict[Literal["angle", "nu", "depth"], _Curve]


def read(sheet: Sheet, notes: Document) -> Document:
    layout = validated(_Layout, sheet.notes(_Layout.model_fields), "comments")
    grid = {name: axis for name, axis in layout if name in SETTINGS and axis is not None}
    if len(grid) != 3:
        raise InputError("comments: one of rabi and saturation is needed.")
    quantities = held(layout.curves)
    if sheet.open_end and sheet.last_column in (*SETTINGS, *CURVES, *quantities):
        raise InputError("the last number has no line end, and may be cut short. If it is whole, add a line end.")
    blocks = _blocks(sheet, list(layout.curves))
    curves: Document = {
        name: in_order(name, blocks[name,].numbers(name), own.size, own.order) for name, own in layout.curves.items()
    }
    columns: dict[str, list[Any]] = {}
    for along, block in blocks.items():
        axes = grid | {name: curves[name] for name in along}
        rows = _placed(block, axes)
        settings = [] if along else [name for name in SETTINGS if name in sheet.names]
        for name in (*settings, *(name for name, own in quantities.items() if own.along == along)):
            cells = block.numbers(name)
            columns[name] = [cells[row] for row in rows]
            if along:
                step = len(curves[along[0]])
                columns[name] = [columns[name][start : start + step] for start in range(0, len(rows), step)]
    return from_columns(notes, grid, curves, columns)


def _placed(block: Sheet, axes: Document) -> list[int]:
    return places(axes, {name: block.numbers(name) for name in axes}, lambda a, b: block.rows[a] == block.rows[b])


def _blocks(sheet: Sheet, curves: list[str]) -> dict[tuple[str, ...], Sheet]:
    """The rows of totals, and those along each axis, as sheets of their own."""
    blocks = {along: copy.copy(sheet) for along in ((), *((name,) for name in curves))}
    for block in blocks.values():
        block.rows, block.lines = [], []
    cells = {name: sheet.texts(name) for name in curves}
    for k, (row, line) in enumerate(zip(sheet.rows, sheet.lines, strict=True)):
        along = tuple(name for name in curves if cells[name][k])
        if len(along) > 1:
            raise InputError(f"line {line} has values of {' and '.join(along)}. A row belongs to one of them.")
        blocks[along].rows.append(row)
        blocks[along].lines.append(line)
    return blocks
