"""Loading a result from CSV, whatever the order of its rows and columns."""

import csv
import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Annotated, Any, Literal

from pydantic import Field, StrictFloat

from diagramkit.errors import InputError, quoted
from diagramkit.evaluate.results import Result
from diagramkit.evaluate.results.intensities import ERRORS
from diagramkit.export.results.coordinates import in_order, places
from diagramkit.export.results.documents import FACTORS, FORMAT_VERSION, KINDS, SPECTRUM, SWEEP, Document
from diagramkit.export.results.records import GridRecord, HeaderRecord
from diagramkit.export.results.restoring import FORMATS, ROUNDING, from_document
from diagramkit.export.results.slabs import table as slab_table
from diagramkit.export.results.table import PER_POINT
from diagramkit.files.records import Record, Whole, check_version, keyword, named, validated
from diagramkit.files.sheets import Sheet
from diagramkit.graph.notation import parse_topology


class _Layout(Record):
    """The comments that say what the table holds. Format version 1 lacks the last two."""

    topologies: Annotated[list[dict[str, Any]], Field(min_length=1)]
    frequencies: Annotated[Whole, Field(ge=0)]
    nu_order: Literal["ascending", "descending"] | list[StrictFloat] | None = None
    last_number: StrictFloat | None = None

    @property
    def parts(self) -> dict[str, dict[str, Any]]:
        parts = {parse_topology(str(part.get("topology"))).notation: part for part in self.topologies}
        if len(parts) < len(self.topologies):
            raise InputError("topologies: a topology stands twice.")
        return parts


def from_csv(text: str, source: str) -> Result:
    with named(source):
        try:
            sheet = Sheet(text, ("nu", "rabi", "saturation", "detuning"))
            document = sheet.notes(HeaderRecord.model_fields.keys() - {"conventions", "nu"})
            if "format" not in document:
                raise InputError("the comment lines of a diagramkit result are missing. Catalogs load from JSON.")
            check_version(document.get("format_version"), FORMAT_VERSION, "comments")
            if not sheet.rows:
                raise InputError("the table or its header is missing. The file may be cut short.")
            with named("format"):
                kind = document["format"] = keyword(document["format"], FORMATS)
            if kind in _READERS:
                layout = validated(_Layout, sheet.notes(_Layout.model_fields), "comments")
                document |= _READERS[kind](sheet, layout)
                rounding = _rounding_of_the_end(sheet, layout)
            else:
                document, rounding = slab_table.read(sheet, document), None
        except csv.Error as error:
            raise InputError(f"the table is damaged or cut short: {error}.") from None
    return from_document(document, source, rounding)


def _rounding_of_the_end(sheet: Sheet, layout: _Layout) -> float | None:
    """If the file ends in a number that may be cut, how exactly the totals have to vouch for it."""
    if not sheet.open_end or sheet.open_end == (written := repr(layout.last_number)):
        return None
    rounding, name = 0.0 if sheet.digits > 15 else ROUNDING, sheet.last_column
    has_totals = all(any(column.startswith(kind) for column in sheet.names) for kind in KINDS)
    in_no_total = name == "nu" or (name.startswith("o") and (not has_totals or name.partition("_")[2] == "error"))
    if in_no_total and math.isclose(sheet.numbers(name)[-1], layout.last_number or math.nan, rel_tol=rounding):
        return None
    if in_no_total or (not rounding and written.startswith(sheet.open_end)):
        raise InputError("the last number has no line end, and may be cut short. If it is whole, add a line end.")
    return rounding


def _frequencies(found: list[float], layout: _Layout, points: int, *, as_written: bool) -> list[float]:
    """The grid of nu in its original order. Version 1 does not record that, so sorted rows give an ascending grid."""
    if layout.nu_order is None and len(found) == points * layout.frequencies:
        return found[: layout.frequencies] if as_written else sorted(found)[::points]
    return in_order("nu", found, layout.frequencies, layout.nu_order)


def _placed(sheet: Sheet, axes: dict[str, Sequence[float]], layout: _Layout) -> list[int]:
    """The row at each node of a grid, with nu running fastest. The axis of nu is added to `axes`."""
    found = {name: sheet.numbers(name) for name in axes}
    if layout.frequencies:
        found["nu"] = sheet.numbers("nu")
        nodes = zip(
            product(*axes.values(), found["nu"][: layout.frequencies]), zip(*found.values(), strict=True), strict=False
        )
        as_written = all(math.isclose(a, b) for node, own in nodes for a, b in zip(node, own, strict=True))
        axes["nu"] = _frequencies(found["nu"], layout, math.prod(map(len, axes.values())), as_written=as_written)
    return places(axes, found, lambda a, b: sheet.rows[a] == sheet.rows[b])


def _spectrum(sheet: Sheet, layout: _Layout) -> Document:
    axes: dict[str, Sequence[float]] = {}
    if not layout.frequencies:
        raise InputError("frequencies: a spectrum has at least one.")
    rows, laser = _placed(sheet, axes, layout), sheet.notes(("rabi", "detuning"))

    def column(name: str) -> list[Any]:
        if isinstance(laser.get("rabi"), list):
            values: list[Any] = list(zip(sheet.numbers(f"{name}_re"), sheet.numbers(f"{name}_im"), strict=True))
        else:
            values = sheet.numbers(name)
        return [values[row] for row in rows]

    parts = [part | {"spectrum": column(name)} for name, part in layout.parts.items()]
    totals = {kind: {"spectrum": column(kind)} for kind in KINDS if kind in sheet.names}
    return laser | totals | {"nu": axes["nu"], "topologies": parts}


def _sweep(sheet: Sheet, layout: _Layout) -> Document:
    grid = validated(GridRecord, sheet.notes(GridRecord.model_fields), "comments")
    axes: dict[str, Sequence[float]] = {grid.drive: grid.values, "detuning": grid.detuning}
    rows, parts = _placed(sheet, axes, layout), layout.parts
    numbers, texts, present = cache(sheet.numbers), cache(sheet.texts), set(sheet.names)
    step = len(axes.get("nu", ())) or 1

    def common(name: str, own: list[int], column: Sequence[Any]) -> Any:
        for row in own:
            if column[row] != column[own[0]]:
                raise InputError(
                    f"lines {sheet.lines[own[0]]} and {sheet.lines[row]} belong to one point, and disagree in the "
                    f"column {quoted(name)}. The file is cut short or edited."
                )
        return column[own[0]]

    def intensity(name: str, own: list[int], needed: Sequence[str]) -> Document:
        columns = {key: f"{name}_{key}" for key in (*PER_POINT, *ERRORS)}
        found = {key: common(c, own, numbers(c)) for key, c in columns.items() if key in needed or c in present}
        if needed or f"{name}_spectrum" in present:
            found["spectrum"] = [numbers(f"{name}_spectrum")[row] for row in own if layout.frequencies]
        return found

    def point(own: list[int]) -> Document:
        for name in present.intersection((*FACTORS, "error", "converged")):
            common(name, own, texts(name))
        laser = ("rabi", "detuning", *present.intersection(["saturation"]))
        return {
            **{name: common(name, own, numbers(name)) for name in laser},
            **{kind: intensity(kind, own, ()) for kind in KINDS},
            "topologies": [part | intensity(name, own, PER_POINT) for name, part in parts.items()],
        }

    points = [point(rows[start : start + step]) for start in range(0, len(rows), step)]
    return dict(grid) | {"nu": axes.get("nu", []), "points": points}


_READERS = {SPECTRUM: _spectrum, SWEEP: _sweep}
