"""A measured cone consists of angles, values and errors, wherever they come from."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from diagramkit.errors import InputError, quoted
from diagramkit.files.measured.columns import HOW_TO_CHOOSE, listed

Column = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Measurement:
    """A measurement has its angles in ascending order, and `quantity` is the heading of its values.

    `units` has each unit that the data state for the angles, known or not, with the place where it stands.
    """

    angle: Column
    value: Column
    error: Column | None
    units: dict[str, str]
    quantity: str
    notes: tuple[str, ...]


def measurement(
    columns: Sequence[Column], quantity: str, places: Sequence[str], units: dict[str, str], notes: Sequence[str]
) -> Measurement:
    """Build a measurement from the angles, the values and any errors, with NaN for an empty cell.

    `places` names each row.
    """
    if len(columns) > 2 and np.isnan(columns[2]).all():
        columns = columns[:2]
    rows = np.transpose(columns)
    whole = ~np.isnan(rows).any(axis=1)
    too_large = whole & (abs(rows) > 1e100).any(axis=1)
    if too_large.any():
        k = int(too_large.argmax())
        raise InputError(f"{places[k]}: a number below 1e100 is needed, got {abs(rows[k]).max():g}.")
    without_error = whole & (rows[:, 2:] < 1e-100).any(axis=1)
    if without_error.any():
        k = int(without_error.argmax())
        raise InputError(
            f"{places[k]}: an error above 0 is needed, got {rows[k, 2]:g}. To fit without the errors, give "
            "`columns` with the angle and the value alone."
        )
    if len(rows) and not whole.any():
        raise InputError(f"every row has an empty cell in one of the columns that are used. {HOW_TO_CHOOSE}")
    if left_out := [places[k] for k in np.flatnonzero(~whole).tolist()]:
        notes = [*notes, f"Rows with an empty cell are left out: {listed(left_out, 5)}."]
    angle, value, *error = rows[whole][np.lexsort(rows[whole].T[::-1])].T
    if (distinct := len(np.unique(angle))) < len(angle):
        notes = [*notes, f"The {len(angle)} rows have {distinct} different angles, and are fitted as one cone."]
    return Measurement(angle, value, error[0] if error else None, units, quantity, tuple(notes))


def check_one_series(angles: Column, labels: Sequence[str], places: Sequence[str]) -> None:
    """Refuse a column of text that parts the rows into several scans, as "cone" and "background" would."""
    rows = defaultdict(list)
    for k, label in enumerate(labels):
        rows[label].append(k)
    if pair := overlapping([rows[label] for label in rows if label], angles):
        first, second = (f"{quoted(labels[k])} in {places[k]}" for k in pair)
        raise InputError(
            f"{first} and {second} mark two scans over the same angles. Keep the rows of one, or give `columns` to "
            "fit them all as one cone."
        )


def overlapping(groups: Sequence[Sequence[int]], angles: Column) -> tuple[int, int] | None:
    """Return the first rows of two groups that are each a scan of several angles, and that cover the same ones."""
    scans = []
    for rows in groups:
        own = angles[list(rows)]
        own = np.unique(own[np.isfinite(own)])
        if len(own) > 2:
            scans.append((own[0], own[-1], rows[0]))
    scans.sort()
    for (_, end, one), (start, _, other) in pairwise(scans):
        if start < end:
            return min(one, other), max(one, other)
    return None
