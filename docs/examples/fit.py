"""Fits a cloud's thickness to the cone in a CSV file, and draws fit.png: `python fit.py [FILE]`.

The default file holds SIMULATED data, from simulate.py.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import curve_fit

import diagramkit as dk

KNOWN = {"transition": "0-1", "channel": "h-perp", "radius": "0.65mm", "wavelength": "461nm", "resolution": "0.1mrad"}
THICKNESSES = [1, 2, 3, 4]

path = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("simulated-cone.csv")
mrad, measured, noise = np.loadtxt(path, delimiter=",", unpack=True)

# The cone is smooth in the thickness, so a few clouds and a spline serve every step of the fit.
angles = [f"{abs(angle)}mrad" for angle in mrad]
clouds = dk.sweep(shape="cloud", thickness=THICKNESSES, saturation=0, angle=angles, **KNOWN)
cone = CubicSpline(THICKNESSES, [cloud.cone.enhancement for cloud in clouds.points])

(thickness,), ((variance,),) = curve_fit(
    lambda _, thickness: cone(thickness),
    mrad,
    measured,
    sigma=noise,
    absolute_sigma=True,
    bounds=(min(THICKNESSES), max(THICKNESSES)),
)

# One more cloud checks the spline. The model's error is the most that its own error and the spline's can move the fit.
best = dk.cloud(thickness, saturation=0, angle=angles, **KNOWN)
doubt = best.cone.enhancement_error + abs(best.cone.enhancement - cone(thickness))
model_error = variance * np.sum(abs(cone(thickness, 1)) * doubt / noise**2)
residuals = (measured - best.cone.enhancement) / noise

result = f"thickness {thickness:.2f} ± {variance**0.5:.2f} (noise) ± {model_error:.2f} (model)"
print(result)
print(f"χ² = {residuals @ residuals:.0f} for {len(mrad) - 1} degrees of freedom")

figure, (top, bottom) = plt.subplots(2, sharex=True, height_ratios=(3, 1), figsize=(7, 5), layout="constrained")
top.errorbar(mrad, measured, noise, fmt=".", color="black", linewidth=0.8, label=path.name)
top.plot(mrad, best.cone.enhancement, label="fit")
top.set(title=result, ylabel="enhancement $1 + C/L$")
top.legend(frameon=False)
bottom.axhline(0)
bottom.plot(mrad, residuals, ".", color="black")
bottom.set(xlabel=r"angle $\theta$ (mrad)", ylabel="residual / error")
figure.savefig("fit.png", dpi=110)
