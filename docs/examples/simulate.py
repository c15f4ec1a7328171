"""Writes simulated-cone.csv for fit.py: a computed cone with Gaussian noise. Nothing in it was measured."""

import numpy as np

import diagramkit as dk

KNOWN = {"transition": "0-1", "channel": "h-perp", "radius": "0.65mm", "wavelength": "461nm", "resolution": "0.1mrad"}
THICKNESS, NOISE = 2.6, 0.01

mrad = np.linspace(0, 1, 41)
cloud = dk.cloud(THICKNESS, saturation=0, angle=[f"{angle}mrad" for angle in mrad], **KNOWN)
noisy = np.random.default_rng(0).normal(cloud.cone.enhancement, NOISE)
np.savetxt(
    "simulated-cone.csv",
    np.column_stack([mrad, noisy, np.full_like(mrad, NOISE)]),
    fmt="%.4f",
    delimiter=",",
    header=f"SIMULATED by simulate.py for a thickness of {THICKNESS}, not measured\nangle in mrad,enhancement,error",
)
