"""Writing a fit in the format that a suffix picks."""

import json
from pathlib import Path

from diagramkit.export.escaping import csv_cell
from diagramkit.export.fits.documents import columns_of, to_document
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output, write_text
from diagramkit.results.fits import ONE_STANDARD_ERROR, Fit


def check_fit_output(path: PathLike) -> tuple[Path, str]:
    return check_output(path, (".json", ".csv", ".png", ".svg", ".pdf"))


def write_fit(fit: Fit, path: PathLike) -> None:
    target, suffix = check_fit_output(path)
    if suffix == ".json":
        write_text(target, json.dumps(to_document(fit), allow_nan=False) + "\n")
    elif suffix == ".csv":
        write_text(target, _table(fit))
    else:
        from diagramkit.export.figures import save_figure
        from diagramkit.export.plots.fits import plot

        save_figure(plot(fit), target, suffix)


def _table(fit: Fit) -> str:
    """The data, the model and the residuals, below the results as comments. It can be fitted again."""
    if fit.noise_estimated:
        quality = f"noise: estimated from the residuals with {fit.degrees_of_freedom} degrees of freedom"
    else:
        quality = f"chi squared: {fit.chi_squared:.1f} for {fit.degrees_of_freedom} degrees of freedom"
    known = [f"source: {fit.source}"] if fit.source else []
    known.append(f"known: {fit.description}")
    remarks = [*(f"note: {note}" for note in fit.notes), *(f"warning: {warning}" for warning in fit.warnings)]
    results = []
    for name, estimate in fit.parameters.items():
        value, error, *_, unit = estimate.written()
        results.append(f"{_in_one_cell(name)}: {value} ± {error} {_in_one_cell(unit)}".rstrip())
    results += [f"errors: {ONE_STANDARD_ERROR}", quality]
    comments = [*map(_in_one_cell, known), *results, *map(_in_one_cell, remarks)]
    _, *names = columns = columns_of(fit)
    header = ",".join([f"angle ({_in_one_cell(fit.unit)})", *names])
    rows = (",".join(map(repr, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join([*(f"# {comment}" for comment in comments), header, *rows]) + "\n"


def _in_one_cell(text: str) -> str:
    """Without what would start a new cell or row, which a spreadsheet might take for a formula."""
    return csv_cell(" ".join("".join(c if c.isprintable() and c not in ',;"' else " " for c in text).split()))
