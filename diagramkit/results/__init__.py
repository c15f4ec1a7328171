"""This package has the records that users get, and beside each stored one the declaration of its quantities."""

from typing import Any

from diagramkit.results.clouds import CLOUD, Cloud, CloudSweep
from diagramkit.results.common import number_of_a_scheme
from diagramkit.results.fits import FIT, Fit
from diagramkit.results.grids import Grid
from diagramkit.results.intensities import Contribution, Intensity, OrderTotal, Value
from diagramkit.results.kinds import Quantity, ResultKind
from diagramkit.results.slabs import SLAB, Slab, SlabSweep
from diagramkit.results.spectra import Spectrum
from diagramkit.results.sweeps import SPECTRUM, Sweep

__all__ = [
    "Cloud",
    "CloudSweep",
    "Contribution",
    "Fit",
    "Intensity",
    "OrderTotal",
    "Slab",
    "SlabSweep",
    "Spectrum",
    "Sweep",
    "Value",
]

KINDS = (SPECTRUM, SLAB, CLOUD, FIT)
FORMATS = {name: kind for kind in KINDS for name in kind.formats}

Result = Spectrum | Sweep | Slab | SlabSweep | Cloud | CloudSweep
"""A result is computed light, at one setting or on a grid of them."""


def kind_of(result: object) -> ResultKind:
    """Return the declaration of a result, of a sweep or of a fit."""
    first = points_of(result)[0]
    return next(kind for kind in KINDS if isinstance(first, kind.point))


def points_of(result: object) -> tuple[Any, ...]:
    """Return the points of a sweep, or a single result as the only point."""
    return result.points if isinstance(result, Grid) else (result,)


def varied_in(result: object) -> dict[str, tuple[float, ...]]:
    """Return the numbers of a scheme that are axes of a sweep, with their values."""
    if isinstance(result, Grid) and result.scheme:
        return {name: values for name, values in result.swept if name in result.scheme.parameters}
    return {}


def quantity_in(result: object, name: str) -> Quantity:
    """Return the quantity of this name, which may also be a number of a scheme that a sweep varies."""
    if name in varied_in(result):
        return number_of_a_scheme(name)
    return kind_of(result).quantity(name)
