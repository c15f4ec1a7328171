"""The records that users get. Released pickles look for them here."""

from diagramkit.evaluate.results.intensities import Contribution, Intensity, Value
from diagramkit.evaluate.results.slabs import Slab, SlabSweep
from diagramkit.evaluate.results.spectra import Spectrum
from diagramkit.evaluate.results.sweeps import Sweep

__all__ = ["Contribution", "Intensity", "Result", "Slab", "SlabSweep", "Spectrum", "Sweep", "Value"]

Result = Spectrum | Sweep | Slab | SlabSweep
"""What can be stored and plotted."""
