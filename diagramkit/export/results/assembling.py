"""These functions put the columns of a table, or the variables of a dataset, together as a document."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import prod
from typing import Any

from diagramkit.errors import InputError
from diagramkit.export.results.contents import Axes, has_points
from diagramkit.export.results.schema import Absent, is_a_sweep
from diagramkit.files.upgrades import Document
from diagramkit.results.common import DRIVES, number_of_a_scheme
from diagramkit.results.kinds import Listing, Quantity, ResultKind, nested

Part = tuple[Listing, Any]
"""A part is known by its listing and its label."""
Find = Callable[[Quantity, Part | None], list[Any] | Absent]
"""A codec gives the value of a quantity at each point, for the point itself or for one of its parts."""


def parts_in(kind: ResultKind, listed: Mapping[str, Sequence[Document]]) -> dict[Part, Document]:
    """Return what a file says of each part, from the lists that it has under the keys of the listings."""
    parts: dict[Part, Document] = {}
    for listing in kind.listings:
        for stored in listed.get(listing.key, ()):
            part = listing, listing.label_of(stored)
            if part in parts:
                raise InputError(f"{listing.key}: a {listing.dimension.name} stands twice.")
            parts[part] = stored
    return parts


def assembled(
    kind: ResultKind, header: Document, grid: Axes, curves: Axes, parts: Mapping[Part, Document], find: Find
) -> Document:
    """Return the document of a file, in that file's own format version.

    The points lie along the axes of the `grid`, and `curves` has the axes within a point that are not empty.
    """
    count = prod(map(len, grid.values()))

    def records(quantities: Iterable[Quantity], part: Part | None) -> list[Document]:
        """Return the values of these quantities at each point, under their paths."""
        columns = {quantity.path: _column(quantity, part, curves, count, find) for quantity in quantities}
        found = {path: column for path, column in columns.items() if column is not None}
        return [{path: column[k] for path, column in found.items()} for k in range(count)]

    axes = {axis.path: curves.get(name, []) for name, axis in kind.axes.items()}
    shared = {axis.path: axes.pop(axis.path) for axis in kind.shared_axes}
    swept = [parameter for parameter in kind.sweepable if parameter.name in grid]
    points = [nested(axes | values) for values in records((*swept, *kind.settings, *kind.readings), None)]
    for part, stored in parts.items():
        listing, _ = part
        identity = {quantity.path: stored[quantity.path] for quantity in listing.identity if quantity.path in stored}
        for point, values in zip(points, records(listing.quantities, part), strict=True):
            point.setdefault(listing.key, []).append(identity | nested(values))
    if not is_a_sweep(kind, header):
        return header | shared | points[0]

    declared = {quantity.name for quantity in (*swept, *kind.settings)}
    varied = [number_of_a_scheme(name) for name in grid if name not in declared]
    for point, values in zip(points, records(varied, None), strict=True):
        point["parameters"] = values
    drive = next(name for name in DRIVES if name in grid)
    keys = {name: axis for name, axis in grid.items() if name in declared and name != drive}
    vary = [{"name": number.name, "values": grid[number.name]} for number in varied]
    return header | shared | keys | {"drive": drive, "values": grid[drive], "vary": vary, "points": points}


def _column(quantity: Quantity, part: Part | None, curves: Axes, count: int, find: Find) -> list[Any] | None:
    """Return the value of a quantity at each point, or None if the document can do without it."""
    if quantity.derived:
        found = find(quantity, part) if quantity.checked and has_points(quantity, curves) else None
        return None if isinstance(found, Absent) else found
    if not has_points(quantity, curves):
        return [[] if quantity.along else 0.0] * count
    found = find(quantity, part)
    return [found] * count if isinstance(found, Absent) else found
