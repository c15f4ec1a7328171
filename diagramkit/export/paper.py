"""This module writes the tables and plots of Shatokhin and Wellens, arXiv:1208.2172, from computed results."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from diagramkit.combiner.counting import Count
from diagramkit.combiner.diagram import Diagram
from diagramkit.export.figures import house_style, new_figure, save_figure
from diagramkit.export.model import model_of
from diagramkit.export.plots.parts import LINES, dress, footnote
from diagramkit.export.plots.units import Unit
from diagramkit.export.results.files import write_result
from diagramkit.export.results.tables import csv_text
from diagramkit.files.writing import write_text
from diagramkit.results import Spectrum, Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CROSSED_PARTS: dict[str, dict[str, Any]] = {
    "crossed-1": {"color": "C2", "linestyle": "-.", "label": "crossed, type 1"},
    "crossed-2": {"color": "C3", "linestyle": ":", "label": "crossed, type 2"},
}


@house_style()
def write_paper(
    folder: Path,
    counts: Sequence[Count],
    forbidden: Sequence[Diagram],
    weak: Spectrum,
    elastic: Sweep,
    panels: Sequence[Spectrum],
) -> list[Path]:
    """Write the counts, the forbidden diagrams, and Figs. 20 to 22 with their data. Return the paths of the files."""
    tables = {
        "counts.csv": [asdict(count) for count in counts],
        "forbidden.csv": [{"name": d.product.name, "topology": d.topology, "label": d.label} for d in forbidden],
    }
    results: dict[str, Spectrum | Sweep] = {"weak-field-spectra.csv": weak, "elastic-intensities.csv": elastic}
    results |= {f"inelastic-spectra-rabi-{panel.rabi:g}.csv": panel for panel in panels}
    figures = {
        "weak-field-spectra": _weak_field(weak),
        "elastic-intensities": _elastic(elastic),
        "inelastic-spectra": _six_panels(panels),
    }
    for figure in figures.values():
        footnote(figure, [f"triple scattering, {model_of(weak)}"])
    pictures = [(name, suffix) for name in figures for suffix in (".png", ".pdf")]
    for name, rows in tables.items():
        write_text(folder / name, csv_text({}, rows))
    for name, result in results.items():
        write_result(result, folder / name)
    for name, suffix in pictures:
        save_figure(figures[name], folder / (name + suffix), suffix)
    return [folder / name for name in (*tables, *results, *map("".join, pictures))]


def _spectra(axes: "Axes", result: Spectrum, title: str) -> None:
    for kind, line in LINES.items():
        axes.plot(result.nu, getattr(result, kind).spectrum, linestyle=line, label=kind)
    dress(axes, Unit(result).label("nu"), title=title)


def _weak_field(result: Spectrum) -> "Figure":
    """Plot the inelastic spectra at weak drive, as in Fig. 20."""
    figure = new_figure(5.5, 3.8)
    axes = figure.subplots()
    _spectra(axes, result, f"{Unit(result).equation('rabi', result.rabi)}, on resonance")
    axes.set_ylabel("inelastic spectrum")
    axes.legend()
    return figure


def _elastic(result: Sweep) -> "Figure":
    """Plot the elastic intensities against the Rabi frequency, as in Fig. 21."""
    figure = new_figure(9, 3.6)
    totals, parts = figure.subplots(1, 2)
    for kind, line in LINES.items():
        totals.plot(result.values, [getattr(p, kind).elastic for p in result.points], linestyle=line, label=kind)
    for name, style in _CROSSED_PARTS.items():
        values = [part.elastic for point in result.points for part in point.topologies if part.name == name]
        parts.plot(result.values, values, **style)
    for axes in (totals, parts):
        dress(axes, Unit(result).label("rabi"), "elastic intensity")
        axes.legend()
    return figure


def _six_panels(results: Sequence[Spectrum]) -> "Figure":
    """Plot the inelastic spectra at six Rabi frequencies, as in Fig. 22.

    Each panel has its two crossed parts in a strip below it, where an inset would hide the curves.
    """
    figure = new_figure(11, 7.6)
    grid = figure.subplots(4, 3, height_ratios=(2, 1, 2, 1))
    for k, result in enumerate(results):
        row, column = divmod(k, 3)
        main, strip = grid[2 * row : 2 * row + 2, column]
        _spectra(main, result, f"({'abcdef'[k]})  {Unit(result).equation('rabi', result.rabi)}")
        for part in result.topologies:
            if part.name in _CROSSED_PARTS:
                strip.plot(result.nu, part.spectrum, **_CROSSED_PARTS[part.name])
        dress(strip, Unit(result).label("nu"), "crossed parts" if column == 0 else "")
        main.set(xlabel="", ylabel="inelastic spectrum" if column == 0 else "")
        main.tick_params(labelbottom=False)
    curves = [line for axes in grid[:2, 0] for line in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=curves, loc="outside upper center", ncols=4)
    return figure
