"""Draws strontium.png from the sweep that `make prediction` stores beside it."""

from pathlib import Path

import numpy as np

import diagramkit as dk
from diagramkit.export.figures import house_style, new_figure, save_figure

HERE = Path(__file__).parent

cloud = dk.load(HERE / "strontium.json")
saturation = np.linspace(0.01, 2, 40)
pair = dk.sweep(2, transition="0-1", channel="h-par", saturation=saturation, detuning=cloud.detuning)

with house_style():
    figure = new_figure(6.4, 4.2)
    axes = figure.subplots()
    for k, detuning in enumerate(cloud.detuning):
        name, colour = rf"$\delta = {detuning:g}\,\gamma$", f"C{k}"
        factors, errors = cloud.enhancement[0, :, k], cloud.enhancement_error[0, :, k]
        axes.errorbar(cloud.values, factors, errors, color=colour, marker="o", capsize=2, label=f"cloud, {name}")
        axes.plot(saturation, pair.enhancement[:, k], color=colour, linestyle="--", label=f"two atoms, {name}")
    axes.set(xlabel="saturation $s$", ylabel="enhancement $1 + C/L$", xlim=(-0.03, 2.03), ylim=(1, 2.03))
    axes.set_title(f"Strontium (0-1) in h-par: a round cloud of thickness {cloud.thickness[0]:g}")
    axes.legend(loc="lower left", ncols=2)
save_figure(figure, HERE / "strontium.png", ".png")
