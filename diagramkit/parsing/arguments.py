"""The plain arguments of the public functions are checked here. A number may be a value, or typed text."""

import math
import operator
import os
import re
import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, TypeVar

from diagramkit.errors import DiagramkitWarning, InputError, LimitError, quoted
from diagramkit.files.reading import PathLike, as_path
from diagramkit.files.records import keyword, named
from diagramkit.graph.checks import require
from diagramkit.graph.notation import as_typed
from diagramkit.quantities import as_float, split_quantity

MAX_GRID = 100_000
ROUNDING = 1e-12
"""A number that passes a limit by no more than this share of it was meant to be at the limit."""

F = TypeVar("F", bound=Callable[..., object])

Outputs = PathLike | Iterable[PathLike]
"""A function writes one file or several."""


def integer(name: str, given: Any, least: int = 0, digits: int = 18) -> int:
    """Read a whole number of at most so many `digits`. `name` starts the message, here and in all that follow."""
    value: int | None = None
    if isinstance(given, str):
        typed = as_typed(given)
        if re.fullmatch(rf"[+-]?[0-9]{{1,{digits}}}", typed):
            value = int(typed)
    elif not isinstance(given, bool):
        with suppress(TypeError):
            value = operator.index(given)
    if value is None or not least <= value < 10**digits:
        raise InputError(f"{name}: a whole number of at least {least} is needed, got {quoted(given)}.")
    return value


def number(name: str, given: Any) -> float:
    """Read a finite real number without a unit."""
    given, unit = split_quantity(given)
    if unit:
        raise InputError(f"{name}: a number without a unit is needed, got one in {unit}.")
    if shape := getattr(given, "shape", ()):
        raise InputError(f"{name}: a number or a flat list is needed, got an entry of shape {shape}.")
    if hasattr(given, "item") and not getattr(given, "mask", False):
        given = given.item()
    if isinstance(given, complex):
        raise InputError(f"{name}: a real number is needed, got {quoted(given)}. No result depends on a phase.")
    value = math.nan if isinstance(given, bool) else as_float(given)
    if isinstance(given, str):
        with suppress(ValueError):
            value = float(as_typed(given))
    require(math.isfinite(value), name, "a finite number", given)
    return value + 0.0  # No negative zero.


def positive(name: str, given: Any) -> float:
    value = number(name, given)
    if not 1e-100 < value < 1e100:
        bound = "above 0" if value <= 0 else "between 1e-100 and 1e100"
        raise InputError(f"{name}: a number {bound} is needed, got {value:g}.")
    return value


def numbers(name: str, given: Any, read: Callable[[str, Any], float] = number) -> list[float]:
    """Read a grid that is not empty. `read` makes a number of each entry."""
    if isinstance(given, str) and ":" in given:
        return _range(name, given, read)
    if not isinstance(given, str):
        items = several(name, given)
    elif given.strip():
        items = given.split(",")
    else:
        items = []
    _check_size(name, len(items))
    return [read(name, item) for item in items]


def several(name: str, given: Any) -> list[Any]:
    """Return the items of a list or an array, or a single value as a list of one."""
    magnitude, _ = split_quantity(given)
    shape = getattr(magnitude, "shape", None)
    if isinstance(given, str | bytes) or not isinstance(magnitude, Iterable) or shape == ():
        return [given]
    # Going through a table or a dict would give its labels.
    if isinstance(given, Mapping) or len(shape or ()) > 1:
        found = f"shape {shape}. Give one column" if shape else "a mapping. Give its values"
        raise InputError(f"{name}: a number or a flat list is needed, got {found}.")
    items = list(islice(given, MAX_GRID + 1))
    _check_size(name, len(items))
    return items


def paths(given: Outputs) -> list[Path]:
    """Return the files to write, each once."""
    return list(dict.fromkeys(map(as_path, several("output", given))))


def optional_paths(given: Outputs | None) -> list[Path]:
    return [] if given is None else paths(given)


def warn(message: str) -> None:
    """Give a warning that points at the user's own line."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    inside = takewhile(lambda frame: frame.f_globals.get("__name__", "").startswith("diagramkit."), frames)
    warnings.warn(message, DiagramkitWarning, stacklevel=1 + len(list(inside)))


def word(name: str, given: Any, valid: Iterable[str]) -> str:
    """Read one of the `valid` words, whatever its case."""
    with named(name):
        return keyword(given, valid)


def text(name: str, given: Any) -> str:
    if not isinstance(given, str):
        raise InputError(f"{name}: text is needed, got {quoted(given)}.")
    return given


def function(name: str, given: F | None) -> F | None:
    require(given is None or callable(given), name, "a function", given)
    return given


def plain_setting(given: Any) -> Any:
    """Return an argument as JSON can hold it. A quantity or a complex number becomes text."""
    magnitude, unit = split_quantity(given)
    if unit:
        return f"{magnitude} {unit}"
    given = magnitude.tolist() if hasattr(magnitude, "tolist") else magnitude
    if isinstance(given, list | tuple):
        return [plain_setting(entry) for entry in given]
    if isinstance(given, os.PathLike):
        return os.fspath(given)
    return given if isinstance(given, str | int | float) else str(given)


def _range(name: str, given: str, read: Callable[[str, Any], float]) -> list[float]:
    """Read start:stop:count, or start:stop:count:log."""
    parts = given.split(":")
    if len(parts) not in (3, 4):
        raise InputError(f"{name}: a range is start:stop:count or start:stop:count:log, got {quoted(given)}.")
    start, stop = read(name, parts[0]), read(name, parts[1])
    count = integer(f"{name}: the count of {quoted(given)}", parts[2], least=1)
    _check_size(name, count)
    if count == 1 and start != stop:
        raise InputError(
            f"{name}: the third part of {quoted(given)} is a count, not a step, and one value cannot reach from the "
            "start to the stop. Give the number of values."
        )
    steps = [k / (count - 1) for k in range(1, count - 1)]
    if len(parts) == 4 and word(name, parts[3], ("lin", "log")) == "log":
        if start == 0 or stop == 0 or (start < 0) != (stop < 0):
            raise InputError(f"{name}: a logarithmic range needs two ends of one sign, got {quoted(given)}.")
        inner = [math.copysign(abs(start) ** (1 - step) * abs(stop) ** step, start) for step in steps]
        inner = [float(f"{value:.14g}") for value in inner]
    else:
        # Rounding at the size of the ends turns 0.30000000000000004 into the 0.3 that was meant.
        digits = 14 - math.floor(math.log10(max(abs(start), abs(stop)) or 1))
        inner = [round(start * (1 - step) + stop * step, digits) + 0.0 for step in steps]
    return [start, *inner, stop][:count]


def _check_size(name: str, size: int) -> None:
    if size == 0:
        raise InputError(f"{name}: at least one value is needed, got none.")
    if size > MAX_GRID:
        raise LimitError(f"{name}: more than the limit of {MAX_GRID:,} values. Use a coarser grid.")
