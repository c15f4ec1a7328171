"""These functions turn a stored document into the record of its kind, in whatever order it has its points."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from operator import attrgetter
from typing import Any

import numpy as np

from diagramkit.errors import DiagramkitWarning, InputError, quoted
from diagramkit.export.results import consistency, upgrades
from diagramkit.export.results.consistency import Verdict, place_of
from diagramkit.export.results.contents import value_of, values_of
from diagramkit.export.results.coordinates import places
from diagramkit.export.results.schema import as_array, is_a_sweep, kind_in, point_model, sweep_model
from diagramkit.files.records import named, validated
from diagramkit.files.upgrades import Document
from diagramkit.physics.setup import Setup
from diagramkit.results.common import DRIVES
from diagramkit.results.grids import Grid, coordinate
from diagramkit.results.kinds import Listing, Quantity, ResultKind


def from_document(document: Document, source: str, rounding: float | None = None) -> Any:
    """Return the result, the sweep or the fit that a document of any format version holds.

    What the document says twice must agree within the tolerance, or within `rounding` if that is given.
    """
    with named(source):
        kind = kind_in(document)
        document = upgrades.newest(kind, document)
    is_swept = is_a_sweep(kind, document)
    header: Any = validated(sweep_model(kind) if is_swept else point_model(kind), document, source)
    with named(source):
        shared = {parameter.attribute: getattr(header, parameter.path) for parameter in kind.parameters}
        shared |= _axes(header, kind.shared_axes)
        if kind.has_setup:
            shared["setup"] = header.restored()
        if is_swept:
            verdicts = [_point(kind, stored, shared, rounding, header) for stored in header.points]
            result = _sweep(kind, header, [verdict.point for verdict in verdicts])
        else:
            verdicts = [_point(kind, header, shared, rounding)]
            result = verdicts[0].point
    _warn_of(verdicts, source)
    return result


def _point(kind: ResultKind, stored: Any, shared: Document, rounding: float | None, sweep: Any = None) -> Verdict:
    """Restore and check one point. `sweep` is the validated document of its sweep, if it has one."""
    place = place_of(kind, stored)
    with named(place) if place else nullcontext():
        values = shared | _axes(stored, [axis for axis in kind.axes.values() if axis not in kind.shared_axes])
        if sweep:
            values |= {parameter.attribute: _swept(parameter.path, sweep, stored) for parameter in kind.sweepable}
            values["setup"] = _setup_at(shared["setup"], sweep, stored)
        sizes = {name: len(values[axis.attribute]) for name, axis in kind.axes.items()}
        values |= _readings(stored, (*kind.settings, *kind.readings), sizes)
        for reading in kind.measured:
            if (values[reading.attribute] is None) != (values[reading.error.attribute] is None):
                raise InputError(f"{reading.path} and {reading.error.path} are both numbers, or both null.")
        for listing in kind.listings:
            if listing.record:
                values[listing.key] = tuple(_part(listing, part, sizes) for part in getattr(stored, listing.key))
        return consistency.checked(kind.point_of(values), stored, rounding)


def _part(listing: Listing, stored: Any, sizes: dict[str, int]) -> Any:
    """Return the record of one part of a listing, such as a topology."""
    identity = _readings(stored, listing.identity, sizes)
    try:
        return listing.record(**identity, **_readings(stored, listing.quantities, sizes))
    except InputError as error:
        raise InputError(f"{listing.label_of(identity)}: {error}") from None


def _axes(stored: Any, axes: Iterable[Quantity]) -> Document:
    """Return the values of these axes as arrays."""
    return {axis.attribute: np.array(attrgetter(axis.path)(stored), axis.type) for axis in axes}


def _readings(stored: Any, quantities: Iterable[Quantity], sizes: dict[str, int]) -> Document:
    """Return the quantities that are not derived, with each curve as an array of the `sizes` of its axes."""
    values = {}
    for quantity in quantities:
        if quantity.derived:
            continue
        value = attrgetter(quantity.path)(stored)
        if quantity.along:
            value = _curve(quantity, value, sizes)
        elif quantity.type is complex and isinstance(value, tuple):
            value = complex(*value)
        values[quantity.attribute] = value
    return values


def _curve(quantity: Quantity, stored: list[Any], sizes: dict[str, int]) -> Any:
    """Return a curve as an array, once its lengths are known to be those of its axes."""
    rows = [stored]
    for depth, axis in enumerate(quantity.along):
        if depth:
            rows = [inner for row in rows for inner in row]
        if wrong := [len(row) for row in rows if len(row) != sizes[axis]]:
            raise InputError(f"{quantity.path}: it has {wrong[0]} of {sizes[axis]} values, the length of {axis}.")
    return as_array(stored, len(quantity.along)).reshape([sizes[axis] for axis in quantity.along])


def _swept(key: str, sweep: Any, stored: Any) -> Any:
    """Return the value that a parameter has at one point of a sweep."""
    of_all, of_point = getattr(sweep, key), getattr(stored, key)
    if isinstance(of_all, tuple):
        if of_point is None:
            raise InputError(f"{key}: this key is needed, since it is swept.")
        return of_point
    if of_point not in (None, of_all):
        raise InputError(f"{key}: {of_point} does not fit the sweep, which has {of_all}.")
    return of_all


def _setup_at(setup: Setup, sweep: Any, stored: Any) -> Setup:
    """Return the setup with the numbers that its scheme has at one point of a sweep."""
    numbers = stored.parameters
    if sorted(numbers) != sorted(axis.name for axis in sweep.vary) or (numbers and not setup.scheme):
        raise InputError(f"parameters: {quoted(list(numbers))} are not the numbers of a scheme that vary lists.")
    if not setup.scheme:
        return setup
    if sweep.drive != "rabi":
        raise InputError(f"{sweep.drive}: a result with a scheme has none.")
    return replace(setup, scheme=setup.scheme.at(numbers))


def _sweep(kind: ResultKind, header: Any, points: list[Any]) -> Grid[Any]:
    """Return the sweep of these points, with the points in the order of its axes and their parts in one order."""
    keys = ("drive", "values", *(setting.path for setting in kind.settings if setting.path not in DRIVES))
    parameters = {parameter.name: getattr(header, parameter.path) for parameter in kind.sweepable}
    swept = [(name, axis) for name, axis in parameters.items() if isinstance(axis, tuple)]
    swept += [(axis.name, axis.values) for axis in header.vary]
    sweep: Grid[Any] = kind.sweep(**{key: getattr(header, key) for key in keys}, swept=tuple(swept), points=())
    axes = sweep.axes
    found = {name: [coordinate(point, name) for point in points] for name in axes}
    placed = [points[k] for k in places(axes, found, lambda a, b: points[a] == points[b])]
    if sweep.drive == "saturation":  # The axis has it as it was typed, even where a point's copy was rounded.
        nodes = (dict(zip(axes, node, strict=True)) for node in product(*axes.values()))
        placed = [replace(point, given_saturation=at["saturation"]) for point, at in zip(placed, nodes, strict=True)]
    for axis in kind.axes.values():
        if not all(np.array_equal(value_of(point, axis), value_of(placed[0], axis)) for point in placed):
            raise InputError(f"{axis.path}: all points of a sweep need the same values.")
    for listing in kind.listings:
        if listing.record:
            placed = _in_one_order(kind, listing, placed)
    sweep = replace(sweep, points=tuple(placed))
    consistency.check_sweep(sweep)
    return sweep


def _in_one_order(kind: ResultKind, listing: Listing, points: list[Any]) -> list[Any]:
    """Return the points with the parts of a listing in the order that the first point has."""

    def by_identity(point: object) -> dict[tuple[Any, ...], Any]:
        return {tuple(values_of(part, listing.identity).values()): part for part in listing.parts(point)}

    wanted, ordered = by_identity(points[0]), []
    for point in points:
        parts = by_identity(point)
        if parts.keys() != wanted.keys():
            both = f"{place_of(kind, points[0])} and {place_of(kind, point)}"
            raise InputError(f"the points {both} have different {listing.key}.")
        ordered.append(replace(point, **{listing.key: tuple(parts[identity] for identity in wanted)}))
    return ordered


def _warn_of(verdicts: Sequence[Verdict], source: str) -> None:
    """Warn once of lost digits, and once of points that may have been edited."""
    if loss := max(verdict.loss for verdict in verdicts):
        message = f"{source} has lost digits. Its values hold to about {loss:.0e}, whatever their errors say."
        warnings.warn(message, DiagramkitWarning, stacklevel=2)
    if doubts := [verdict.doubt for verdict in verdicts if verdict.doubt]:
        others = f" {len(doubts)} points are like that." if len(doubts) > 1 else ""
        warnings.warn(f"{source} may have been edited: {doubts[0]}{others}", DiagramkitWarning, stacklevel=2)
