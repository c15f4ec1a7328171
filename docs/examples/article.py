"""Writes article.tex, with the paper's counts and the inelastic diagrams of (C)(F)(D) at weak drive."""

from pathlib import Path

import diagramkit as dk

dk.count(order=3, output="counts.tex")
dk.catalog(topology="crossed-1", elastic=False, max_power=4, fragment=True, output="diagrams.tex")

ARTICLE = r"""\documentclass[twocolumn]{article}
\usepackage[paperwidth=19cm, paperheight=12.5cm, margin=1cm]{geometry}
\usepackage{tikz}
\pagestyle{empty}
\raggedbottom
\begin{document}
\section*{Triple scattering}
\input{counts}
\input{diagrams}
\end{document}
"""
Path("article.tex").write_text(ARTICLE, encoding="utf-8")
