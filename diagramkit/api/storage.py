"""Saving and loading catalogs and results."""

from diagramkit.api.arguments import Outputs, paths
from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.export.catalog.contents import Catalog
from diagramkit.export.catalog.decoding import catalog_from_document, catalog_from_lines
from diagramkit.export.catalog.encoding import FORMAT
from diagramkit.export.catalog.files import write_catalog
from diagramkit.export.results.datasets import read_netcdf
from diagramkit.export.results.documents import from_document
from diagramkit.export.results.files import write_result
from diagramkit.export.results.tables import from_csv
from diagramkit.files.reading import MAX_DOCUMENT_BYTES, PathLike, as_path, read_lines, read_text
from diagramkit.files.records import parse_json
from diagramkit.results import FORMATS, Result


def save(item: Catalog | Result, output: Outputs) -> None:
    """Write a catalog or a result in the format that the suffix picks. A failure leaves an earlier file whole.

    Args:
        item: A Catalog, a Spectrum, a Slab, a Cloud or a sweep of these.
        output: A path or a list of paths. A catalog takes .json, .jsonl (both also .gz), .csv, .graphml, .tex,
            .html, .py and .wl. A result takes .json, .csv, .nc, and for a plot .png, .svg and .pdf.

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
    path = as_path(path)
    name, source = path.name.lower().removesuffix(".gz"), str(path)
    if name.endswith(".jsonl"):
        return catalog_from_lines(read_lines(path), source)
    if name.endswith(".nc"):
        return read_netcdf(path)
    if name.endswith(".csv"):
        return from_csv(read_text(path, MAX_DOCUMENT_BYTES), source)
    if not name.endswith(".json"):
        raise InputError(
            f"{path}: catalogs load from .json and .jsonl, also gzipped, and results from .json, .csv and .nc."
        )
    document = parse_json(read_text(path, MAX_DOCUMENT_BYTES), source)
    kind = document.get("format") if isinstance(document, dict) else None
    if kind not in (kinds := (FORMAT, *FORMATS)):
        hint = did_you_mean(str(kind), kinds)
        raise InputError(f"{path}: format: one of {', '.join(kinds)} is needed, got {quoted(kind)}.{hint}")
    return catalog_from_document(document, source) if kind == FORMAT else from_document(document, source)
