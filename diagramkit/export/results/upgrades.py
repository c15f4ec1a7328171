"""This module alone knows the older format versions of results. Its steps lead from each version to the next.

A step sees a document that is not yet validated. That may be the header of a table alone, which has no points.
Before a table or a dataset becomes a document, `comments` and `attributes` respell its description of its own layout.
"""

import json
import math
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, StrictFloat

from diagramkit.errors import InputError
from diagramkit.export.results.schema import Absent, Axis, VariedRecord, as_array, is_a_sweep
from diagramkit.files.records import Record, Whole, keyword, validated
from diagramkit.files.sheets import Sheet
from diagramkit.files.upgrades import Document, Step, upgraded, version_of
from diagramkit.results.clouds import CLOUD
from diagramkit.results.common import DRIVES
from diagramkit.results.intensities import ERRORS, FLOOR
from diagramkit.results.kinds import ResultKind
from diagramkit.results.slabs import SLAB
from diagramkit.results.sweeps import SPECTRUM, TOPOLOGIES

_REAL_ATOMS = ("transition", "channel", "larmor", "link", "linewidth")
_LABORATORY = ("atom", "closed_line", "field_direction", "populations")
_AT_REST = {"doppler": 0.0, "temperature": None, "field": None, "azimuth": None, "method": "transport", "seed": None}
_NO_ORDERS = {"order": [], "ladder": [], "crossed": [], "ladder_error": 0.0, "crossed_error": 0.0}
_SPECTRA_WITH_CURVES = 5
"""From this version on, the tables and datasets of spectra describe their layout as those of media do."""


def newest(kind: ResultKind, document: Document) -> Document:
    """Return a document in the format version that is written today."""
    return upgraded(document, _STEPS.get(kind, {}), kind.version)


def check_version(kind: ResultKind, header: Document) -> None:
    """Raise an InputError unless the chain of upgrades can read the format version of this header."""
    version_of(header, _STEPS.get(kind, {}), kind.version)


def _add_errors_and_real_atoms(document: Document) -> Document:
    """Lead from spectra of version 1, which have two-level atoms, and only a relative error for each topology."""
    for point in _points(document):
        for part in point.get("topologies", ()):
            if not any(isinstance(part[key], Absent) for key in ("elastic", "inelastic", "spectrum", "error")):
                _fill(part, _implied_errors(part))
    return dict.fromkeys(_REAL_ATOMS) | document


def _implied_errors(part: Document) -> Document:
    """Return the absolute errors that the relative error of a topology allows."""
    elastic, inelastic = (abs(as_array(part[key], 0).item()) for key in ("elastic", "inelastic"))
    peak = float(np.abs(as_array(part["spectrum"], 1)).max(initial=0))
    sizes = max(elastic, FLOOR * inelastic), max(inelastic, FLOOR * peak), max(peak, FLOOR * inelastic)
    return {key: part["error"] * size for key, size in zip(ERRORS, sizes, strict=True)}


def _add_scheme_and_species(document: Document) -> Document:
    """Lead from spectra of version 2, which have neither a scheme nor a species."""
    return _with_null(document, ("scheme", *_LABORATORY))


def _complete_the_setup(document: Document) -> Document:
    """Lead from spectra of version 3, which have either the key of a scheme or the keys of a species."""
    if any(key in document for key in _LABORATORY):
        return {"scheme": None} | document
    if "scheme" not in document:
        raise InputError("scheme: a file of format version 3 needs this key.")
    return _with_null(document, _LABORATORY)


def _allow_topologies(document: Document) -> Document:
    """Lead from spectra of version 4. Only totals were written in it, and version 5 has the same keys for any parts."""
    return document


def _add_what_is_left_out(document: Document) -> Document:
    """Lead from spectra of version 5, which sum all the diagrams of their topologies."""
    if document.get("left_out"):
        raise InputError(f"left_out: a file of format version {document['format_version']} has none.")
    return document | {"left_out": []}


def _add_the_width(document: Document) -> Document:
    """Lead from media of version 2, which lack the width of the cone."""
    for point in _points(document):
        _fill(point["cone"], {"width": None, "width_error": None})
    return document


def _add_the_limit_and_the_blur(document: Document) -> Document:
    """Lead from media of version 3, which lack what limits their error, and a cloud's blurred enhancement."""
    for point in _points(document):
        _fill(point, {"limited_by": ""})
        if document["format"] in CLOUD.formats:
            _fill(point, _unknown("blurred_enhancement"))
    return document


def _add_the_laboratory(document: Document) -> Document:
    """Lead from media of version 4, which come from transport for atoms at rest, and lack a cloud's transmission."""
    for point in _points(document):
        _fill(point, {"orders": _NO_ORDERS})
        if document["format"] in CLOUD.formats:
            _fill(point, _unknown("transmission", "optical_depth"))
    return _AT_REST | _with_null(document, _LABORATORY)


def _add_the_scheme(document: Document) -> Document:
    """Lead from media of version 5, whose setup lacks the key of a scheme."""
    return _with_null(document, ["scheme"])


