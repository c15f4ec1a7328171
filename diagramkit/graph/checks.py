"""What the public types share to check themselves when they are built."""

import operator
from collections.abc import Callable
from numbers import Integral
from typing import Any, TypeVar

from diagramkit.errors import InputError, quoted

T = TypeVar("T")


def require(holds: object, name: str, needed: str, given: object) -> None:
    if not holds:
        raise InputError(f"{name}: {needed} is needed, got {quoted(given)}.")


def require_integer(name: str, given: object, least: int = 0) -> None:
    if not isinstance(given, int | Integral) or int(given) < least:
        raise InputError(f"{name}: a whole number of at least {least} is needed, got {quoted(given)}.")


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
    """A frozen record from values that are right by construction."""
    record = object.__new__(record_type)
    for name, value in zip(vars(record_type)["__match_args__"], values, strict=False):
        object.__setattr__(record, name, value)
    return record


def setters(record_type: Any) -> list[Callable[[object, object], None]]:
    """What sets each field of a record with slots. It is faster than `unchecked`, for records made by the million."""
    return [getattr(record_type, name).__set__ for name in record_type.__slots__]
