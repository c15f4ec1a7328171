"""These functions take from a record what its kind declares, for the writers of all formats."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from diagramkit.export.model import model_of
from diagramkit.export.setups import stored_setup
from diagramkit.files.upgrades import Document
from diagramkit.results import kind_of, points_of, quantity_in, varied_in
from diagramkit.results.grids import Grid, coordinate
from diagramkit.results.kinds import Listing, Quantity
from diagramkit.version import VERSION

Axes = dict[str, list[Any]]
"""This maps the name of each axis to its values."""


class Variable(NamedTuple):
    """A variable has the value of a quantity at each point. In a `listing`, each value is a list over the parts."""

    quantity: Quantity
    values: list[Any]
    listing: Listing | None = None


def plain(value: Any) -> Any:
    """Return a value as plain data for JSON, with a complex number as [re, im]."""
    if value is None or type(value) in (float, int, bool, str):
        return value
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list):
        return [plain(entry) for entry in value]
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    array = np.asarray(value)
    if array.dtype.kind == "c":
        array = np.stack([array.real, array.imag], axis=-1)
    return array.tolist()


def values_of(record: object, quantities: Iterable[Quantity]) -> dict[Quantity, Any]:
    """Return the value of each quantity that the record has.

    A condition, or a group such as the ladder total, may be dear to work out, and so is asked for only once.
    """
    conditions: dict[Callable[[Any], bool], bool] = {}
    groups: dict[str, Any] = {}
    values = {}
    for quantity in quantities:
        if quantity.when not in conditions:
            conditions[quantity.when] = quantity.when(record)
        if not conditions[quantity.when]:
            continue
        group, _, key = quantity.attribute.rpartition(".")
        if quantity.compute:
            values[quantity] = quantity.compute(record)
        elif group:
            if group not in groups:
                groups[group] = getattr(record, group)
            values[quantity] = getattr(groups[group], key)
        else:
            values[quantity] = getattr(record, key)
    return values


def value_of(record: object, quantity: Quantity) -> Any:
    """Return the value of one quantity that the record is known to have."""
    return values_of(record, [quantity])[quantity]


def plain_values(record: object, quantities: Iterable[Quantity]) -> Document:
    """Return the quantities that the record has as plain data, under their paths."""
    return {quantity.path: plain(value) for quantity, value in values_of(record, quantities).items()}


def header_of(result: Any) -> Document:
    """Return what every file of a result begins with. A parameter that is swept has the list of its values."""
    kind, first, swept = kind_of(result), points_of(result)[0], swept_parameters(result)
    header = {
        "format": kind.formats[1] if isinstance(result, Grid) else kind.formats[0],
        "format_version": kind.version,
        kind.release_key: VERSION,
        "conventions": dict(kind.conventions),
        **plain_values(first, kind.parameters),
        **swept,
        **{parameter.path: None for parameter in kind.parameters if parameter.follows in swept},
    }
    if kind.has_setup:
        header["conventions"] = {"model": str(model_of(result))} | kind.conventions
        header |= stored_setup(first.setup)
    return header


def grid_of(result: object) -> Axes:
    """Return the axes along which the points of a sweep lie. A single result has none."""
    return {name: plain(axis) for name, axis in result.axes.items()} if isinstance(result, Grid) else {}


def swept_parameters(result: object) -> Axes:
    """Return those axes of a sweep that are parameters of its kind."""
    grid = grid_of(result)
    return {parameter.name: grid[parameter.name] for parameter in kind_of(result).sweepable if parameter.name in grid}


def grid_keys(result: object) -> Document:
    """Return the keys by which a document states the axes of a sweep that are no parameters."""
    if not isinstance(result, Grid):
        return {}
    grid, keys = grid_of(result), dict[str, Any]()
    for setting in kind_of(result).settings:
        if setting.name == result.drive:
            keys |= {"drive": result.drive, "values": grid[result.drive]}
        elif setting.name in grid:
            keys[setting.name] = grid[setting.name]
    if varied := varied_in(result):
        keys["vary"] = [{"name": name, "values": list(values)} for name, values in varied.items()]
    return keys


def curves_of(result: object) -> Axes:
    """Return those axes within a point that are not empty."""
    first = points_of(result)[0]
    axes = {name: plain(value_of(first, axis)) for name, axis in kind_of(result).axes.items()}
    return {name: values for name, values in axes.items() if values}


def listings_of(result: object) -> list[Listing]:
    """Return the listings whose parts the tables and datasets of a result have."""
    first = points_of(result)[0]
    return [listing for listing in kind_of(result).listings if listing.is_spread(first) and listing.parts(first)]


def identities_of(result: object) -> Document:
    """Return what tells the parts of each of those listings apart."""
    first = points_of(result)[0]
    return {
        listing.key: [plain_values(part, listing.identity) for part in listing.parts(first)]
        for listing in listings_of(result)
    }


def settings_of(result: object) -> list[Variable]:
    """Return the variables that say where each point lies, beginning with any further axes of a sweep."""
    points, settings = points_of(result), kind_of(result).settings
    swept = result.swept if isinstance(result, Grid) else ()
    further = [Variable(quantity_in(result, name), [coordinate(point, name) for point in points]) for name, _ in swept]
    return further + _variables([values_of(point, settings) for point in points])


def readings_of(result: object, curves: Axes) -> list[Variable]:
    """Return the variables of all that was found. A curve is left out unless its axes are among `curves`."""
    points = points_of(result)
    quantities = [reading for reading in kind_of(result).readings if has_points(reading, curves)]
    variables = _variables([values_of(point, quantities) for point in points])
    for listing in listings_of(result):
        quantities = [reading for reading in listing.quantities if has_points(reading, curves)]
        by_point = []
        for point in points:
            parts = _variables([values_of(part, quantities) for part in listing.parts(point)])
            by_point.append({variable.quantity: variable.values for variable in parts})
        variables += [variable._replace(listing=listing) for variable in _variables(by_point)]
    return variables


def has_points(quantity: Quantity, curves: Mapping[str, object]) -> bool:
    """Tell whether all the axes of a curve, or of the curve whose error it is, are among these."""
    return all(name in curves for name in (*quantity.along, *quantity.error_along))


def units_of(quantity: Quantity, result: object) -> str:
    """Return the unit in which a result holds a quantity."""
    return str(getattr(result, quantity.units_in)) if quantity.units_in else quantity.units


def _variables(records: list[dict[Quantity, Any]]) -> list[Variable]:
    """Gather the values of like records by their quantities."""
    return [Variable(quantity, [values[quantity] for values in records]) for quantity in records[0]]
