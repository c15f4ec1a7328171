"""Writes article.tex, with the paper's counts and the inelastic diagrams of (C)(F)(D) at weak drive."""

from pathlib import Path

import diagramkit as dk

lines = [
    r"\documentclass{article}",
    r"\usepackage{amsmath,tikz}",
    r"\pagestyle{empty}",
    r"\begin{document}",
    r"\section*{Triple scattering}",
    r"\begin{tabular}{llrrr}",
    r"topology & blocks & weight & forbidden & allowed \\ \hline",
    *(rf"{row.name} & {row.blocks} & {row.weight} & {row.forbidden} & {row.allowed} \\" for row in dk.count(order=3)),
    r"\end{tabular}",
]
for diagram in dk.diagrams(topology="crossed-1", elastic=False, max_power=4):
    picture = "".join(filter(str.isalnum, diagram.label)) + ".tikz"
    dk.draw(diagram, picture)
    lines += [
        rf"\paragraph{{Diagram {diagram.label}}}",
        rf"\begin{{center}}\resizebox{{!}}{{24mm}}{{\input{{{picture}}}}}\end{{center}}",
        diagram.integrand.latex_display,
    ]
Path("article.tex").write_text("\n".join([*lines, r"\end{document}", ""]), encoding="utf-8")
