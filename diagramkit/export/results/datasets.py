"""This is the codec of NetCDF. The file is the result's dataset of xarray, and is read by its coordinates."""

import io
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_origin

import numpy as np

from diagramkit.errors import InputError, from_extra, quoted
from diagramkit.export.results import contents, upgrades
from diagramkit.export.results.assembling import Part, assembled, parts_in
from diagramkit.export.results.contents import Axes, Variable, plain, value_of
from diagramkit.export.results.coordinates import arranged, by_point
from diagramkit.export.results.documents import Stored
from diagramkit.export.results.schema import Absent, header_keys, is_a_sweep, kind_in
from diagramkit.files.reading import read_bytes
from diagramkit.files.records import named
from diagramkit.files.upgrades import Document
from diagramkit.files.writing import replacing
from diagramkit.results import kind_of, points_of, quantity_in
from diagramkit.results.grids import Grid
from diagramkit.results.kinds import Listing, Quantity, ResultKind

_MAX_BYTES = 1 << 31


def require_netcdf() -> Any:
    """Return xarray, or raise the error that names the extra for NetCDF."""
    with from_extra("netcdf", "NetCDF"):
        import xarray
    return xarray


def to_xarray(result: object) -> Any:
    """Return a result as a dataset. Its attribute `axes` keeps their order, whatever is done to the coordinates."""
    with from_extra("xarray", "to_xarray()"):
        import xarray as xr
    kind, first = kind_of(result), points_of(result)[0]
    grid, curves = contents.grid_of(result), contents.curves_of(result)

    def labelled(quantity: Quantity, dimensions: Iterable[str], values: Any) -> tuple[Any, ...]:
        labels = {"long_name": quantity.words, "units": contents.units_of(quantity, result)}
        return tuple(dimensions), np.array(values), labels

    data = {
        _name(variable.quantity, variable.listing): labelled(variable.quantity, *_on_the_grid(variable, grid))
        for variable in contents.readings_of(result, curves)
    }
    coordinates = {
        variable.quantity.name: labelled(variable.quantity, *_on_the_grid(variable, grid))
        for variable in contents.settings_of(result)
    }
    for name, axis in (grid | curves).items():
        coordinates[name] = labelled(quantity_in(result, name), [name], axis)
    for scale, values in contents.values_of(first, kind.scales).items():
        if contents.has_points(scale, curves):
            coordinates[scale.name] = labelled(scale, scale.along, values)
    for listing in contents.listings_of(result):
        for quantity in (listing.dimension, *listing.coordinates):
            values = [value_of(part, quantity) for part in listing.parts(first)]
            coordinates[quantity.name] = labelled(quantity, [listing.dimension.name], values)
    return xr.Dataset(data, coordinates, _attributes(result, grid | curves))


def write_netcdf(result: object, path: Path) -> None:
    """Write the dataset of a result. NetCDF has no complex numbers, so they get a last dimension of re and im."""
    data = to_xarray(result)
    if arrays := {key: array for key, array in data.items() if array.dtype.kind == "c"}:
        split = {key: ((*array.dims, "complex"), plain(array.values), array.attrs) for key, array in arrays.items()}
        data = data.assign(split).assign_coords(complex=["re", "im"])
    if "atom" in data.dims:
        data = data.assign_coords(atom=1 + np.arange(data.sizes["atom"]))
    with replacing(path) as draft:
        try:
            data.to_netcdf(draft, engine="scipy")
        except UnicodeEncodeError as error:
            text = quoted(error.object)
            raise InputError(f"output {path}: NetCDF cannot hold {text}, which is no valid text. Use .json.") from None


def read_netcdf(path: Path) -> Stored:
    xr = require_netcdf()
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
            return Stored(_document(data))
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError) as error:
            reason = f"{error} is missing" if isinstance(error, KeyError) else str(error).strip().partition("\n")[0]
            raise InputError(f"it is cut short, or is no diagramkit result in NetCDF ({reason[:120]}).") from None


def _name(quantity: Quantity, listing: Listing | None) -> str:
    """Return the name of a variable. If a point and its parts have a quantity of one name, the parts get it."""
    return listing.prefix + quantity.name if listing else quantity.name


