"""The forms that each kind of result takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from diagramkit.evaluate.results import Result, Slab, SlabSweep, Spectrum, Sweep
from diagramkit.export.results import arrays, documents, table
from diagramkit.export.results.slabs import arrays as slab_arrays
from diagramkit.export.results.slabs import documents as slab_documents
from diagramkit.export.results.slabs import table as slab_table


class Kind(NamedTuple):
    to_document: Callable[[Any], documents.Document]
    to_csv: Callable[[Any], str]
    to_xarray: Callable[[Any], Any]
    to_pandas: Callable[[Any], Any]
    suffixes: tuple[str, ...] = (".json", ".csv", ".nc", ".png", ".svg", ".pdf")


_SPECTRA = Kind(documents.to_document, table.to_csv, arrays.to_xarray, arrays.to_pandas)
_SLABS = Kind(slab_documents.to_document, slab_table.to_csv, slab_arrays.to_xarray, slab_arrays.to_pandas)
KINDS: dict[type, Kind] = {
    Spectrum: _SPECTRA._replace(suffixes=tuple(suffix for suffix in _SPECTRA.suffixes if suffix != ".nc")),
    Sweep: _SPECTRA,
    Slab: _SLABS,
    SlabSweep: _SLABS,
}


def to_document(result: Result) -> documents.Document:
    return KINDS[type(result)].to_document(result)


def to_xarray(result: Result) -> Any:
    return KINDS[type(result)].to_xarray(result)


def to_pandas(result: Result) -> Any:
    return KINDS[type(result)].to_pandas(result)
