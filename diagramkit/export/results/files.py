"""These functions write and read a result, a sweep or a fit in the format that the suffix of a file picks."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.export.results.documents import Stored, read_json, write_json
from diagramkit.files.reading import PathLike
from diagramkit.files.upgrades import Document
from diagramkit.files.writing import check_output
from diagramkit.results import FORMATS, Fit, Result

Other = TypeVar("Other")


class Codec(NamedTuple):
    """A codec writes a record of any declared kind to a file, and reads such a file as a document."""

    write: Callable[[Any, Path], None]
    read: Callable[[Path], Stored]


def _json() -> Codec:
    return Codec(write_json, read_json)


def _csv() -> Codec:
    from diagramkit.export.results.table_reading import read_csv
    from diagramkit.export.results.tables import write_csv

    return Codec(write_csv, read_csv)


def _netcdf() -> Codec:
    from diagramkit.export.results.datasets import read_netcdf, require_netcdf, write_netcdf

    require_netcdf()
    return Codec(write_netcdf, read_netcdf)


CODECS = {".json": _json, ".csv": _csv, ".nc": _netcdf}
"""Each function imports its codec, so that a short calculation does not wait for the formats that it does not write."""
_PLOTS = (".png", ".svg", ".pdf")


def check_result_output(path: PathLike) -> tuple[Path, str]:
    """Return the path and its suffix, once it is known that a result or a fit can be written there."""
    target, suffix = check_output(path, (*CODECS, *_PLOTS))
    if suffix in CODECS:
        CODECS[suffix]()  # A missing extra is reported before the calculation.
    return target, suffix


def write_result(result: Result | Fit, path: PathLike) -> None:
    """Store a result, a sweep or a fit, or save its plot."""
    target, suffix = check_result_output(path)
    if suffix in CODECS:
        CODECS[suffix]().write(result, target)
        return
    from diagramkit.export import plots
    from diagramkit.export.figures import save_figure
    from diagramkit.export.plots import fits

    save_figure(fits.plot(result) if isinstance(result, Fit) else plots.plot(result), target, suffix)


def read_result(
    path: Path, suffix: str, others: Mapping[str, Callable[[Document, str], Other]]
) -> Result | Fit | Other:
    """Return the result, the sweep or the fit that a file with this suffix of `CODECS` holds.

    A file of JSON may hold something else, such as a catalog. `others` has a function for each such `format`, which is
    given the document and the name of the file.
    """
    from diagramkit.export.results.restoring import from_document

    document, rounding = CODECS[suffix]().read(path)
    name = document.get("format") if isinstance(document, dict) else None
    known = [*others, *FORMATS]
    if name not in known:
        hint = did_you_mean(str(name), known)
        raise InputError(f"{path}: format: one of {', '.join(known)} is needed, got {quoted(name)}.{hint}")
    if name in others:
        return others[name](document, str(path))
    return cast(Result | Fit, from_document(document, str(path), rounding))
