"""From a document to a result. What the document says twice must agree, so that damage is reported."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from diagramkit.errors import DiagramkitWarning, InputError, quoted
from diagramkit.evaluate.results import Contribution, Result, Spectrum, Sweep
from diagramkit.evaluate.results.intensities import ERRORS, total
from diagramkit.export.results.coordinates import NEAR, places
from diagramkit.export.results.documents import FORMAT_VERSION, KINDS, SPECTRUM, SWEEP, Document, identity
from diagramkit.export.results.records import (
    ContributionRecord,
    HeaderRecord,
    PointRecord,
    SpectrumRecord,
    SweepRecord,
    numbers,
)
from diagramkit.export.results.slabs.documents import SLAB, SLAB_SWEEP
from diagramkit.export.results.slabs.restoring import restored_slab, restored_slab_sweep
from diagramkit.files.records import check_version, named, validated
from diagramkit.graph.notation import parse_topology

ROUNDING = 1e-13
"""Covers the 15 digits that a spreadsheet keeps."""

_VALUES = ("elastic", "inelastic", "spectrum")
_topology = lru_cache(maxsize=1024)(parse_topology)


def from_document(document: Document, source: str, rounding: float | None = None) -> Result:
    """Totals must fit their topologies within the tolerance, or within `rounding` if that is given."""
    check_version(document.get("format_version"), FORMAT_VERSION, source)
    return FORMATS[document["format"]](document, source, rounding)


def _spectrum(document: Document, source: str, rounding: float | None) -> Spectrum:
    record = validated(SpectrumRecord, document, source)
    with named(source):
        return _points([record], record, source, rounding)[0]


def _sweep(document: Document, source: str, rounding: float | None) -> Sweep:
    record = validated(SweepRecord, document, source)
    with named(source):
        found = _points(record.points, record, source, rounding)
        if any(point.per_atom for point in found):
            raise InputError("rabi and detuning: each point of a sweep has one number for each.")
        axes = {record.drive: record.values, "detuning": record.detuning}
        coordinates = {name: [getattr(point, name) for point in found] for name in axes}
        chosen = places(axes, coordinates, lambda a, b: found[a] == found[b])
        first, points = found[chosen[0]], []
        seen: dict[tuple[float, ...], Spectrum] = {}
        for index in chosen:
            point = _ordered_as(first, found[index])
            twin = seen.setdefault(tuple(coordinates[name][index] for name in axes), point)
            if twin is not point and not all(map(_agree, twin.topologies, point.topologies)):
                raise InputError(f"the values at {_at(point)} stand twice, and differ.")
            points.append(point)
    return Sweep(drive=record.drive, values=record.values, detuning=record.detuning, points=tuple(points))


FORMATS: dict[str, Callable[[Document, str, float | None], Result]] = {
    SPECTRUM: _spectrum,
    SWEEP: _sweep,
    SLAB: lambda document, source, _: restored_slab(document, source),
    SLAB_SWEEP: lambda document, source, _: restored_slab_sweep(document, source),
}


def _at(point: Spectrum | PointRecord) -> str:
    return f"rabi {point.rabi}, detuning {point.detuning}"


def _ordered_as(first: Spectrum, point: Spectrum) -> Spectrum:
    parts = {part.topology: part for part in point.topologies}
    if {key: identity(part) for key, part in parts.items()} != {p.topology: identity(p) for p in first.topologies}:
        raise InputError(f"the points at {_at(first)} and at {_at(point)} have different topologies.")
    return replace(point, topologies=tuple(parts[part.topology] for part in first.topologies))


def _agree(a: Contribution, b: Contribution) -> bool:
    return a.exponent == b.exponent and all(
        np.allclose(getattr(a, key), getattr(b, key), ROUNDING, 2 * getattr(a, f"{key}_error")) for key in _VALUES
    )


def _points(records: list[PointRecord], header: HeaderRecord, source: str, rounding: float | None) -> list[Spectrum]:
    nu = np.array(header.nu, float)
    shared: Document = {"nu": nu, "method": header.method, "rtol": header.rtol, "setup": header.setup()}
    _, first, inverse = np.unique(nu, return_index=True, return_inverse=True)
    points, loss = [], 0.0
    for record in records:
        with named(f"at {_at(record)}"):
            parts = tuple(_contribution(part, record, header) for part in record.topologies)
            point = Spectrum(rabi=record.rabi, detuning=record.detuning, topologies=parts, **shared)
            _check_laser(record, point)
            if len({part.topology for part in parts}) < len(parts):
                raise InputError("topologies: a topology stands twice.")
            for part in parts if len(first) < len(nu) else ():
                if not _agree(part, replace(part, spectrum=part.spectrum[first[inverse]])):
                    raise InputError(f"{part.topology}: the values at one nu stand twice, and differ.")
            loss = max(loss, *(_check_total(kind, record, point, rounding) for kind in KINDS))
        points.append(point)
    if loss:
        message = f"{source} has lost digits. Its values hold to about {loss:.0e}, whatever their errors say."
        warnings.warn(message, DiagramkitWarning, stacklevel=2)
    return points


def _contribution(record: ContributionRecord, point: PointRecord, header: HeaderRecord) -> Contribution:
    topology, per_atom = _topology(record.topology), isinstance(point.rabi, tuple)
    with named(topology.notation):
        for key, needed in (("kind", topology.kind), ("weight", 1 if per_atom else topology.weight)):
            if (stored := getattr(record, key)) != needed:
                raise InputError(f"{key}: {quoted(stored)} does not fit the topology, which has {quoted(needed)}.")
        if len(record.spectrum) != len(header.nu):
            raise InputError(f"spectrum: it has {len(record.spectrum)} of {len(header.nu)} values.")
        values = record.elastic, record.inelastic, *record.spectrum[:1]
        if any(isinstance(value, tuple) != per_atom for value in values):
            raise InputError("values are [re, im] if, and only if, rabi is a list.")
        if {np.shape(point.rabi), np.shape(point.detuning)} != {(topology.order,) * per_atom}:
            raise InputError("rabi and detuning: two numbers, or two lists with one for each atom, are needed.")
        if header.format_version > 1 and (missing := [key for key in ERRORS if getattr(record, key) is None]):
            raise InputError(f"{missing[0]}: this key is needed.")
    return replace(record.restored(), topology=topology.notation)


def _check_laser(record: PointRecord, point: Spectrum) -> None:
    if np.min(point.rabi) < 0 or np.abs([point.rabi, point.detuning]).max() > 1e100:
        raise InputError("rabi is negative, or rabi or detuning is out of range.")
    if record.saturation is not None and (
        np.shape(record.saturation) != np.shape(point.rabi)
        or np.any(np.abs(np.subtract(record.saturation, point.saturation)) > 5 * NEAR * np.array(point.saturation))
    ):
        raise InputError(f"saturation: {quoted(record.saturation)} does not fit them.")


def _check_total(kind: str, record: PointRecord, point: Spectrum, rounding: float | None) -> float:
    """Refuse a total that is not the sum of its topologies. Returns the relative misfit, if it exceeds the errors."""
    if (stored := getattr(record, kind)) is None:
        return 0.0
    derived, loss = getattr(point, kind), 0.0
    parts = [part for part in point.topologies if part.kind == kind]
    for key, value in stored:
        if value is None:
            continue
        found, needed = numbers(value), np.asarray(getattr(derived, key))
        misfit = np.abs(found - needed).max(initial=0) if found.shape == needed.shape else np.inf
        if not misfit:
            continue
        if key in _VALUES:
            sizes = [replace(part, **{key: abs(getattr(part, key))}) for part in parts]
            size = np.abs(getattr(total(sizes, np.zeros(len(point.nu))), key)).max(initial=0)
            known = getattr(derived, f"{key}_error") + ROUNDING * size
            allowed = known + point.rtol * size
        else:
            size = 0 if key == "exponent" else needed.item()
            known = allowed = 0.1 * size
        if misfit > (allowed if rounding is None else rounding * size):
            cause = "was edited, or saved with too few digits" if rounding is None else "may be cut short"
            raise InputError(f"{kind}: {key} is not the sum over the topologies. The file {cause}.")
        loss = max(loss, misfit / size if misfit > known else 0)
    return loss
