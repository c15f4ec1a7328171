"""Results as CSV: comment lines of the form `# key: JSON`, then a table that any program reads."""

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

from diagramkit.evaluate.results import Spectrum, Sweep
from diagramkit.evaluate.results.intensities import ERRORS
from diagramkit.export.results.coordinates import order_of
from diagramkit.export.results.documents import FACTORS, KINDS, Document, header, identity, plain

PER_POINT = ("elastic", "inelastic", "error", "exponent")

Row = dict[str, Any]


def csv_text(notes: Document, rows: Sequence[Row]) -> str:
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
    rows, nu = table_rows(result), plain(result.nu)
    layout = {"frequencies": len(nu), "nu_order": order_of(nu), "last_number": [*rows[-1].values()][-1]}
    return csv_text(table_notes(result) | layout, rows)


def table_notes(result: Spectrum | Sweep) -> Document:
    """What does not stand in the rows."""
    notes = header(result)
    del notes["nu"]
    if isinstance(result, Sweep):
        return notes | {"topologies": [identity(part) for part in result.points[0].topologies]}
    notes |= {"rabi": plain(result.rabi), "detuning": plain(result.detuning), "converged": result.converged}
    notes |= {key: getattr(result, key) for key in FACTORS}
    parts = [identity(p) | {key: plain(getattr(p, key)) for key in PER_POINT + ERRORS} for p in result.topologies]
    return notes | {"topologies": parts}


def table_rows(result: Spectrum | Sweep) -> list[Row]:
    """Programs count on the position of each column, so new ones go to the end."""
    if isinstance(result, Spectrum):
        return _spectrum_rows(result, "")
    rows = []
    for point in result.points:
        before, after = _point_cells(point)
        rows += [before | row | after for row in _spectrum_rows(point, "_spectrum") or [{}]]
    return rows


def spectrum_columns(point: Spectrum, suffix: str = "") -> dict[str, Any]:
    columns = {"nu": point.nu}
    totals = [] if point.per_atom else [(kind, getattr(point, kind)) for kind in KINDS]
    for name, part in (*totals, *((part.topology, part) for part in point.topologies)):
        if point.per_atom:
            columns |= {f"{name}_re": part.spectrum.real, f"{name}_im": part.spectrum.imag}
        else:
            columns[name + suffix] = part.spectrum
    return columns


def _spectrum_rows(point: Spectrum, suffix: str) -> list[Row]:
    columns = spectrum_columns(point, suffix)
    return [dict(zip(columns, row, strict=True)) for row in zip(*map(plain, columns.values()), strict=True)]


def _point_cells(point: Spectrum) -> tuple[Row, Row]:
    """Those before and those after the spectra."""
    totals = {kind: getattr(point, kind) for kind in KINDS}
    parts = {part.topology: part for part in point.topologies}

    def own(*keys: str) -> Row:
        return {key: getattr(point, key) for key in keys}

    def of(intensities: dict[str, Any], *keys: str) -> Row:
        return {f"{name}_{key}": getattr(part, key) for name, part in intensities.items() for key in keys}

    before = own("rabi", "detuning", "saturation") | of(totals, "elastic", "inelastic")
    before |= own(*FACTORS[:2], "error", "converged") | of(totals, "exponent") | of(parts, *PER_POINT)
    return before, own(*FACTORS[2:]) | of(totals | parts, *ERRORS)
