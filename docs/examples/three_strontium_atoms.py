"""Writes strontium-formulas.tex: triple scattering by strontium in the helicity-preserving channel, in closed form."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import diagramkit as dk

STRONTIUM = {"atom": "Sr88", "channel": "h-par"}
weak = dk.formula(order=3, power=4, **STRONTIUM)
resonant = dk.formula(order="2:3", detuning=0, **STRONTIUM).by_order

print(f"In weak light the enhancement is {weak.enhancement}")
for order, light in resonant.items():
    print(f"On resonance, order {order} has {light.enhancement(s=0.1):.4f} at s = 0.1,", end=" ")
    print(f"and {light.strong_drive['enhancement']} at strong drive")

figure, axes = plt.subplots(figsize=(3.3, 2.1), layout="constrained")
saturation = np.geomspace(0.01, 100, 200)
for part, line in ((resonant[3].ladder, "-"), (resonant[3].crossed, "--")):
    axes.semilogx(saturation, 1000 * (part.elastic(s=saturation) + part.inelastic(s=saturation)), line, label=part.kind)
axes.axhline(0, color="gray", linewidth=0.5)
axes.set(xlabel="$s$", ylabel=r"all light $\times\,1000$")
axes.legend(frameon=False)
figure.savefig("strontium-light.pdf")

equations = {}
for letter, part in (("L", weak.ladder), ("C", weak.crossed)):
    equations[letter, "elastic"] = part.elastic.latex_equation(letter + r"_\mathrm{el}")
    equations[letter, "inelastic"] = part.inelastic.latex_equation(letter + r"_\mathrm{inel}")
    equations[letter, "spectrum"] = part.spectrum.latex_equation(letter + r"_\mathrm{inel}(\nu)")
enhancement = weak.enhancement.latex_equation(r"\eta")
exact = resonant[3].ladder.elastic.latex_equation(r"L_\mathrm{el}")

PAGE = rf"""\documentclass[twocolumn]{{article}}
\usepackage[paperwidth=20cm, paperheight=16cm, margin=1cm, columnsep=8mm]{{geometry}}
\usepackage{{graphicx}}
\pagestyle{{empty}}
\raggedbottom
\begin{{document}}
\section*{{Three strontium atoms}}
The channel preserves the helicity, and each link is averaged over its direction. Frequencies are in units of $\gamma$.
Up to $\Omega^4$, the intensities are
{equations["L", "elastic"]} {equations["C", "elastic"]} {equations["L", "inelastic"]} {equations["C", "inelastic"]}
with the inelastic spectra
{equations["L", "spectrum"]} {equations["C", "spectrum"]}
So the enhancement starts as
{enhancement}
On resonance and at any saturation $s$, the elastic ladder light is
{exact}
and $\eta$ tends to ${resonant[3].strong_drive["enhancement"].text}$ at strong drive.
\begin{{center}}\includegraphics{{strontium-light}}\end{{center}}
\end{{document}}
"""
Path("strontium-formulas.tex").write_text(PAGE, encoding="utf-8")
