"""The public types check themselves with these functions when they are built, and enumeration skips the checks."""

import operator
import unicodedata
from collections.abc import Callable
from numbers import Integral
from typing import Any, TypeVar

from diagramkit.errors import InputError, quoted

T = TypeVar("T")

MAX_NAME = 60


def require(holds: object, name: str, needed: str, given: object) -> None:
    """Raise an InputError that says what is `needed` for the field `name`, unless the condition `holds`."""
    if not holds:
        raise InputError(f"{name}: {needed} is needed, got {quoted(given)}.")


def require_integer(name: str, given: object, least: int = 0) -> None:
    """Raise an InputError unless a whole number of at least `least` is given."""
    if not isinstance(given, int | Integral) or int(given) < least:
        raise InputError(f"{name}: a whole number of at least {least} is needed, got {quoted(given)}.")


def clean_name(name: str) -> str:
    """Return a name without outer spaces and with composed accents. It has to fit on one line of any format."""
    name = unicodedata.normalize("NFC", name).strip()
    unprintable = any(unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") for c in name)
    if not 0 < len(name) <= MAX_NAME or unprintable:
        raise InputError(f"a name of 1 to {MAX_NAME} printable characters is needed, got {quoted(name)}.")
    return name


def freeze(record: object, name: str, of: type) -> None:
    """Check that a field of a frozen record is a sequence of one type, and store it as a tuple, which can be hashed."""
    given = getattr(record, name)
    try:
        items = tuple(map(operator.index, given) if of is int else given)
        fits = not isinstance(given, str) and (of is int or all(isinstance(item, of) for item in items))
    except TypeError:
        fits = False
    require(fits, name, f"a tuple of {of.__name__}", given)
    object.__setattr__(record, name, items)


def unchecked(record_type: type[T], *values: object) -> T:
    """Build a frozen record without its checks, from values that are right by construction."""
    record = object.__new__(record_type)
    for name, value in zip(vars(record_type)["__match_args__"], values, strict=False):
        object.__setattr__(record, name, value)
    return record


def setters(record_type: Any) -> list[Callable[[object, object], None]]:
    """Return a function that sets each field of a frozen record with slots.

    These are faster than `unchecked`, for records that are made by the million.
    """
    return [getattr(record_type, name).__set__ for name in record_type.__slots__]