_OF_MEDIA = {2: _add_the_width, 3: _add_the_limit_and_the_blur, 4: _add_the_laboratory, 5: _add_the_scheme}
_STEPS: dict[ResultKind, Mapping[int, Step]] = {
    SPECTRUM: {
        1: _add_errors_and_real_atoms,
        2: _add_scheme_and_species,
        3: _complete_the_setup,
        4: _allow_topologies,
        5: _add_what_is_left_out,
    },
    SLAB: _OF_MEDIA,
    CLOUD: _OF_MEDIA,
}


def _points(document: Document) -> Any:
    """Return the documents of the points of a sweep, or that of a single result as the only one."""
    return document.get("points", [document])


def _unknown(*readings: str) -> Document:
    """Return null for each of these readings and for its error."""
    return dict.fromkeys([*readings, *(f"{reading}_error" for reading in readings)])


def _fill(record: Document, values: Document) -> None:
    """Give a record those of the values that it lacks."""
    for key, value in values.items():
        if record.get(key) is None or isinstance(record[key], Absent):
            record[key] = value


def _with_null(document: Document, keys: Iterable[str]) -> Document:
    """Return the document with null under keys that its format version does not have."""
    nulls = dict.fromkeys(keys)
    if stated := [key for key in nulls if document.get(key) is not None]:
        raise InputError(f"{stated[0]}: a file of format version {document['format_version']} has none.")
    return document | nulls


class _Frequencies(Record):
    """These comments gave the frequencies in the table of a spectrum. Version 1 lacks their order."""

    frequencies: Annotated[Whole, Field(ge=0)]
    nu_order: Literal["ascending", "descending"] | list[StrictFloat] | None = None


class _Lasers(Record):
    """These comments gave the grid in the table of a sweep of spectra."""

    vary: tuple[VariedRecord, ...] = ()
    drive: Annotated[str, BeforeValidator(lambda given: keyword(given, DRIVES))]
    values: Axis
    detuning: Axis


def comments(kind: ResultKind, header: Document, found: Document, sheet: Sheet) -> Document:
    """Return the comments that were `found` above a table as the newest version spells them."""
    if kind is not SPECTRUM or header["format_version"] >= _SPECTRA_WITH_CURVES:
        return found
    grid: dict[str, Axis] = {}
    if is_a_sweep(kind, header):
        lasers = validated(_Lasers, sheet.notes(_Lasers.model_fields), "comments")
        grid = {axis.name: axis.values for axis in lasers.vary}
        grid |= {lasers.drive: lasers.values, "detuning": lasers.detuning}
        found = found | {lasers.drive: lasers.values} | _orders_of(found.get("topologies"))
    nu = validated(_Frequencies, sheet.notes(_Frequencies.model_fields), "comments")
    if not nu.frequencies:
        return found | {"curves": {}}
    order = nu.nu_order or _order_of_the_rows(sheet, grid, nu.frequencies)
    return found | {"curves": {"nu": {"size": nu.frequencies, "order": order}}}


def _orders_of(topologies: object) -> Document:
    """Return the comment that lists the orders of these topologies, if there are several."""
    listed = [part for part in topologies if isinstance(part, dict)] if isinstance(topologies, list) else []
    orders = sorted({TOPOLOGIES.label_of(part).count("o") for part in listed})
    return {"orders": [{"order": order} for order in orders]} if len(orders) > 1 else {}


def _order_of_the_rows(sheet: Sheet, grid: Mapping[str, Axis], size: int) -> str | list[float]:
    """Return the frequencies in the order of the rows, or in ascending order if the rows of a sweep were sorted."""
    nu, points = sheet.numbers("nu"), math.prod(map(len, grid.values()))
    if len(nu) != points * size:
        return "ascending"
    as_written = list(product(*grid.values(), nu[:size]))
    as_found = list(zip(*(sheet.numbers(name.lower()) for name in grid), nu, strict=True))
    return nu[:size] if np.allclose(as_written, as_found, rtol=1e-9, atol=0) else sorted(nu)[::points]


def attributes(kind: ResultKind, found: Document, data: Any) -> Document:
    """Return the attributes that were `found` in the dataset `data` as the newest version spells them."""
    if found["format_version"] >= kind.version:
        return found
    if "null" not in found:  # Then only the keys that every real atom has can be told from a null.
        needed = {"channel", "larmor"} if "transition" in found else set()
        found = found | {"null": json.dumps(sorted({*_REAL_ATOMS, "waist", "radius", "wavelength"} - needed))}
    if kind is not SPECTRUM or found["format_version"] >= _SPECTRA_WITH_CURVES:
        return found
    listed = json.loads(found.get("axes", "{}"))  # Version 1 has none, and null stands for the order in the file.
    axes = {axis["name"]: axis["values"] for axis in listed.get("vary", ())}
    if is_a_sweep(kind, found):
        axes |= {found["drive"]: listed.get("values"), "detuning": listed.get("detuning")}
    if listed.get("nu") or "spectrum" in data.variables or "nu" in data.variables:
        axes["nu"] = listed.get("nu")
    orders = data.variables["by_order"].values.tolist() if "by_order" in data.dims else []
    return found | {"axes": json.dumps(axes), "orders": json.dumps([{"order": int(order)} for order in orders])}


def release_of(checkpoint: Document) -> object:
    """Return the release that wrote the first line of a checkpoint. The first one did not name itself."""
    return checkpoint.get("diagramkit", "1.0.0")
