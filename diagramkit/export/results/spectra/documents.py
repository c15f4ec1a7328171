"""A spectrum as a JSON document. Every other format is a view of that."""

from diagramkit.export.results.header import Document, plain
from diagramkit.results import Contribution, Intensity, Spectrum
from diagramkit.results.intensities import ERRORS, TOTALS

FACTORS = ("enhancement", "inelastic_enhancement", "enhancement_error", "inelastic_enhancement_error")
PER_POINT = ("elastic", "inelastic", "error", "exponent")


def _intensity(part: Intensity) -> Document:
    values = {key: plain(getattr(part, key)) for key in ("elastic", "inelastic", "spectrum")}
    return {**values, "exponent": part.exponent} | {key: float(getattr(part, key)) for key in ERRORS}


def identity(part: Contribution) -> Document:
    """What is the same at every point of a sweep."""
    return {key: getattr(part, key) for key in ("topology", "name", "kind", "weight")}


def laser_keys(point: Spectrum) -> tuple[str, ...]:
    """Those that a table or a dataset has. A scheme has no saturation."""
    return ("rabi", "detuning") if point.scheme else ("rabi", "detuning", "saturation")


def _totals(point: Spectrum) -> Document:
    return {kind: _intensity(getattr(point, kind)) for kind in TOTALS} | {key: getattr(point, key) for key in FACTORS}


def point_document(point: Spectrum) -> Document:
    return {
        **{key: plain(getattr(point, key)) for key in ("rabi", "detuning", "saturation", "error", "converged")},
        "topologies": [identity(part) | {"error": part.error} | _intensity(part) for part in point.topologies],
        **_totals(point),
        "orders": [{"order": order, **_totals(part)} for order, part in point.by_order.items()],
    }
