"""These functions find stored values by their coordinates, in whatever order a file has them."""

from bisect import bisect
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from diagramkit.errors import InputError

NEAR = 1e-6
"""A coordinate may have been rounded by this much, relative to its size."""
ROUNDING = 1e-13
"""This relative error covers the 15 digits that a spreadsheet keeps."""


def places(
    axes: Mapping[str, Sequence[Any]], found: Mapping[str, Sequence[Any]], same: Callable[[int, int], bool]
) -> list[int]:
    """Return the index of the item at each node of the grid of `axes`, with the last axis running fastest.

    `found` has each coordinate of each item. An axis may repeat a value, and then as many items are needed.
    Any further item must be the `same` as one that has a place.
    """

    def at(node: Sequence[Any]) -> str:
        return ", ".join(f"{name} {value}" for name, value in zip(axes, node, strict=True))

    snapped, wanted = [], []
    for name, axis in axes.items():
        snapped.append(_snapped(found[name], axis))
        if strangers := set(snapped[-1]) - set(axis):
            raise InputError(f"{name} {min(strangers)} is not among the values that the file lists for it.")
        wanted.append(_snapped(axis, snapped[-1]))  # Of a value that repeats, one copy may have been rounded.
    waiting: dict[tuple[Any, ...], deque[int]] = defaultdict(deque)
    for index, node in enumerate(zip(*snapped, strict=True)):
        waiting[node].append(index)
    chosen = []
    for node in product(*wanted):
        if not waiting[node]:
            raise InputError(f"the values at {at(node)} are missing. The file is cut short or edited.")
        chosen.append((node, waiting[node].popleft()))
    for node, index in dict(chosen).items():
        if not all(same(index, other) for other in waiting[node]):
            raise InputError(f"the values at {at(node)} stand twice, and differ.")
    return [index for _, index in chosen]


def arranged(data: Any, name: str, axis: list[Any] | None) -> tuple[Any, list[Any]]:
    """Return a dataset of xarray in the order of an axis, and that axis. None stands for the dataset's own order."""
    coordinate = data.variables[name]
    found = np.atleast_1d(coordinate.values).astype(str if axis and isinstance(axis[0], str) else float).tolist()
    axis = found if axis is None else axis
    if coordinate.dims != (name,):
        data = data.swap_dims({coordinate.dims[0]: name}) if coordinate.dims else data.expand_dims(name)
    chosen = places({name: axis}, {name: found}, lambda a, b: data.isel({name: a}).equals(data.isel({name: b})))
    return data.isel({name: chosen}), axis


def by_point(data: Any, name: str, grid: Iterable[str], more: Iterable[str], *, optional: bool) -> Any:
    """Return a variable of a dataset as nested lists along `more`, with one entry for each point of the `grid`."""
    variable = data.variables[name]
    if variable.isnull().any() and not optional:
        raise InputError(f"the variable {name!r} has missing values.")
    within = {key: data.sizes[key] for key in more}
    sizes = {key: data.sizes[key] for key in grid} | within
    # An axis of one value that was squeezed away has come back on every variable.
    array = variable.squeeze([key for key in variable.dims if key not in sizes]).set_dims(sizes)
    return np.where(array.isnull().values, np.array(None), array.values).reshape(-1, *within.values()).tolist()


def order_of(axis: Sequence[float]) -> str | list[float]:
    """Return "ascending", "descending" or else the whole axis. A spreadsheet pads each row to the longest comment."""
    steps = np.diff(axis)
    if all(steps > 0):
        return "ascending"
    return "descending" if all(steps < 0) else list(axis)


def in_order(name: str, found: Sequence[float], size: int, order: str | list[float]) -> list[float]:
    """Return the axis of that `size` and `order`, from the values that are `found` in a column."""
    if isinstance(order, list):
        return order
    axis = sorted(set(found), reverse=order == "descending")
    if len(axis) != size:
        raise InputError(f"the table has {len(axis)} of {size} values of {name}. It is cut short or edited.")
    return axis


def _snapped(values: Sequence[Any], targets: Sequence[Any]) -> list[Any]:
    """Return the values with each number moved to the nearest target, if one is near."""
    ordered, moved = sorted(set(targets)), {}
    for value in set(values) - set(targets):
        if isinstance(value, float) and ordered:
            after = bisect(ordered, value)
            distance, target = min((abs(near - value), near) for near in ordered[max(after - 1, 0) : after + 1])
            moved[value] = target if distance <= NEAR * abs(target) else value
    return [moved.get(value, value) for value in values]
