"""From the record of a document to media. What it says twice must agree, so that damage is reported."""

import math
from collections.abc import Sequence
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, Literal, get_type_hints

import numpy as np
from pydantic import Field, StrictBool, StrictFloat, StrictStr, create_model

from diagramkit.errors import InputError
from diagramkit.export.results.coordinates import NEAR
from diagramkit.export.results.header import Axis, Document, Error, GridRecord, PreambleRecord, check_laser
from diagramkit.export.results.media.documents import curves_of, stored_axes
from diagramkit.files.records import Record, Whole, named
from diagramkit.results.clouds import is_blurred
from diagramkit.results.kinds import Reading, ResultKind, nested
from diagramkit.results.media import MediumResult, Orders

_ROUNDING = 1e-7
"""Of a ratio or a sum of readings. The thinnest media take each reading as linear, on its own."""

_Size = Annotated[StrictFloat, Field(ge=0, le=1e100)]
_SIGNED = dict.fromkeys(("field", "azimuth"), Annotated[StrictFloat, Field(ge=-1e100, le=1e100)])
_HOW = {"method": (Literal["transport", "paths"], ...), "seed": (Annotated[Whole, Field(ge=0)] | None, ...)}
_Phrase = Annotated[StrictStr, Field(pattern=r"^(\w[^\r\n]*)?$")]
"""One line that starts with a word, so that no spreadsheet takes it for a formula."""


class _Setting(Record):
    thickness: _Size
    rabi: StrictFloat
    detuning: StrictFloat
    saturation: StrictFloat | None = None
    converged: StrictBool | None = None


@cache
def models(kind: ResultKind) -> tuple[type[Record], type[Record]]:
    """Those of one point and of a sweep."""

    def model(entries: Document, *bases: type[Record]) -> Any:
        fields: Document = {key: (model(spec), ...) if type(spec) is dict else spec for key, spec in entries.items()}
        return create_model(kind.name, __base__=bases or Record, **fields)

    def entry(reading: Reading) -> tuple[Any, Any]:
        if reading.phrase:
            return _Phrase, ""
        shapes = (StrictFloat, list[StrictFloat], list[list[StrictFloat]])
        value: Any = shapes[len(reading.along)] if reading in kind.measured else Error
        return (value | None, None) if reading.optional else (value, ...)

    axes = {axis.path: (list[StrictFloat], ...) for axis in stored_axes(kind).values()}
    entries = nested(axes | {reading.path: entry(reading) for reading in kind.readings})
    point = model(entries | {"orders": (model(entries["orders"]) | None, None)}, _Setting)
    types = get_type_hints(kind.point)
    numbers: Document = {key: _SIGNED.get(key, _Size) for key in kind.parameters if key not in _HOW}
    parameters = {
        key: value if types[key] is float and key != "doppler" else value | None for key, value in numbers.items()
    }
    header = model({"format_version": (Literal[2, 3, 4, 5], ...), **_HOW}, PreambleRecord)
    single = {key: (value, ...) for key, value in parameters.items()}
    # A parameter that is swept is a list, and each point has its value.
    among_others = model({key: (value | None, None) for key, value in numbers.items()}, point)
    sweep = {key: (value | _listed(numbers[key]), ...) for key, value in parameters.items()}
    sweep |= {"thickness": (Axis, ...), "points": (list[among_others], ...)}  # type: ignore[valid-type]
    return model(single, point, header), model(sweep, GridRecord, header)


def _listed(number: Any) -> Any:
    return Annotated[tuple[number, ...], Field(min_length=1)]


def restored(
    kind: ResultKind, record: Any, header: Any, shared: Document, __: object
) -> tuple[MediumResult, float, str]:
    """The point, the misfit of its enhancement if that exceeds its error, and any other doubt about it."""
    if record.orders is None:
        if header.format_version >= kind.laboratory_version:
            raise InputError("orders: this key is needed.")
        record = record.model_copy(update={"orders": Orders.none()})
    values = shared | {axis.path: np.array(attrgetter(axis.path)(record), float) for axis in stored_axes(kind).values()}
    with named(place := f"at thickness {record.thickness:g}, rabi {record.rabi:g}, detuning {record.detuning:g}"):
        for key in kind.parameters:
            values[key] = _parameter(key, shared[key], getattr(record, key, None))
        values |= {"doppler": _doppler(values), "orders.order": _whole_orders(values)}
        for reading in kind.readings:
            stored = attrgetter(reading.path)(record)
            shape = [len(values[kind.axes[name].path]) for name in reading.along]
            values[reading.path] = _array(reading.path, stored, shape) if shape else stored
        point = kind.point_of(values | check_laser(record) | {"thickness": record.thickness})
        for pair in ((reading.path, reading.error.path) for reading in kind.measured if reading.optional):
            if (values[pair[0]] is None) != (values[pair[1]] is None):
                raise InputError(f"{' and '.join(pair)} are both numbers, or both null.")
        if (point.cone.width or 0) < 0:
            raise InputError(f"cone.width: a number of at least 0 is needed, got {point.cone.width}.")
        loss = _check_enhancement(point)
    return point, loss, (doubt := _imbalance(kind, point)) and f"{place} {doubt}"


