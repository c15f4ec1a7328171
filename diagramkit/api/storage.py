"""Saving and loading catalogs and results."""

from diagramkit.api.arguments import Outputs, paths
from diagramkit.errors import InputError, quoted
from diagramkit.evaluate.results import Spectrum, Sweep
from diagramkit.export.catalog.contents import Catalog
from diagramkit.export.catalog.files import write_catalog
from diagramkit.export.loading import load_file
from diagramkit.export.results.files import write_result
from diagramkit.files.reading import PathLike


def save(item: Catalog | Spectrum | Sweep, output: Outputs) -> None:
    """Write a catalog or a result in the format that the suffix picks. A failure leaves an earlier file whole."""
    if isinstance(item, Catalog):
        for path in paths(output):
            write_catalog(item, path)
    elif isinstance(item, Spectrum | Sweep):
        for path in paths(output):
            write_result(item, path)
    else:
        raise InputError(f"item: a Catalog, a Spectrum or a Sweep is needed, got {quoted(item)}.")


def load(path: PathLike) -> Catalog | Spectrum | Sweep:
    """A catalog from .json or .jsonl, also gzipped, or a result from .json, .csv or .nc."""
    return load_file(path)
