"""Results as JSON documents. Every other format is a view of these."""

from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from diagramkit.errors import InputError
from diagramkit.evaluate.results import Contribution, Intensity, Spectrum, Sweep
from diagramkit.evaluate.results.intensities import ERRORS, implied_errors
from diagramkit.evaluate.results.spectra import CONVENTIONS
from diagramkit.export.setups import SetupRecord, setup_document
from diagramkit.files.records import Record, check_version, validated
from diagramkit.version import VERSION

FORMAT_VERSION = 2
SPECTRUM, SWEEP = "diagramkit-spectrum", "diagramkit-sweep"

Document = dict[str, Any]
Number = float | tuple[float, float]
"""A real number, or a complex one as [re, im]."""


class IntensityRecord(Record):
    elastic: Number
    inelastic: Number
    spectrum: list[float] | list[tuple[float, float]]
    exponent: Annotated[int, Field(ge=-100_000, le=100_000)]
    elastic_error: float | None = None
    inelastic_error: float | None = None
    spectrum_error: float | None = None


class ContributionRecord(IntensityRecord):
    topology: str
    name: str | None
    kind: Literal["ladder", "crossed"]
    weight: int
    error: float

    def restored(self) -> Contribution:
        values: Document = {"elastic": _number(self.elastic), "inelastic": _number(self.inelastic)}
        values["spectrum"] = np.array([_number(value) for value in self.spectrum])
        stored = self.model_dump(exclude=set(values), exclude_unset=True)
        return Contribution(**implied_errors(**values, error=self.error) | stored | values)


class _Totals(Record):
    """Totals are written for the reader's sake, and derived again on loading."""

    ladder: IntensityRecord | None = None
    crossed: IntensityRecord | None = None
    enhancement: float | None = None
    inelastic_enhancement: float | None = None
    enhancement_error: float | None = None
    inelastic_enhancement_error: float | None = None


class _OrderRecord(_Totals):
    order: int


class _PointRecord(_Totals):
    rabi: float | tuple[float, ...]
    detuning: float | tuple[float, ...]
    saturation: float | tuple[float, ...] | None = None
    error: float | None = None
    converged: bool | None = None
    topologies: Annotated[list[ContributionRecord], Field(min_length=1)]
    orders: tuple[_OrderRecord, ...] = ()


class _Header(SetupRecord):
    format: Literal["diagramkit-spectrum", "diagramkit-sweep"]
    format_version: Literal[1, 2]
    diagramkit: str
    conventions: dict[str, str]
    method: str
    rtol: float
    nu: list[float]


class _SpectrumRecord(_PointRecord, _Header):
    pass


class _SweepRecord(_Header):
    drive: Literal["rabi", "saturation"]
    values: Annotated[tuple[float, ...], Field(min_length=1)]
    detuning: Annotated[tuple[float, ...], Field(min_length=1)]
    points: list[_PointRecord]


def plain(values: ArrayLike) -> Any:
    """Numbers for JSON, with a complex one as [re, im]."""
    array = np.asarray(values)
    return (np.stack([array.real, array.imag], axis=-1) if np.iscomplexobj(array) else array).tolist()


def _number(stored: Number) -> complex:
    return complex(*stored) if isinstance(stored, tuple) else stored


def _intensity(part: Intensity) -> Document:
    values = {key: plain(getattr(part, key)) for key in ("elastic", "inelastic", "spectrum")}
    return {**values, "exponent": part.exponent} | {key: float(getattr(part, key)) for key in ERRORS}


def identity(part: Contribution) -> Document:
    """What is the same at every point of a sweep."""
    return {key: getattr(part, key) for key in ("topology", "name", "kind", "weight")}


def contribution_document(part: Contribution) -> Document:
    return identity(part) | {"error": part.error} | _intensity(part)


def _totals(point: Spectrum) -> Document:
    return {
        "ladder": _intensity(point.ladder),
        "crossed": _intensity(point.crossed),
        "enhancement": point.enhancement,
        "inelastic_enhancement": point.inelastic_enhancement,
        "enhancement_error": point.enhancement_error,
        "inelastic_enhancement_error": point.inelastic_enhancement_error,
    }


def _point(point: Spectrum) -> Document:
    return {
        **{key: plain(getattr(point, key)) for key in ("rabi", "detuning", "saturation", "error", "converged")},
        "topologies": [contribution_document(part) for part in point.topologies],
        **_totals(point),
        "orders": [{"order": order, **_totals(part)} for order, part in point.by_order.items()],
    }


def header(result: Spectrum | Sweep) -> Document:
    """What a result says of itself, apart from its points."""
    first = result if isinstance(result, Spectrum) else result.points[0]
    document = {
        "format": SPECTRUM if result is first else SWEEP,
        "format_version": FORMAT_VERSION,
        "diagramkit": VERSION,
        "conventions": CONVENTIONS,
        "method": first.method,
        "rtol": first.rtol,
        **setup_document(first.setup),
        "nu": plain(first.nu),
    }
    if isinstance(result, Sweep):
        document |= {"drive": result.drive, "values": list(result.values), "detuning": list(result.detuning)}
    return document


def to_document(result: Spectrum | Sweep) -> Document:
    body = _point(result) if isinstance(result, Spectrum) else {"points": [_point(p) for p in result.points]}
    return header(result) | body


def from_document(document: Document, source: str) -> Spectrum | Sweep:
    check_version(document.get("format_version"), FORMAT_VERSION, source)
    if document.get("format") != SWEEP:
        record = validated(_SpectrumRecord, document, source)
        return _restored(record, record, source)
    sweep = validated(_SweepRecord, document, source)
    if len(sweep.points) != (size := len(sweep.values) * len(sweep.detuning)):
        raise InputError(f"{source}: {size} points are needed, got {len(sweep.points)}. The file is cut short.")
    points = tuple(_restored(point, sweep, source) for point in sweep.points)
    return Sweep(drive=sweep.drive, values=sweep.values, detuning=sweep.detuning, points=points)


def _restored(point: _PointRecord, settings: _Header, source: str) -> Spectrum:
    shapes = {np.shape(point.rabi), np.shape(point.detuning)}
    if len(shapes) > 1 or max(np.abs(np.append(point.rabi, point.detuning)), default=np.inf) > 1e100:
        raise InputError(f"{source}: rabi and detuning: two numbers, or two lists of one length, are needed.")
    for part in point.topologies:
        if len(part.spectrum) != len(settings.nu):
            raise InputError(f"{source}: {part.topology} has {len(part.spectrum)} of {len(settings.nu)} values.")
        if {isinstance(value, tuple) for value in (point.rabi, part.elastic, part.inelastic, *part.spectrum)} == {
            True,
            False,
        }:
            raise InputError(f"{source}: {part.topology}: values are [re, im] if, and only if, rabi is a list.")
    return Spectrum(
        rabi=point.rabi,
        detuning=point.detuning,
        nu=np.array(settings.nu, float),
        method=settings.method,
        rtol=settings.rtol,
        setup=settings.setup(source),
        topologies=tuple(part.restored() for part in point.topologies),
    )
