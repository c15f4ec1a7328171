"""These functions build the pydantic model of a document in the newest format version from a kind's declaration."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, StrictStr, create_model, model_validator

from diagramkit.export.setups import Complex, StoredSetup
from diagramkit.files.records import Record, Whole, keyword, named
from diagramkit.files.upgrades import Document
from diagramkit.results import FORMATS
from diagramkit.results.common import DRIVES
from diagramkit.results.kinds import Quantity, ResultKind, nested

Axis = Annotated[tuple[StrictFloat, ...], Field(min_length=1)]

_STRICT = {float: StrictFloat, complex: StrictFloat, int: Whole, bool: StrictBool, str: StrictStr}
_Phrase = Annotated[StrictStr, Field(pattern=r"^(\w[^\r\n]*)?$")]
"""A text that stands in the cells of a table starts with a word, so that no spreadsheet takes it for a formula."""


@dataclass(frozen=True)
class Absent:
    """This stands in a document for a column or a variable that its file lacks. An upgrade may fill it in."""

    message: str


class _Complete(Record):
    """This record refuses a value that is still absent."""

    @model_validator(mode="before")
    @classmethod
    def _nothing_is_absent(cls, data: Any) -> Any:
        for value in data.values() if isinstance(data, dict) else ():
            if isinstance(value, Absent):
                raise ValueError(value.message)
        return data


class VariedRecord(Record):
    """This number of a scheme is an axis of a sweep."""

    name: StrictStr
    values: Axis


def kind_in(header: Document) -> ResultKind:
    """Return the kind that a header names, and give its `format` the one spelling."""
    with named("format"):
        header["format"] = keyword(header.get("format"), FORMATS)
    return FORMATS[header["format"]]


def is_a_sweep(kind: ResultKind, header: Document) -> bool:
    return bool(header["format"] != kind.formats[0])


def header_keys(kind: ResultKind) -> list[str]:
    """Return the keys that are read from the comments of a table or from the attributes of a dataset."""
    keys = ["format", "format_version", kind.release_key, *(parameter.path for parameter in kind.parameters)]
    return [*keys, *StoredSetup.model_fields] if kind.has_setup else keys


@cache
def point_model(kind: ResultKind) -> Any:
    """Return the model of the document of a single result."""
    entries = _header(kind) | _point(kind, per_atom=True)
    return _model(entries, StoredSetup) if kind.has_setup else _model(entries)


@cache
def sweep_model(kind: ResultKind) -> Any:
    """Return the model of the document of a sweep.

    A parameter that is swept is a list, and each point has its own value under the same key.
    """
    header, point = _header(kind), _point(kind, per_atom=False)
    for parameter in kind.sweepable:
        number = _single(parameter)
        axis = Annotated[tuple[number, ...], Field(min_length=1)]  # type: ignore[valid-type]
        header[parameter.path] = (header[parameter.path][0] | axis, ...)
        point[parameter.path] = (number | None, None)
    point["parameters"] = (dict[str, StrictFloat], Field(default_factory=dict))
    grid: Document = {
        **{setting.path: (Axis, ...) for setting in kind.settings if setting.path not in DRIVES},
        "drive": (Annotated[str, BeforeValidator(lambda given: keyword(given, DRIVES))], ...),
        "values": (Axis, ...),
        "vary": (tuple[VariedRecord, ...], ()),
        "points": (list[_model(point)], ...),  # type: ignore[misc]
    }
    return _model(header | grid, StoredSetup)


def as_array(stored: Any, rank: int) -> np.ndarray:
    """Return stored numbers as an array of this rank. With one more level of lists, they are pairs [re, im]."""
    array = np.array(stored, float)
    return array.view(complex)[..., 0] if array.ndim > rank else array


def _header(kind: ResultKind) -> Document:
    """Return the fields that a document has once for all its points."""
    return {
        "format": (str, ...),
        "format_version": (int, ...),
        kind.release_key: (str, ""),
        "conventions": (dict[str, str], Field(default_factory=dict)),
        **_fields((*kind.parameters, *kind.shared_axes), kind),
    }


def _point(kind: ResultKind, *, per_atom: bool) -> Document:
    """Return the fields of one point. With `per_atom`, its settings may be lists."""
    entries = _fields(kind.of_a_point, kind, per_atom=per_atom)
    for listing in kind.listings:
        part = _model(_fields((*listing.identity, *listing.quantities), kind))
        entries[listing.key] = (tuple[part, ...], ())  # type: ignore[valid-type]
    return entries


def _fields(quantities: Iterable[Quantity], kind: ResultKind, *, per_atom: bool = False) -> Document:
    """Return the type and the default of each key. Only what is derived may be left out."""
    entries = {}
    for quantity in quantities:
        annotation = _annotation(quantity, kind)
        if quantity.per_atom and per_atom:
            annotation |= tuple[annotation, ...]  # type: ignore[valid-type]
        if quantity.optional or quantity.derived or quantity.follows:
            annotation |= None
        entries[quantity.path] = (annotation, None if quantity.derived else ...)
    fields = nested(entries)
    for key, group in fields.items():
        if isinstance(group, dict):
            is_derived = all(default is None for _, default in group.values())
            fields[key] = (_model(group) | None, None) if is_derived else (_model(group), ...)
    return fields


def _annotation(quantity: Quantity, kind: ResultKind) -> Any:
    """Return the type of all the values of a quantity at one point."""
    if quantity.type is str and quantity in kind.readings:
        return _Phrase
    real: Any = _single(quantity)
    pairs: Any = Complex
    for _ in range(1 if quantity in kind.axes.values() else len(quantity.along)):
        real, pairs = list[real], list[pairs]
    return real | pairs if quantity.type is complex else real


def _single(quantity: Quantity) -> Any:
    """Return the type of one real value of a quantity."""
    annotation = _STRICT.get(quantity.type, quantity.type)
    if quantity.least is None and quantity.most is None:
        return annotation
    return Annotated[annotation, Field(ge=quantity.least, le=quantity.most)]


def _model(fields: Document, *bases: type[Record]) -> Any:
    """Return a pydantic model with these fields."""
    return create_model("Stored", __base__=(_Complete, *bases), **fields)
