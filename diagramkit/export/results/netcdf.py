"""Sweeps and slabs as NetCDF. The file is the dataset of `to_xarray`, and is read by its coordinates."""

import io
import json
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from diagramkit.errors import InputError
from diagramkit.evaluate.results import Result
from diagramkit.evaluate.results.intensities import ERRORS
from diagramkit.export.extras import optional
from diagramkit.export.results.coordinates import arranged, by_point
from diagramkit.export.results.documents import FORMAT_VERSION, KINDS, SWEEP, Document
from diagramkit.export.results.records import HeaderRecord
from diagramkit.export.results.restoring import from_document
from diagramkit.export.results.slabs import arrays as slab_arrays
from diagramkit.export.results.slabs.documents import SLAB, SLAB_SWEEP
from diagramkit.export.results.table import PER_POINT
from diagramkit.files.reading import read_bytes
from diagramkit.files.records import check_version, named

_MAX_BYTES = 1 << 31


def xarray() -> ModuleType:
    return optional("xarray", "NetCDF", "netcdf")


def read_netcdf(path: Path) -> Result:
    library, content = xarray(), read_bytes(path, _MAX_BYTES)
    with named(str(path)):
        try:
            if content.startswith(b"\x89HDF"):
                if not {"netcdf4", "h5netcdf"} & set(library.backends.list_engines()):
                    raise InputError("it was saved again as NetCDF-4. To read that, run: pip install netCDF4")
                data = library.load_dataset(path)
            else:
                # Where a classic file is cut short scipy objects, and the netCDF library reads zeros.
                data = library.load_dataset(io.BytesIO(content), engine="scipy")
            document = _document(data)
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError) as error:
            reason = f"{error} is missing" if isinstance(error, KeyError) else str(error).strip().partition("\n")[0]
            raise InputError(
                f"it is cut short, or is no diagramkit sweep or slab in NetCDF ({reason[:120]})."
            ) from None
    return from_document(document, str(path))


def _document(data: Any) -> Document:
    notes = {key: np.squeeze(value).tolist() for key, value in data.attrs.items()}
    check_version(notes.get("format_version"), FORMAT_VERSION, "attributes")
    if notes["format"] not in (kinds := (SWEEP, SLAB, SLAB_SWEEP)):
        raise InputError(f"format: only {', '.join(kinds)} load from NetCDF, got {notes['format']!r}.")
    document = {key: notes[key] for key in HeaderRecord.model_fields.keys() - {"conventions"} if key in notes}
    if notes["format"] != SWEEP:
        return slab_arrays.read(data, json.loads(notes["axes"]), document)
    if document.get("channel", "").startswith("["):
        document["channel"] = json.loads(document["channel"])
    drive, parts = notes["drive"], json.loads(notes["topologies"])
    # Without `axes`, as in version 1, the order in the file is the only one that is known.
    listed = json.loads(notes.get("axes", "{}"))
    axes = {drive: listed.get("values"), "detuning": listed.get("detuning"), "topology": [p["topology"] for p in parts]}
    if listed.get("nu") or "spectrum" in data.variables or "nu" in data.variables:
        axes["nu"] = listed.get("nu")
    for name in axes:
        data, axes[name] = arranged(data, name, axes[name])

    def values(name: str, *more: str) -> Any:
        return by_point(data, name, (drive, "detuning"), more)

    def intensities(prefix: str, *more: str) -> dict[str, Any]:
        along = dict.fromkeys(PER_POINT + ERRORS, more) | ({"spectrum": (*more, "nu")} if "nu" in axes else {})
        needed = (*PER_POINT, "spectrum") if more else ()
        return {key: values(prefix + key, *own) for key, own in along.items() if key in needed or prefix + key in data}

    laser = {key: values(key) for key in ("rabi", "detuning", "saturation") if key in data.variables}
    own, totals = intensities("", "topology"), {kind: intensities(f"{kind}_") for kind in KINDS}
    points = [
        {
            **{key: column[i] for key, column in laser.items()},
            **{kind: {key: column[i] for key, column in total.items()} for kind, total in totals.items()},
            "topologies": [
                {"spectrum": []} | part | {key: column[i][k] for key, column in own.items()}
                for k, part in enumerate(parts)
            ],
        }
        for i in range(len(laser["detuning"]))
    ]
    grid = {"drive": drive, "values": axes[drive], "detuning": axes["detuning"], "nu": axes.get("nu", [])}
    return document | grid | {"points": points}
