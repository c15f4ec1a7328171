"""Spectra and their sweeps as the labelled arrays of xarray, and as the tables of pandas."""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from diagramkit.evaluate.results import Spectrum, Sweep
from diagramkit.evaluate.results.intensities import ERRORS
from diagramkit.export.extras import optional
from diagramkit.export.results.documents import FACTORS, KINDS, Document, header, identity
from diagramkit.export.results.table import PER_POINT, spectrum_columns, table_notes, table_rows

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Labels = Callable[[str], dict[str, str]]
"""Gives the `long_name` and the `units` of a variable."""

_QUANTITIES = {
    "rabi": ("Rabi frequency", "gamma"),
    "detuning": ("laser detuning", "gamma"),
    "saturation": ("saturation parameter", "1"),
    "nu": ("detected minus laser frequency", "gamma"),
    "atom": ("atom along the notation", "1"),
    "topology": ("topology", "1"),
    "kind": ("kind of topology", "1"),
    "order": ("number of atoms", "1"),
    "elastic": ("elastic intensity", "1"),
    "inelastic": ("inelastic intensity", "1"),
    "spectrum": ("inelastic spectrum", "1/gamma"),
    "exponent": ("power of ten of the intensities", "1"),
    "enhancement": ("enhancement factor", "1"),
    "inelastic_enhancement": ("inelastic enhancement factor", "1"),
    "error": ("relative error", "1"),
    "converged": ("whether the error is within rtol", "1"),
}


def labels_of(name: str) -> dict[str, str]:
    """Of a variable or a column, such as `nu`, `ladder_elastic_error`, `o-o_re` or `o-o`."""
    owner, _, key = ("", "", name) if name.removesuffix("_error") in _QUANTITIES else name.partition("_")
    if key in ("", "re", "im"):
        owner, key = owner + {"": "", "re": ", real part", "im": ", imaginary part"}[key], "spectrum"
    words, units = _QUANTITIES[key.removesuffix("_error")]
    words = f"error of the {words}" if key.endswith("_error") else words
    return {"long_name": f"{words}, {owner}" if owner else words, "units": units}


def to_xarray(result: Spectrum | Sweep) -> "xr.Dataset":
    points = result.points if isinstance(result, Sweep) else (result,)
    first, notes = points[0], header(result)
    grid = {result.drive: result.values, "detuning": result.detuning} if isinstance(result, Sweep) else {}

    def variable(values: list[Any], *more: str) -> tuple[tuple[str, ...], Any]:
        array = np.array(values)
        return (*grid, *more), array.reshape((*map(len, grid.values()), *array.shape[1:]))

    atoms = ("atom",) * first.per_atom
    laser = {key: variable([getattr(p, key) for p in points], *atoms) for key in ("rabi", "detuning", "saturation")}
    coordinates = {key: ((key,), np.array(axis)) for key, axis in grid.items()} if grid else laser
    data = {key: value for key, value in laser.items() if key not in coordinates}
    for key in FACTORS:
        data[key] = variable([np.nan if (value := getattr(point, key)) is None else value for point in points])
    data["converged"] = variable([point.converged for point in points])
    totals = {kind: [getattr(point, kind) for point in points] for kind in KINDS}
    for key in (*PER_POINT, *ERRORS, *["spectrum"] * bool(len(first.nu))):
        more = ("nu",) if key == "spectrum" else ()
        data[key] = variable([[getattr(part, key) for part in p.topologies] for p in points], "topology", *more)
        for kind in KINDS if key != "error" else ():
            data[f"{kind}_{key}"] = variable([getattr(total, key) for total in totals[kind]], *more)
    for key in ("topology", "kind", "order"):
        coordinates[key] = (("topology",), np.array([getattr(part, key) for part in first.topologies]))
    if len(first.nu):
        coordinates["nu"] = (("nu",), first.nu.copy())
    # The axes keep their order here, whatever is done to the coordinates.
    notes["axes"] = {key: notes.pop(key) for key in ("values", "detuning", "nu") if key in notes}
    notes["topologies"] = [identity(part) for part in first.topologies]
    return dataset(data, coordinates, notes, labels_of)


def dataset(data: Document, coordinates: Document, notes: Document, labels: Labels) -> "xr.Dataset":
    """From the dimensions and the values of each variable."""
    library = optional("xarray", "to_xarray()", "xarray")
    return library.Dataset(  # type: ignore[no-any-return]
        *({key: (*value, labels(key)) for key, value in group.items()} for group in (data, coordinates)),
        {key: _attribute(value) for key, value in notes.items() if value is not None},
    )


def _attribute(value: Any) -> Any:
    """As NetCDF can hold it. A plain float would be stored in single precision."""
    if isinstance(value, float) or (isinstance(value, list) and isinstance(value[0], int | float)):
        return np.array(value, float)[()]
    return json.dumps(value) if isinstance(value, dict | list) else value


def to_pandas(result: Spectrum | Sweep) -> "pd.DataFrame":
    if isinstance(result, Spectrum):
        return frame(spectrum_columns(result), table_notes(result), labels_of)
    return frame(table_rows(result), table_notes(result), labels_of).astype(dict.fromkeys(FACTORS, float))


def frame(cells: Any, notes: Document, labels: Labels) -> "pd.DataFrame":
    """From rows or from columns."""
    table: pd.DataFrame = optional("pandas", "to_pandas()", "pandas").DataFrame(cells)
    table.attrs = notes | {key: {name: labels(name)[key] for name in table.columns} for key in ("units", "long_name")}
    return table
