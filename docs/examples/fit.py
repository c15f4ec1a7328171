"""Fits a cloud's thickness to the cone in a table, and draws fit.png: `python fit.py [FILE]`.

The default file holds SIMULATED data, from simulate.py.
"""

import sys
from pathlib import Path

import diagramkit as dk

KNOWN = {"transition": "0-1", "channel": "h-perp", "radius": "0.65mm", "wavelength": "461nm", "resolution": "0.1mrad"}

table = sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("simulated-cone.csv")
fit = dk.fit(table, free="thickness", **KNOWN, output="fit.png")
print(f"thickness {fit.parameters['thickness']}")
print(f"χ² = {fit.chi_squared:.0f} for {fit.degrees_of_freedom} degrees of freedom")
