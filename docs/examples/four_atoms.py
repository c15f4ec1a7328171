"""Writes four-atoms.tex: what the paper's section on small Rabi frequencies would say of four atoms."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import sympy

import diagramkit as dk

light = dk.formula(order=4, power=4)
rabi, detuning, nu = sympy.symbols("rabi detuning nu")

factor = light.inelastic_enhancement.to_sympy()
on_resonance = factor.subs(detuning, 0)
edge = max(sympy.real_roots(sympy.numer(sympy.together(factor - 2)))).n(8)
print(f"L_el = {light.ladder.elastic}\nC_el = {light.crossed.elastic}")
print(f"The inelastic enhancement is {on_resonance} on resonance, and above 2 for |detuning| < {edge:.3f}")

figure, axes = plt.subplots(figsize=(3.3, 2.3), layout="constrained")
grid = np.linspace(-3, 3, 301)
for part, line in ((light.ladder, "-"), (light.crossed, "--")):
    spectrum = sympy.lambdify((rabi, detuning, nu), part.spectrum.to_sympy())
    axes.plot(grid, spectrum(1, 0, grid), line, label=part.kind)
axes.set(xlabel=r"$\nu$", ylabel=r"spectrum$/\Omega^4$ at $\delta = 0$")
axes.legend(frameon=False)
figure.savefig("four-spectra.pdf")

equations = {}
for letter, part in (("L", light.ladder), ("C", light.crossed)):
    equations[letter, "elastic"] = part.elastic.latex_equation(letter + r"_\mathrm{el}")
    equations[letter, "spectrum"] = part.spectrum.latex_equation(letter + r"_\mathrm{inel}(\nu)")
    equations[letter, "inelastic"] = part.inelastic.latex_equation(letter + r"_\mathrm{inel}")
enhancement = light.inelastic_enhancement.latex_equation(r"\eta")

PAGE = rf"""\documentclass[twocolumn]{{article}}
\usepackage[paperwidth=20cm, paperheight=14.5cm, margin=1cm, columnsep=8mm]{{geometry}}
\usepackage{{graphicx}}
\pagestyle{{empty}}
\raggedbottom
\begin{{document}}
\section*{{Four atoms in weak light}}
Frequencies are in units of $\gamma$. Up to $\Omega^4$, the elastic intensities are
{equations["L", "elastic"]} {equations["C", "elastic"]}
and the inelastic spectra are
{equations["L", "spectrum"]} {equations["C", "spectrum"]}
Their integrals over $\nu$,
{equations["L", "inelastic"]} {equations["C", "inelastic"]}
give the enhancement of the inelastic light,
{enhancement}
It is ${sympy.latex(on_resonance)}$ on resonance, and exceeds 2 for $|\delta| < {edge:.3f}$.
\begin{{center}}\includegraphics{{four-spectra}}\end{{center}}
\end{{document}}
"""
Path("four-atoms.tex").write_text(PAGE, encoding="utf-8")
