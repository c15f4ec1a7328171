"""The pickles of versions 1.0 to 1.2 look for `diagramkit.results` under this name. Nothing else imports it."""

import sys

from diagramkit import results
from diagramkit.results import clouds, intensities, media, positions, slabs, spectra, sweeps, verification

for module in (clouds, intensities, media, positions, slabs, spectra, sweeps, verification):
    sys.modules[module.__name__.replace(results.__name__, __name__)] = module
sys.modules[f"{__name__}.cloud"] = positions
sys.modules[__name__] = results
