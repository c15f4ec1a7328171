"""Writing a result in the format that a suffix picks."""

import json
from pathlib import Path

from diagramkit.errors import InputError
from diagramkit.export.results.datasets import require_netcdf, write_netcdf
from diagramkit.export.results.documents import to_document
from diagramkit.export.results.tables import to_csv
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output, replacing, write_text
from diagramkit.results import Result, Spectrum


def check_result_output(path: PathLike) -> tuple[Path, str]:
    target, suffix = check_output(path, (".json", ".csv", ".nc", ".png", ".svg", ".pdf"))
    if suffix == ".nc":
        require_netcdf()
    return target, suffix


def write_result(result: Result, path: PathLike) -> None:
    target, suffix = check_result_output(path)
    if suffix == ".json":
        write_text(target, json.dumps(to_document(result), allow_nan=False) + "\n")
    elif suffix == ".csv":
        if isinstance(result, Spectrum) and not len(result.nu):
            raise InputError(f"output {target}: this point has no spectrum to put in a table. Use .json.")
        write_text(target, to_csv(result))
    elif suffix == ".nc":
        with replacing(target) as draft:
            write_netcdf(result, draft)
    else:
        from diagramkit.export.figures import save_figure
        from diagramkit.export.plots import plot

        save_figure(plot(result), target, suffix)
