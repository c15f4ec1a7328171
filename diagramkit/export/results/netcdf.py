"""Sweeps as NetCDF, with the dimensions rabi or saturation, detuning, topology and nu."""

import json
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from diagramkit.errors import InputError, missing_extra
from diagramkit.evaluate.results import Spectrum, Sweep
from diagramkit.evaluate.results.intensities import ERRORS
from diagramkit.export.results.documents import from_document, header, identity

_PER_TOPOLOGY = ("elastic", "inelastic", "error", "exponent", *ERRORS, "spectrum")


def xarray() -> ModuleType:
    try:
        import xarray
    except ImportError:
        raise missing_extra("NetCDF", "netcdf") from None
    return xarray


def write_netcdf(sweep: Sweep, path: Path) -> None:
    first, grid = sweep.points[0], (sweep.drive, "detuning")

    def variable(values: list[Any], *more: str) -> tuple[tuple[str, ...], Any]:
        array = np.array(values)
        return (*grid, *more), array.reshape(len(sweep.values), len(sweep.detuning), *array.shape[1:])

    data = {}
    factors = ("enhancement", "inelastic_enhancement", "enhancement_error", "inelastic_enhancement_error")
    for key in ("saturation" if sweep.drive == "rabi" else "rabi", *factors, "converged"):
        # An enhancement factor that does not exist is a missing value.
        data[key] = variable([np.nan if (value := getattr(point, key)) is None else value for point in sweep.points])
    for key in _PER_TOPOLOGY if len(first.nu) else _PER_TOPOLOGY[:-1]:
        more = ("nu",) if key == "spectrum" else ()
        data[key] = variable([[getattr(part, key) for part in p.topologies] for p in sweep.points], "topology", *more)
        for kind in ("ladder", "crossed") if key != "error" else ():
            data[f"{kind}_{key}"] = variable([getattr(getattr(point, kind), key) for point in sweep.points], *more)
    attributes = {key: value for key, value in header(sweep).items() if value is not None}
    coordinates = {sweep.drive: attributes.pop("values"), "detuning": attributes.pop("detuning")}
    coordinates |= {"topology": [part.topology for part in first.topologies]}
    coordinates |= {"kind": ("topology", [part.kind for part in first.topologies])}
    if nu := attributes.pop("nu"):
        coordinates["nu"] = nu
    attributes["conventions"] = json.dumps(attributes["conventions"])
    attributes["topologies"] = json.dumps([identity(part) for part in first.topologies])
    for key in [key for key in ("rtol", "larmor", "link", "linewidth") if key in attributes]:
        attributes[key] = np.array(attributes[key], float, ndmin=1)  # A plain float is stored in single precision.
    if isinstance(attributes.get("channel"), list):
        attributes["channel"] = json.dumps(attributes["channel"])
    xarray().Dataset(data, coordinates, attributes).to_netcdf(path, engine="scipy")


def read_netcdf(path: Path) -> Spectrum | Sweep:
    library = xarray()
    try:
        data = library.load_dataset(path)
        document = {key: np.squeeze(value).tolist() for key, value in data.attrs.items()}
        topologies, drive = json.loads(document.pop("topologies")), document["drive"]
        document["conventions"] = json.loads(document["conventions"])
        if document.get("channel", "").startswith("["):
            document["channel"] = json.loads(document["channel"])
        grid = data.transpose(drive, "detuning", ...)
        nu = data["nu"].values.tolist() if "nu" in data.coords else []
        columns = {key: grid[key].values for key in _PER_TOPOLOGY if key in grid}
        rabi = grid["rabi"].broadcast_like(grid["converged"]).values
        points = [
            {
                "rabi": rabi[i, j].item(),
                "detuning": grid["detuning"].values[j].item(),
                "topologies": [
                    {"spectrum": []} | part | {key: column[i, j, k].tolist() for key, column in columns.items()}
                    for k, part in enumerate(topologies)
                ],
            }
            for i, j in np.ndindex(rabi.shape)
        ]
        axes = {"values": data[drive].values.tolist(), "detuning": data["detuning"].values.tolist(), "nu": nu}
    except (OSError, ValueError, KeyError, TypeError, IndexError) as error:
        reason = str(error).partition("\n")[0][:120]
        raise InputError(f"{path}: not a whole diagramkit sweep in NetCDF ({reason}).") from None
    return from_document(document | axes | {"points": points}, str(path))