def aligned(points: Sequence[MediumResult]) -> Sequence[MediumResult]:
    if any(curves_of(point) != curves_of(points[0]) for point in points):
        raise InputError("cone, profile and orders: the points of a sweep have the same angles, places and orders.")
    return points


def _parameter(key: str, of_all: float | tuple[float, ...] | None, of_point: float | None) -> float | None:
    if isinstance(of_all, tuple):
        if of_point is None:
            raise InputError(f"{key}: this key is needed, since it is swept.")
        return of_point
    if of_point not in (None, of_all):
        raise InputError(f"{key}: {of_point} does not fit the sweep, which has {of_all}.")
    return of_all


def _doppler(values: Document) -> float:
    """A temperature gives it, and a sweep over temperatures has it as null."""
    stored, kelvin, species = values["doppler"], values["temperature"], values["setup"].species
    if species is None and (kelvin is not None or values["field"] is not None):
        raise InputError("temperature and field: they need an atom.")
    doppler = stored if kelvin is None else species.doppler(kelvin)
    if doppler is None or (stored is not None and not math.isclose(stored, doppler, rel_tol=5 * NEAR)):
        raise InputError(f"doppler: {stored} does not fit the temperature.")
    return float(doppler)


def _whole_orders(values: Document) -> Any:
    orders, is_sampled = np.arange(1, len(values["orders.order"]) + 1), values["method"] == "paths"
    if not np.array_equal(orders, values["orders.order"]):
        raise InputError("orders.order: they count from 1, without a gap.")
    if is_sampled != bool(len(orders)) or is_sampled != (values["seed"] is not None):
        raise InputError("method: photon paths have orders and a seed, and transport has neither.")
    return orders


def _array(path: str, stored: list[Any], shape: list[int]) -> Any:
    for size, needed in [(len(stored), shape[0]), *((len(row), shape[1]) for row in stored if shape[1:])]:
        if size != needed:
            raise InputError(f"{path}: it has {size} of {needed} values.")
    return np.array(stored, float).reshape(shape)


def _check_enhancement(point: MediumResult) -> float:
    """Refuse factors that are not 1 + C/L. Returns their misfit, if it exceeds their error."""
    ladder = point.ladder.elastic + point.ladder.inelastic
    crossed = np.append(point.cone.crossed, point.crossed.elastic + point.crossed.inelastic)
    factors = np.append(point.cone.enhancement, point.enhancement)
    # A medium of next to no thickness has too few digits for a ratio.
    misfit = float(abs((factors - 1) * ladder - crossed).max() / max(abs(ladder), 1e-300))
    known = max(point.enhancement_error, point.cone.enhancement_error) + _ROUNDING
    if not misfit <= known + point.rtol:
        raise InputError("enhancement: it is not 1 + C/L. The file was edited, or saved with too few digits.")
    if is_blurred(point) and point.blurred_enhancement is not None:
        peaks = point.cone.enhancement[point.cone.angle == 0]
        if np.any(abs(peaks - point.blurred_enhancement) > known + point.rtol):
            raise InputError("blurred_enhancement: it is not the cone's at the angle 0. The file was edited.")
    return misfit if misfit > known else 0.0


def _imbalance(kind: ResultKind, point: MediumResult) -> str:
    """The conservation law that its readings break, if any. Only a point that has converged is held to them."""
    _, parts, whole = kind.power
    spent, supplied = sum(getattr(point, name) for name in parts), getattr(point, whole) if whole else 1
    errors = sum(getattr(point, f"{name}_error") for name in (*parts, whole) if name)
    ladder, allowed = point.ladder.elastic + point.ladder.inelastic, point.rtol + _ROUNDING
    if point.converged and abs(spent - supplied) > errors + allowed * max(abs(supplied), ladder):
        return f"{' + '.join(parts)} is {spent:.6g}, and should be {f'{whole}, ' * bool(whole)}{supplied:.6g}."
    if point.converged and point.single > point.single_error + ladder * (1 + allowed):
        return f"single is {point.single:.6g}, and should be a part of the ladder, {ladder:.6g}."
    return ""
