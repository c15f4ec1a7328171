"""Draws transparency.png: double and triple scattering by Λ atoms, across a window of induced transparency."""

import matplotlib.pyplot as plt
import numpy as np

import diagramkit as dk

CONTROL = [0.5, 1, 2]
DETUNING = 2 * np.sinh(np.linspace(-3, 3, 41)) / np.sinh(3)  # Dense at the centre of the window.

scan = dk.sweep("1:3", scheme="lambda", rabi=0.05, detuning=DETUNING, vary={"control.rabi": CONTROL})
single, double, triple = scan.by_order.values()
curves = {
    "light scattered once": single.ladder.elastic + single.ladder.inelastic,
    "enhancement, double scattering": double.enhancement,
    "enhancement, triple scattering": triple.enhancement,
}

figure, panels = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
for axes, (title, values) in zip(panels, curves.items(), strict=True):
    for control, curve in zip(CONTROL, values[:, 0], strict=True):  # The axes are control.rabi, rabi and detuning.
        axes.plot(DETUNING, curve, label=rf"$\Omega_c/\gamma$ = {control}")
    axes.set(title=title, xlabel=r"probe detuning $\delta/\gamma$")
panels[-1].legend()
figure.savefig("transparency.png", dpi=110)

print(f"{'control':>7}{'detuning':>10}{'double':>8}{'triple':>8}")
for row, control in enumerate(CONTROL):
    for column in (len(DETUNING) // 2, -1):
        factors = (order.enhancement[row, 0, column] for order in (double, triple))
        print(f"{control:>7}{DETUNING[column]:>10.0f}" + "".join(f"{factor:>8.3f}" for factor in factors))
