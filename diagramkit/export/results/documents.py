"""Spectra and their sweeps as JSON documents. Every other format is a view of these."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diagramkit.evaluate.results import Contribution, Intensity, Slab, Spectrum, Sweep
from diagramkit.evaluate.results.intensities import ERRORS
from diagramkit.evaluate.results.spectra import CONVENTIONS
from diagramkit.export.setups import setup_document
from diagramkit.version import VERSION

FORMAT_VERSION = 2
SPECTRUM, SWEEP = "diagramkit-spectrum", "diagramkit-sweep"
KINDS = ("ladder", "crossed")
FACTORS = ("enhancement", "inelastic_enhancement", "enhancement_error", "inelastic_enhancement_error")

Document = dict[str, Any]


def plain(values: ArrayLike) -> Any:
    """Numbers for JSON, with a complex one as [re, im]."""
    array = np.asarray(values)
    return (np.stack([array.real, array.imag], axis=-1) if np.iscomplexobj(array) else array).tolist()


def _intensity(part: Intensity) -> Document:
    values = {key: plain(getattr(part, key)) for key in ("elastic", "inelastic", "spectrum")}
    return {**values, "exponent": part.exponent} | {key: float(getattr(part, key)) for key in ERRORS}


def identity(part: Contribution) -> Document:
    """What is the same at every point of a sweep."""
    return {key: getattr(part, key) for key in ("topology", "name", "kind", "weight")}


def contribution_document(part: Contribution) -> Document:
    return identity(part) | {"error": part.error} | _intensity(part)


def _totals(point: Spectrum) -> Document:
    return {kind: _intensity(getattr(point, kind)) for kind in KINDS} | {key: getattr(point, key) for key in FACTORS}


def _point(point: Spectrum) -> Document:
    return {
        **{key: plain(getattr(point, key)) for key in ("rabi", "detuning", "saturation", "error", "converged")},
        "topologies": [contribution_document(part) for part in point.topologies],
        **_totals(point),
        "orders": [{"order": order, **_totals(part)} for order, part in point.by_order.items()],
    }


def preamble(kind: str, conventions: dict[str, str], point: Spectrum | Slab) -> Document:
    """What every stored result begins with."""
    return {
        "format": kind,
        "format_version": FORMAT_VERSION,
        "diagramkit": VERSION,
        "conventions": conventions,
        **({"method": point.method} if isinstance(point, Spectrum) else {}),
        "rtol": point.rtol,
        **setup_document(point.setup),
        "nu": plain(point.nu),
    }


def header(result: Spectrum | Sweep) -> Document:
    """What a result says of itself, apart from its points."""
    first = result if isinstance(result, Spectrum) else result.points[0]
    document = preamble(SPECTRUM if result is first else SWEEP, CONVENTIONS, first)
    if isinstance(result, Sweep):
        document |= {"drive": result.drive, "values": list(result.values), "detuning": list(result.detuning)}
    return document


def to_document(result: Spectrum | Sweep) -> Document:
    body = _point(result) if isinstance(result, Spectrum) else {"points": [_point(p) for p in result.points]}
    return header(result) | body
