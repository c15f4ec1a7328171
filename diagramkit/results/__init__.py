"""The records that users get, and the list of their kinds."""

from typing import Any

from diagramkit.results.clouds import CLOUD, Cloud, CloudSweep
from diagramkit.results.grids import Grid
from diagramkit.results.intensities import Contribution, Intensity, OrderTotal, Value
from diagramkit.results.kinds import ResultKind
from diagramkit.results.slabs import SLAB, Slab, SlabSweep
from diagramkit.results.spectra import Spectrum
from diagramkit.results.sweeps import SPECTRUM, Sweep

__all__ = [
    "Cloud",
    "CloudSweep",
    "Contribution",
    "Intensity",
    "OrderTotal",
    "Slab",
    "SlabSweep",
    "Spectrum",
    "Sweep",
    "Value",
]

KINDS = (SPECTRUM, SLAB, CLOUD)
FORMATS = {name: kind for kind in KINDS for name in kind.formats}

Result = Spectrum | Sweep | Slab | SlabSweep | Cloud | CloudSweep
"""What can be stored and plotted."""


def kind_of(result: object) -> ResultKind:
    return next(kind for kind in KINDS if isinstance(result, kind.point | kind.sweep))


def points_of(result: object) -> tuple[Any, ...]:
    return result.points if isinstance(result, Grid) else (result,)
