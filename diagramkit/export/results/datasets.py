"""Results as the datasets of xarray, and as NetCDF. The file is the dataset, and is read by its coordinates."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from diagramkit.errors import InputError, from_extra
from diagramkit.export.results.documents import from_document
from diagramkit.export.results.families import family_of, labels_in
from diagramkit.export.results.header import NOTES, Document, kind_in, plain, preamble, swept_in
from diagramkit.export.setups import LABORATORY_KEYS, SETUP_KEYS
from diagramkit.files.reading import read_bytes
from diagramkit.files.records import named
from diagramkit.results import Result, kind_of
from diagramkit.results.grids import Grid
from diagramkit.results.kinds import ResultKind

_MAX_BYTES = 1 << 31


def require_netcdf() -> None:
    with from_extra("netcdf", "NetCDF"):
        import xarray  # noqa: F401


def to_xarray(result: Result) -> Any:
    """The attribute `axes` keeps their order, whatever is done to the coordinates.

    No attribute can be null, so `null` lists those that are left out for that reason.
    """
    family = family_of(kind_of(result))
    data, coordinates, notes = family.variables(result)
    if isinstance(result, Grid):
        coordinates |= {key: ((key,), np.array(axis)) for key, axis in result.axes.items()}

    def labels(name: str) -> Document:
        return dict(zip(("long_name", "units"), labels_in(result, name), strict=True))

    def labelled(group: Document) -> Document:
        return {name: (*variable, labels(name)) for name, variable in group.items()}

    header = {key: value for key, value in preamble(result).items() if key not in swept_in(result)}
    notes["null"] = json.dumps([key for key, value in header.items() if value is None])
    attributes = {key: _attribute(value) for key, value in (header | notes).items() if value is not None}
    with from_extra("xarray", "to_xarray()"):
        import xarray as xr
    return xr.Dataset(labelled(data), labelled(coordinates), attributes)


def _attribute(value: Any) -> Any:
    """As NetCDF can hold it. A plain float would be stored in single precision, and an integer in 32 bits."""
    if isinstance(value, int) and (isinstance(value, bool) or value >= 2**31):
        return json.dumps(value)
    if isinstance(value, float) or (isinstance(value, list) and isinstance(value[0], int | float)):
        return np.array(value, float)[()]
    return json.dumps(value) if isinstance(value, dict | list) else value


def write_netcdf(result: Result, path: Path) -> None:
    """NetCDF has no complex numbers, so they get a last dimension `complex`, of re and im."""
    data = to_xarray(result)
    if arrays := {key: array for key, array in data.items() if array.dtype.kind == "c"}:
        split = {key: ((*array.dims, "complex"), plain(array), array.attrs) for key, array in arrays.items()}
        data = data.assign(split).assign_coords(complex=["re", "im"], atom=1 + np.arange(data.sizes["atom"]))
    data.to_netcdf(path, engine="scipy")


def read_netcdf(path: Path) -> Result:
    with from_extra("netcdf", "NetCDF"):
        import xarray as xr
    content = read_bytes(path, _MAX_BYTES)
    with named(str(path)):
        try:
            if content.startswith(b"\x89HDF"):
                if not {"netcdf4", "h5netcdf"} & set(xr.backends.list_engines()):
                    raise InputError("it was saved again as NetCDF-4. To read that, run: pip install netCDF4")
                data = xr.load_dataset(path)
            else:
                # Where a classic file is cut short scipy objects, and the netCDF library reads zeros.
                data = xr.load_dataset(io.BytesIO(content), engine="scipy")
            document = _document(data)
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError) as error:
            reason = f"{error} is missing" if isinstance(error, KeyError) else str(error).strip().partition("\n")[0]
            raise InputError(f"it is cut short, or is no diagramkit result in NetCDF ({reason[:120]}).") from None
    return from_document(document, str(path))


def _document(data: Any) -> Document:
    notes = {key: np.squeeze(value).tolist() for key, value in data.attrs.items()}
    kind = kind_in(notes, "attributes")
    if notes.get("channel", "").startswith("["):
        notes["channel"] = json.loads(notes["channel"])
    for key in ("scheme", "atom", "closed_line", "seed"):
        if isinstance(notes.get(key), str):
            notes[key] = json.loads(notes[key])
    if "complex" in data.dims:
        data = data.sel(complex=["re", "im"]).sortby("atom")
    body = family_of(kind).read_dataset(kind, data, notes)
    found = {key: notes[key] for key in (*NOTES, *kind.parameters) if key in notes}
    return dict.fromkeys(_null_keys(kind, notes)) | found | body


def _null_keys(kind: ResultKind, notes: Document) -> set[str]:
    """Files before version 1.3 do not list them. There, only the keys that every real atom has can be missed."""
    keys = {*SETUP_KEYS, *kind.parameters} - kind.implied(notes["format_version"]).keys()
    if "null" in notes:
        return keys.union(LABORATORY_KEYS, ["scheme"]).intersection(json.loads(notes["null"]))
    return keys - ({"channel", "larmor"} if "transition" in notes else set())
