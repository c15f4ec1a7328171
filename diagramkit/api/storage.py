"""Saving and loading catalogs and results."""

from diagramkit.api.arguments import Outputs, paths
from diagramkit.errors import InputError, quoted
from diagramkit.export.catalog.contents import Catalog
from diagramkit.export.catalog.files import write_catalog
from diagramkit.export.loading import load_file
from diagramkit.export.results.files import write_result
from diagramkit.files.reading import PathLike
from diagramkit.results import Result


def save(item: Catalog | Result, output: Outputs) -> None:
    """Write a catalog or a result in the format that the suffix picks. A failure leaves an earlier file whole.

    Args:
        item: A Catalog, a Spectrum, a Slab, a Cloud or a sweep of these.
        output: A path or a list of paths. A catalog takes .json, .jsonl (both also .gz), .csv, .graphml, .tex and
            .html. A result takes .json, .csv, .nc, and for a plot .png, .svg and .pdf.

    Returns:
        None.

    Example:
        >>> dk.save(dk.spectrum(1, rabi=5), ["mollow.csv", "mollow.svg"])
    """
    if isinstance(item, Catalog):
        for path in paths(output):
            write_catalog(item, path)
    elif isinstance(item, Result):
        for path in paths(output):
            write_result(item, path)
    else:
        raise InputError(f"item: a Catalog, a Spectrum, a Slab, a Cloud or a sweep is needed, got {quoted(item)}.")


def load(path: PathLike) -> Catalog | Result:
    """Read a stored catalog or result.

    Args:
        path: A catalog as .json or .jsonl, also gzipped, or a result as .json, .csv or .nc.

    Returns:
        The Catalog, Spectrum, Slab, Cloud or sweep that the file holds.

    Example:
        >>> light = dk.spectrum(1, rabi=5, output="mollow.csv")
        >>> dk.load("mollow.csv") == light
        True
    """
    return load_file(path)
