"""The picture of the totals against the order: `python docs/pictures/totals.py`, in a few minutes."""

from pathlib import Path

import numpy as np
from matplotlib.lines import Line2D

import diagramkit as dk
from diagramkit.export.figures import house_style, new_figure, save_figure

sweep = dk.sweep("1:8", totals=True, rabi=[0.1, 0.5, 1.3, 4])

with house_style():
    figure = new_figure(8, 3.9)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, kind in zip(panels, ("ladder", "crossed"), strict=True):
        for k, point in enumerate(sweep.points):
            totals = [total for total in point.totals if total.kind == kind]
            orders, light = np.transpose([(total.order, total.elastic + total.inelastic) for total in totals])
            axes.semilogy(orders, abs(light), color=f"C{k}", label=rf"$\Omega = {point.rabi:g}\,\gamma$")
            axes.scatter(orders, abs(light), c=[f"C{k}" if x > 0 else "white" for x in light], ec=f"C{k}", zorder=3)
        axes.set(title=kind, xlabel="order $N$", xticks=range(1, 9), xlim=(0.7, 8.3))
    panels[0].set_ylabel("size of the total, elastic plus inelastic")
    signs = {"positive": "black", "negative": "white"}
    dots = [Line2D([], [], color="black", ls="", marker="o", mfc=face, label=sign) for sign, face in signs.items()]
    figure.legend(handles=[*panels[0].get_lines(), *dots], loc="outside lower center", ncols=6, columnspacing=1)
save_figure(figure, Path(__file__).with_name("totals.png"), ".png")
