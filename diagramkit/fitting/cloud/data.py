"""The data of a fit are read here, from a file or from arrays, with the unit of their angles."""

import os
import re
from dataclasses import replace
from typing import Any, TypeGuard

from diagramkit.errors import InputError, LimitError, did_you_mean, quoted
from diagramkit.files.measured.arrays import measurement_in
from diagramkit.files.measured.headings import UNITS, known_unit
from diagramkit.files.measured.measurements import Measurement
from diagramkit.files.measured.numerals import DECIMALS
from diagramkit.files.measured.tables import read_measurement
from diagramkit.files.reading import PathLike, as_path
from diagramkit.files.records import named
from diagramkit.options.commands import Table
from diagramkit.options.types import Data
from diagramkit.parsing import units
from diagramkit.parsing.arguments import several, text, word

MAX_POINTS = 100_000
MRAD = {unit: units.MRAD[unit] for unit in ("mrad", "urad", "rad", "deg")}
MRAD |= {"arcmin": MRAD["deg"] / 60, "arcsec": MRAD["deg"] / 3600}
"""It gives the size in mrad of each unit of an angle but q."""

_SPAN = re.compile(r"([0-9]{1,9})(?:\s*(-)\s*([0-9]{1,9})?)?")
_LAST_LINE = 10**9


def is_file(data: Data) -> TypeGuard[PathLike]:
    return isinstance(data, str | os.PathLike)


def measurement_of(data: Data, table: Table, *, has_length: bool) -> tuple[Measurement, str]:
    """Return the data and the unit of their angles. Angles that state none are in q, unless the fit `has_length`."""
    columns = None if table.columns is None else _entries("columns", table.columns)
    if is_file(data):
        source = str(as_path(data))
        lines = None if table.lines is None else [_span(entry) for entry in _entries("lines", table.lines)]
        decimal = None if table.decimal is None else _decimal(table.decimal)
        found = read_measurement(as_path(data), columns, lines, decimal)
    elif table.lines is not None or table.decimal is not None:
        raise InputError("`lines` and `decimal` say how to read a file, and the data are arrays. Leave them out.")
    else:
        source = "data"
        with named(source):
            found = measurement_in(data, columns)
    if len(found.angle) > MAX_POINTS:
        raise LimitError(f"data: {len(found.angle):,} points are past the limit of {MAX_POINTS:,}. Bin them.")
    if table.unit is not None:
        unit = _unit(table.unit)
        others = (quoted(other) for other in found.units if other != unit)
        notes = [f"The angles are taken as {unit}, as `unit` says, and not as {other}." for other in others]
    else:
        with named(source):
            unit = _stated_unit(found.units, has_length=has_length)
        notes = [] if found.units else ["The angles state no unit, and are taken as q = k sigma theta."]
    return replace(found, notes=(*found.notes, *notes)), unit


def _stated_unit(stated: dict[str, str], *, has_length: bool) -> str:
    for unit, place in stated.items():
        if unit not in UNITS:
            raise InputError(
                f"{place}: the unit of the angles in {quoted(unit)} is unknown. Give `unit` if they are in one of "
                f"{', '.join(UNITS)}, or convert them to one."
            )
    if len(stated) > 1:
        claims = " and ".join(f"{place} says {unit}" for unit, place in stated.items())
        raise InputError(f"for the unit of the angles, {claims}. Give the right one as `unit`.")
    if not stated and has_length:
        raise InputError(
            "the angles state no unit, and with a radius or a wavelength the result depends on it. Give `unit` as "
            f"one of {', '.join(UNITS)}, or write it into their heading, as in 'angle (mrad)'."
        )
    return next(iter(stated), "q")


def _entries(name: str, given: Any) -> list[str]:
    return [str(entry).strip() for entry in (given.split(",") if isinstance(given, str) else several(name, given))]


def _span(entry: str) -> range:
    """Read one line number, a range such as 3-15, or an open one such as 18-."""
    match = _SPAN.fullmatch(entry)
    if match:
        first, dash, last = match.groups()
        if last is None:
            last = _LAST_LINE if dash else first
        if int(first) <= int(last):
            return range(int(first), int(last) + 1)
    raise InputError(f"lines: numbers of lines in the file, such as 3-15 or 3-15,18-, are needed, got {quoted(entry)}.")


def _decimal(given: Any) -> str:
    return {".": "point", ",": "comma"}.get(text("decimal", given)) or word("decimal", given, DECIMALS)


def _unit(given: Any) -> str:
    if (unit := known_unit(text("unit", given))) is None:
        hint = did_you_mean(given, UNITS, cutoff=0.7)
        raise InputError(f"unit: one of {', '.join(UNITS)} is needed, got {quoted(given)}.{hint}")
    return unit
