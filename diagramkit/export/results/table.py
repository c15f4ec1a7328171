"""Results as CSV: comment lines of the form `# key: JSON`, then a table that any program reads."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

from diagramkit.errors import InputError
from diagramkit.evaluate.results import Spectrum, Sweep
from diagramkit.evaluate.results.intensities import ERRORS
from diagramkit.export.results.documents import SWEEP, Document, from_document, header, identity, plain
from diagramkit.files.records import parse_json

_PER_POINT = ("elastic", "inelastic", "error", "exponent")
_KINDS = ("ladder", "crossed")


def csv_text(notes: Document, rows: Sequence[dict[str, Any]]) -> str:
    """A table under comment lines."""
    out = io.StringIO()
    for key, note in notes.items():
        # A spreadsheet would take what follows a separator for a formula. This only occurs within strings.
        text = re.sub(r'[,;](?= *[=+@]|[-"])', lambda m: f"\\u{ord(m[0]):04x}", json.dumps(note))
        out.write(f"# {key}: {text}\n")
    writer = csv.DictWriter(out, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()


def to_csv(result: Spectrum | Sweep) -> str:
    notes = header(result)
    notes["frequencies"] = len(notes.pop("nu"))
    if isinstance(result, Spectrum):
        notes |= {"rabi": plain(result.rabi), "detuning": plain(result.detuning), "converged": result.converged}
        notes["topologies"] = [
            identity(part) | {key: plain(getattr(part, key)) for key in _PER_POINT + ERRORS}
            for part in result.topologies
        ]
        return csv_text(notes, _spectrum_rows(result, ""))
    notes["topologies"] = [identity(part) for part in result.points[0].topologies]
    rows = []
    for point in result.points:
        before, after = _point_row(point), _error_row(point)
        rows += [before | row | after for row in _spectrum_rows(point, "_spectrum") or [{}]]
    return csv_text(notes, rows)


def _spectrum_rows(point: Spectrum, suffix: str) -> list[dict[str, Any]]:
    columns = {"nu": point.nu}
    totals = [] if point.per_atom else [(kind, getattr(point, kind)) for kind in _KINDS]
    for name, part in (*totals, *((part.topology, part) for part in point.topologies)):
        if point.per_atom:
            columns |= {f"{name}_re": part.spectrum.real, f"{name}_im": part.spectrum.imag}
        else:
            columns[name + suffix] = part.spectrum
    return [dict(zip(columns, row, strict=True)) for row in zip(*map(plain, columns.values()), strict=True)]


def _point_row(point: Spectrum) -> dict[str, Any]:
    row = {key: getattr(point, key) for key in ("rabi", "detuning", "saturation")}
    row |= {f"{kind}_{key}": getattr(getattr(point, kind), key) for kind in _KINDS for key in _PER_POINT[:2]}
    row |= {key: getattr(point, key) for key in ("enhancement", "inelastic_enhancement", "error", "converged")}
    row |= {f"{kind}_exponent": getattr(point, kind).exponent for kind in _KINDS}
    return row | {f"{part.topology}_{key}": getattr(part, key) for part in point.topologies for key in _PER_POINT}


def _error_row(point: Spectrum) -> dict[str, Any]:
    parts = [(kind, getattr(point, kind)) for kind in _KINDS] + [(part.topology, part) for part in point.topologies]
    row = {key: getattr(point, key) for key in ("enhancement_error", "inelastic_enhancement_error")}
    return row | {f"{name}_{key}": getattr(part, key) for name, part in parts for key in ERRORS}


def from_csv(text: str, source: str) -> Spectrum | Sweep:
    lines = [line for line in text.split("\n") if line.strip()]
    notes = {
        match[1]: parse_json(match[2], f"{source}, comment {match[1]!r}")
        for line in lines
        if (match := re.fullmatch(r"# (\w+): (.*)", line))
    }
    if "format" not in notes:
        raise InputError(f"{source}: the comment lines of a diagramkit result are missing. Catalogs load from JSON.")
    if not text.endswith("\n"):
        raise InputError(f"{source}: the last line has no end, so the file may be cut short.")
    try:
        rows = list(csv.DictReader((line for line in lines if not line.startswith("#")), strict=True))
        document = _sweep(notes, rows) if notes["format"] == SWEEP else _spectrum(notes, rows)
    except KeyError as error:
        raise InputError(f"{source}: the column or comment {error} is missing.") from None
    except (ValueError, TypeError, csv.Error) as error:
        raise InputError(f"{source}: the table is damaged or cut short: {error}.") from None
    return from_document(document, source)


def _column(rows: Iterable[dict[str, str]], name: str) -> list[float]:
    return [float(row[name]) for row in rows]


def _check_rows(rows: Sequence[object], needed: int) -> None:
    if len(rows) != needed:
        raise ValueError(f"it has {len(rows)} of {needed} rows")


def _spectrum(notes: Document, rows: list[dict[str, str]]) -> Document:
    _check_rows(rows, notes.pop("frequencies"))
    for part in notes["topologies"]:
        name = part["topology"]
        if isinstance(notes["rabi"], list):
            part["spectrum"] = list(zip(_column(rows, f"{name}_re"), _column(rows, f"{name}_im"), strict=True))
        else:
            part["spectrum"] = _column(rows, name)
    return notes | {"nu": _column(rows, "nu")}


def _sweep(notes: Document, rows: list[dict[str, str]]) -> Document:
    frequencies, topologies = notes.pop("frequencies"), notes.pop("topologies")
    step = max(frequencies, 1)
    _check_rows(rows, step * len(notes["values"]) * len(notes["detuning"]))
    points, keys = [], _PER_POINT + ERRORS * (notes["format_version"] != 1)
    for start in range(0, len(rows), step):
        first, own = rows[start], rows[start : start + frequencies]
        parts = [
            part
            | {key: float(first[f"{part['topology']}_{key}"]) for key in keys}
            | {"spectrum": _column(own, f"{part['topology']}_spectrum")}
            for part in topologies
        ]
        points.append({"rabi": float(first["rabi"]), "detuning": float(first["detuning"]), "topologies": parts})
    return notes | {"nu": _column(rows[:frequencies], "nu"), "points": points}
