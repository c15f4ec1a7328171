"""This module finds which columns of a table hold the angle, the measured value and its error."""

import re
from collections.abc import Sequence

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.measured.headings import (
    bare_name,
    flaw_of_error,
    has_angle_word,
    is_one_deviation,
    is_transformed,
    role_of,
)

ROLES = ("angle", "value", "error")
HOW_TO_CHOOSE = "Give `columns` with the numbers or the headings of the angle, the value and any error, such as 2,1,3."


def chosen_columns(headings: Sequence[str], numeric: Sequence[int], given: Sequence[str] | None) -> list[int]:
    """Return the indices of the angle, the value and any error. The `numeric` columns hold numbers."""
    if given is not None:
        return _as_given(given, headings)
    if any(headings):
        return _by_headings(headings, numeric)
    if len(numeric) > len(ROLES):
        raise InputError(f"there are {len(numeric)} columns of numbers and no header. {HOW_TO_CHOOSE}")
    return list(numeric)


def check_meanings(headings: Sequence[str], chosen: Sequence[int], *, are_given: bool) -> None:
    """Refuse values and errors whose headings say that they are something else.

    A heading that is merely not understood is refused too, unless the user has given the columns.
    """
    angle, value, *errors = (k + 1 for k in chosen)
    of_value = headings[value - 1]
    if is_transformed(of_value) and not are_given:
        raise InputError(
            f"{quoted(of_value)} looks like a function of the signal, and a fit needs the signal itself. Convert it, "
            "or give `columns` if it is proportional to the light."
        )
    for error in errors:
        heading, without = headings[error - 1], f"`columns='{angle},{value}'` to fit without it"
        if flaw := flaw_of_error(heading, of_value):
            raise InputError(f"{flaw}. Convert it to one standard deviation of the values, or give {without}.")
        if not are_given and not is_one_deviation(heading, of_value):
            raise InputError(
                f"{quoted(heading)} may be something else than one standard deviation of the values. Give "
                f"`columns='{angle},{value},{error}'` if it is one, or {without}."
            )


def note_on_columns(headings: Sequence[str], chosen: Sequence[int], numeric: Sequence[int]) -> str:
    """Return a note on which columns the fit takes, and which columns of numbers it leaves."""

    def name(k: int) -> str:
        return quoted(headings[k]) if headings[k] else f"column {k + 1}"

    *others, last = (f"{name(k)} as the {role}" for k, role in zip(chosen, ROLES, strict=False))
    note = f"The fit takes {', '.join(others)} and {last}."
    if unused := [name(k) for k in numeric if k not in chosen]:
        note += f" It does not use {listed(unused)}."
    return note


def listed(names: Sequence[str], most: int = 8) -> str:
    """Join names with commas, and only count those past the first `most`."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def _by_headings(headings: Sequence[str], numeric: Sequence[int]) -> list[int]:
    """Choose the columns by their headings. If none names the value, it is the one column of numbers that is left."""
    found = {role: [k for k, heading in enumerate(headings) if role_of(heading) == role] for role in ROLES}
    found["value"] = found["value"] or [
        k for k in numeric if headings[k] and role_of(headings[k]) is None and not has_angle_word(headings[k])
    ]
    for role, columns in found.items():
        if len(columns) > 1:
            names = " and ".join(quoted(headings[k]) for k in columns[:4])
            raise InputError(f"{names} could each be the {role}. {HOW_TO_CHOOSE}")
        if not columns and role != "error":
            names = listed([*map(quoted, headings)])
            raise InputError(f"none of the headings {names} names the {role}. {HOW_TO_CHOOSE}")
    return [k for columns in found.values() for k in columns]


def _as_given(given: Sequence[str], headings: Sequence[str]) -> list[int]:
    """Return the indices of columns that are given by their numbers from 1, or by headings with or without a unit."""

    def index(name: str) -> int:
        if re.fullmatch("[0-9]{1,9}", name) and 1 <= int(name) <= len(headings):
            return int(name) - 1
        for spelled in (str.casefold, bare_name):
            matches = [k for k, heading in enumerate(headings) if name and spelled(heading) == spelled(name)]
            if len(matches) == 1:
                return matches[0]
        needed = f"a number from 1 to {len(headings)}"
        if any(headings):
            needed += f" or one of {listed([*map(quoted, headings)])}"
        raise InputError(f"`columns` needs {needed}, got {quoted(name)}.{did_you_mean(name, filter(None, headings))}")

    indices = [index(name) for name in given]
    if len(indices) not in (2, 3) or len(set(indices)) < len(indices):
        raise InputError("`columns` needs two or three different columns: the angle, the value and any error.")
    return indices