def _on_the_grid(variable: Variable, grid: Axes) -> tuple[list[str], Any]:
    """Return the dimensions and the array of a variable. None becomes NaN."""
    quantity, values, listing = variable
    array = np.array(values, None if quantity.type is complex else quantity.type)
    dimensions = [*grid, listing.dimension.name, *quantity.along] if listing else [*grid, *quantity.along]
    if quantity.per_atom and array.ndim > 1:
        dimensions.append("atom")
    return dimensions, array.reshape((*map(len, grid.values()), *array.shape[1:]))


def _attributes(result: object, axes: Axes) -> Document:
    """Return the attributes of a dataset. None can be null, so `null` lists those that are left out for that reason."""
    swept = contents.swept_parameters(result)
    notes = {key: value for key, value in contents.header_of(result).items() if key not in swept}
    if isinstance(result, Grid):
        notes["drive"] = result.drive
    notes |= {"axes": axes} | contents.identities_of(result)
    notes["null"] = [key for key, value in notes.items() if value is None]
    return {key: _attribute(value) for key, value in notes.items() if value is not None}


def _attribute(value: Any) -> Any:
    """Return a value as NetCDF can hold it, which for anything but a text or numbers is JSON.

    A plain float would be stored in single precision, and an integer in 32 bits.
    """
    if isinstance(value, str) or (type(value) is int and value < 2**31):
        return value
    if isinstance(value, float) or (isinstance(value, list) and value and isinstance(value[0], int | float)):
        return np.array(value, float)[()]
    return json.dumps(value)


def _header(kind: ResultKind, attributes: Document) -> Document:
    """Return the header of the document from the attributes of a dataset."""
    texts = {"format", kind.release_key, "transition"}
    texts |= {entry.path for entry in kind.parameters if entry.type is str or get_origin(entry.type) is Literal}
    if not attributes.get("channel", "").startswith("["):
        texts.add("channel")
    header, nulls = dict[str, Any](), json.loads(attributes.get("null", "[]"))
    for key in header_keys(kind):
        if key in attributes:
            is_json = isinstance(attributes[key], str) and key not in texts
            header[key] = json.loads(attributes[key]) if is_json else attributes[key]
        elif key in nulls:
            header[key] = None
    return header


def _document(data: Any) -> Document:
    """Return the document that a dataset holds, in whatever order it has its coordinates."""
    attributes = {key: np.squeeze(value).tolist() for key, value in data.attrs.items()}
    with named("attributes"):
        kind = kind_in(attributes)
        upgrades.check_version(kind, attributes)
    attributes = upgrades.attributes(kind, attributes, data)
    listed = {listing.key: json.loads(attributes.get(listing.key, "[]")) for listing in kind.listings}
    parts = parts_in(kind, listed)
    labels: dict[Listing, list[Any]] = {}
    for listing, label in parts:
        labels.setdefault(listing, []).append(label)

    if "complex" in data.dims:
        data = data.sel(complex=["re", "im"])
    if "atom" in data.dims:
        data = data.sortby("atom")
    grid, curves = dict[str, list[Any]](), dict[str, list[Any]]()
    for name, axis in json.loads(attributes["axes"]).items():
        if name in kind.axes:
            data, curves[name] = arranged(data, name, axis)
        elif is_a_sweep(kind, attributes):
            data, grid[name] = arranged(data, name, axis)
    for listing, of_its_parts in labels.items():
        data, _ = arranged(data, listing.dimension.name, of_its_parts)

    @cache
    def values(quantity: Quantity, listing: Listing | None) -> Any:
        """Return a variable as nested lists, with one entry for each point."""
        name = _name(quantity, listing)
        if name not in data.variables:
            return Absent(f"the variable {name!r} is missing.")
        within = [listing.dimension.name, *quantity.along] if listing else [*quantity.along]
        within += [dimension for dimension in ("atom", "complex") if dimension in data.variables[name].dims]
        return by_point(data, name, grid, within, optional=quantity.optional)

    def find(quantity: Quantity, part: Part | None) -> Any:
        if part is None:
            return values(quantity, None)
        listing, label = part
        found, k = values(quantity, listing), labels[listing].index(label)
        return found if isinstance(found, Absent) else [of_point[k] for of_point in found]

    return assembled(kind, _header(kind, attributes), grid, curves, parts, find)
