"""From a document to a slab. What the document says twice must agree, so that damage is reported."""

import warnings
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, StrictBool, StrictFloat

from diagramkit.errors import DiagramkitWarning, InputError, quoted
from diagramkit.evaluate.results import Intensity, Slab, SlabSweep
from diagramkit.evaluate.results.slabs import Cone, Profile
from diagramkit.export.results.coordinates import NEAR, places
from diagramkit.export.results.documents import Document
from diagramkit.export.results.records import Axis, Error, GridRecord, PreambleRecord
from diagramkit.export.results.slabs.documents import CURVES, QUANTITIES, curves_of
from diagramkit.files.records import Record, named, validated

_ROUNDING = 1e-7
"""Of an enhancement factor. The thinnest slabs take it and their intensities as linear, each on its own."""

Size = Annotated[StrictFloat, Field(ge=0, le=1e100)]
Curve = list[StrictFloat]


class _Group(Record):
    kind: ClassVar[type]

    def restored(self) -> Any:
        return self.kind(**{key: np.array(own, float) if isinstance(own, list) else own for key, own in self})


class _IntensityRecord(_Group):
    kind = Intensity
    elastic: StrictFloat
    inelastic: StrictFloat
    spectrum: Curve
    elastic_error: Error
    inelastic_error: Error
    spectrum_error: Error


class _ConeRecord(_Group):
    kind = Cone
    angle: Curve
    crossed: Curve
    enhancement: Curve
    crossed_error: Error
    enhancement_error: Error


class _ProfileRecord(_Group):
    kind = Profile
    depth: Curve
    laser: Curve
    elastic: Curve
    inelastic: Curve
    laser_error: Error
    elastic_error: Error
    inelastic_error: Error


class _PointRecord(Record):
    thickness: Size
    rabi: Size
    detuning: Annotated[StrictFloat, Field(ge=-1e100, le=1e100)]
    saturation: StrictFloat | None = None
    converged: StrictBool | None = None
    ladder: _IntensityRecord
    crossed: _IntensityRecord
    cone: _ConeRecord
    profile: _ProfileRecord
    enhancement: StrictFloat
    enhancement_error: Error
    single: StrictFloat
    single_error: Error
    reflected: StrictFloat
    reflected_error: Error
    transmitted: StrictFloat
    transmitted_error: Error
    coherent: StrictFloat
    coherent_error: Error
    error: Error
    flattest: Error
    flattest_error: Error


class _Header(PreambleRecord):
    format_version: Literal[2]
    transition: None = None


class _SlabRecord(_PointRecord, _Header):
    pass


class _SweepRecord(GridRecord, _Header):
    thickness: Axis
    points: list[_PointRecord]


def restored_slab(document: Document, source: str) -> Slab:
    record = validated(_SlabRecord, document, source)
    with named(source):
        return _points([record], record, source)[0]


def restored_slab_sweep(document: Document, source: str) -> SlabSweep:
    record = validated(_SweepRecord, document, source)
    with named(source):
        found = _points(record.points, record, source)
        if any(curves_of(point) != curves_of(found[0]) for point in found):
            raise InputError("cone and profile: the points of a sweep have the same angles and depths.")
        axes = {"thickness": record.thickness, record.drive: record.values, "detuning": record.detuning}
        coordinates = {name: [getattr(point, name) for point in found] for name in axes}
        points = tuple(found[k] for k in places(axes, coordinates, lambda a, b: found[a] == found[b]))
    grid = {key: getattr(record, key) for key in ("thickness", *GridRecord.model_fields)}
    return SlabSweep(**grid, points=points)


def _points(records: list[_PointRecord], header: _Header, source: str) -> list[Slab]:
    shared: Document = {"nu": np.array(header.nu, float), "rtol": header.rtol, "setup": header.setup()}
    points, loss = [], 0.0
    for record in records:
        stored = {key: getattr(record, key) for key in _PointRecord.model_fields.keys() - {"saturation", "converged"}}
        groups = {key: own.restored() for key, own in stored.items() if isinstance(own, _Group)}
        point = Slab(**shared | stored | groups)
        with named(f"at {point.setting}"):
            if record.saturation is not None and not np.isclose(record.saturation, point.saturation, 5 * NEAR, 0):
                raise InputError(f"saturation: {quoted(record.saturation)} does not fit rabi and detuning.")
            _check_lengths(point)
            loss = max(loss, _check_enhancement(point))
        points.append(point)
    if loss:
        message = f"{source} has lost digits. Its enhancement holds to about {loss:.0e}, whatever its error says."
        warnings.warn(message, DiagramkitWarning, stacklevel=2)
    return points


def _check_lengths(point: Slab) -> None:
    axes = dict.fromkeys(CURVES, ()) | curves_of(point)
    for own in QUANTITIES.values():
        if own.along and (size := len(own.of(point))) != (needed := len(axes[own.along[0]])):
            raise InputError(f"{own.path}: it has {size} of {needed} values.")


def _check_enhancement(point: Slab) -> float:
    """Refuse factors that are not 1 + C/L. Returns their misfit, if it exceeds their error."""
    ladder = point.ladder.elastic + point.ladder.inelastic
    crossed = np.append(point.cone.crossed, point.crossed.elastic + point.crossed.inelastic)
    factors = np.append(point.cone.enhancement, point.enhancement)
    # A slab of next to no thickness has too few digits for a ratio.
    misfit = float(abs((factors - 1) * ladder - crossed).max() / max(abs(ladder), 1e-300))
    known = max(point.enhancement_error, point.cone.enhancement_error) + _ROUNDING
    if not misfit <= known + point.rtol:
        raise InputError("enhancement: it is not 1 + C/L. The file was edited, or saved with too few digits.")
    return misfit if misfit > known else 0.0
