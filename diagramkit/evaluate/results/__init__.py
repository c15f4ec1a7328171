"""The records that users get, and the list of their kinds. Released pickles look for them here."""

import sys
from typing import Any

from diagramkit.evaluate.results import positions
from diagramkit.evaluate.results.clouds import CLOUD, Cloud, CloudSweep
from diagramkit.evaluate.results.grids import Grid
from diagramkit.evaluate.results.intensities import Contribution, Intensity, Value
from diagramkit.evaluate.results.kinds import Kind
from diagramkit.evaluate.results.slabs import SLAB, Slab, SlabSweep
from diagramkit.evaluate.results.spectra import Spectrum
from diagramkit.evaluate.results.sweeps import SPECTRUM, Sweep

__all__ = [
    "Cloud",
    "CloudSweep",
    "Contribution",
    "Intensity",
    "Result",
    "Slab",
    "SlabSweep",
    "Spectrum",
    "Sweep",
    "Value",
]

sys.modules[f"{__name__}.cloud"] = positions  # Its name in the pickles of versions 1.0 and 1.1.

KINDS = (SPECTRUM, SLAB, CLOUD)
FORMATS = {name: kind for kind in KINDS for name in kind.formats}

Result = Spectrum | Sweep | Slab | SlabSweep | Cloud | CloudSweep
"""What can be stored and plotted."""


def kind_of(result: object) -> Kind:
    return next(kind for kind in KINDS if isinstance(result, kind.point | kind.sweep))


def points_of(result: object) -> tuple[Any, ...]:
    return result.points if isinstance(result, Grid) else (result,)
