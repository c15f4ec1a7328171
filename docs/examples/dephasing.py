"""Writes dephasing-formulas.tex: how collisions, or the phase noise of the laser, lower the enhancement."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import diagramkit as dk

weak = dk.formula(order="2:3", symbol="dephasing", power=2).by_order
resonant = dk.formula(order=2, symbol="dephasing", detuning=0, spectrum=False)

print(f"In weak light two atoms have {weak[2].enhancement}")
print(f"At strong drive they have {resonant.strong_drive['enhancement']}")
for order, light in weak.items():
    print(f"A dephasing of 0.1 leaves {light.enhancement(dephasing=0.1, detuning=0):.4f} for order {order}")

figure, axes = plt.subplots(figsize=(3.3, 2.3), layout="constrained")
dephasing = np.geomspace(0.01, 100, 200)
for (order, light), line in zip(weak.items(), ("-", "--"), strict=True):
    axes.semilogx(dephasing, light.enhancement(dephasing=dephasing, detuning=0), line, label=f"{order} atoms")
axes.set(xlabel=r"$\gamma_\mathrm{d}$", ylabel=r"$\eta$ in weak resonant light")
axes.legend(frameon=False)
figure.savefig("dephasing-enhancement.pdf")

pair = weak[2]
equations = [
    pair.ladder.elastic.latex_equation(r"L_\mathrm{el}=C_\mathrm{el}"),
    pair.ladder.inelastic.latex_equation(r"L_\mathrm{inel}"),
    pair.crossed.inelastic.latex_equation(r"C_\mathrm{inel}"),
    pair.enhancement.latex_equation(r"\eta_2"),
    weak[3].enhancement.latex_equation(r"\eta_3"),
    resonant.strong_drive["enhancement"].latex_equation(r"\eta_2"),
]
assert pair.ladder.elastic == pair.crossed.elastic

PAGE = rf"""\documentclass[twocolumn]{{article}}
\usepackage[paperwidth=20cm, paperheight=12cm, margin=1cm, columnsep=8mm]{{geometry}}
\usepackage{{graphicx}}
\pagestyle{{empty}}
\raggedbottom
\begin{{document}}
\section*{{Atoms that dephase}}
The coherence of two levels decays at the rate $1 + \gamma_\mathrm{{d}}$, in units of $\gamma$. To the power $\Omega^2$,
two atoms scatter the elastic light
{equations[0]}
Even this weak light is partly inelastic,
{equations[1]} {equations[2]}
So the enhancement of two and of three atoms is below 2:
{equations[3]} {equations[4]}
For a strong resonant laser the first becomes
{equations[5]}
\begin{{center}}\includegraphics{{dephasing-enhancement}}\end{{center}}
\end{{document}}
"""
Path("dephasing-formulas.tex").write_text(PAGE, encoding="utf-8")
