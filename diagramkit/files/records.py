"""This module has the base of the pydantic models of stored files, and the messages for what they reject."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, StrictInt, ValidationError, model_validator

from diagramkit.errors import InputError, LimitError, did_you_mean, quoted


class Record(BaseModel):
    """A record is frozen, and takes no unknown key and no NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            keys = _keys_of(cls)
            for key in data:
                if key not in keys:
                    hint = did_you_mean(str(key), keys) or f" The keys are {', '.join(keys)}."
                    raise ValueError(f"unknown key {quoted(key)}.{hint}")
        return data


@cache
def _keys_of(model: type[BaseModel]) -> dict[str, None]:
    return dict.fromkeys(field.alias or name for name, field in model.model_fields.items())


R = TypeVar("R", bound=BaseModel)

Whole = Annotated[StrictInt, BeforeValidator(lambda n: int(n) if isinstance(n, float) and n.is_integer() else n)]
"""A whole number may be written as 2 or 2.0, but neither as `true` nor as "2"."""

_TYPE = re.compile(r"(?:constrained-)?float|str|(?:list|tuple|literal|)\[.*\]")


def validated(model: type[R], data: object, source: str) -> R:
    """Return `data` as a `model`, or raise an error with the file, the place, what was given and what is needed."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = failure.errors(include_url=False)[0]
    # pydantic also names the member of a union that it has tried, such as `float` or `list[float]`.
    keys = [key for key in error["loc"] if not _TYPE.fullmatch(str(key))]
    place = ".".join(str(key + 1 if isinstance(key, int) else key) for key in keys)
    if error["type"] == "value_error":
        problem = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        problem = "this key is needed."
    else:
        problem = f"{error['msg']}, got {quoted(error['input'])}."
    raise InputError(f"{source}: {place}: {problem}" if place else f"{source}: {problem}")


@contextmanager
def named(place: str) -> Iterator[None]:
    """Put the file, or the place in it, before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def keyword(given: object, valid: Iterable[str]) -> str:
    """Return the one of the `valid` words that was given, whatever its case and the spaces around it."""
    words = list(valid)
    word = given.strip().lower() if isinstance(given, str) else None
    if word not in words:
        needed = " or ".join(map(repr, words))
        raise InputError(f"{needed} is needed, got {quoted(given)}.{did_you_mean(word or '', words)}")
    return word


def parse_json(text: str, source: str) -> Any:
    """Parse JSON, and refuse it if a key stands twice in one object."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key, first in zip(keys, [*record, None], strict=False) if key != first)
            raise ValueError(f"the key {quoted(twice)} stands twice")
        return record

    try:
        return json.loads(text, object_pairs_hook=unique)
    except RecursionError:
        raise LimitError(f"{source}: the JSON nests too deeply.") from None
    except ValueError as error:
        raise InputError(f"{source}: not valid JSON, or cut short: {error}.") from None
