"""Saving and loading catalogs, formulas and results."""

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.export.catalog.contents import Catalog
from diagramkit.export.catalog.decoding import catalog_from_document, catalog_from_lines
from diagramkit.export.catalog.encoding import FORMAT
from diagramkit.export.catalog.files import write_catalog
from diagramkit.export.fits import documents as fits
from diagramkit.export.fits.files import write_fit
from diagramkit.export.formulas import documents as formulas
from diagramkit.export.formulas.files import write_formulas
from diagramkit.export.results.datasets import read_netcdf
from diagramkit.export.results.documents import from_document
from diagramkit.export.results.files import write_result
from diagramkit.export.results.tables import from_csv
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import MAX_DOCUMENT_BYTES, PathLike, as_path, read_text
from diagramkit.files.records import parse_json
from diagramkit.formulas.records import Derived
from diagramkit.parsing.arguments import Outputs, paths
from diagramkit.results import FORMATS, Result
from diagramkit.results.fits import Fit


@guarding_files
def save(item: Catalog | Result | Derived | Fit, output: Outputs, *, fragment: bool = False) -> None:
    """Write a catalog, formulas or a result in the format of the suffix. A failure leaves an earlier file whole.

    Args:
        item: A Catalog, formulas, a Spectrum, a Slab, a Cloud, a sweep of these three, or a Fit.
        output: A path or a list of paths. A catalog takes .json, .jsonl (both also .gz), .csv, .graphml, .tex,
            .html, .py and .wl. A result takes .json, .csv, .nc, and for a plot .png, .svg and .pdf.
            Formulas take .txt, .tex and .json, and a fit takes what a result does but .nc.
        fragment: Write the .tex of a catalog or of formulas for a column of your own article, and not as a document.

    Returns:
        None.

    Example:
        >>> dk.save(dk.spectrum(1, rabi=5), ["mollow.csv", "mollow.svg"])
    """
    if isinstance(item, Catalog):
        for path in paths(output):
            write_catalog(item, path, fragment=fragment)
    elif isinstance(item, Result):
        for path in paths(output):
            write_result(item, path)
    elif isinstance(item, Derived):
        for path in paths(output):
            write_formulas(item, path, fragment=fragment)
    elif isinstance(item, Fit):
        for path in paths(output):
            write_fit(item, path)
    else:
        raise InputError(
            f"item: a Catalog, formulas, a Spectrum, a Slab, a Cloud, a sweep or a Fit is needed, got {quoted(item)}."
        )


def load(path: PathLike) -> Catalog | Result | Derived | Fit:
    """Read a stored catalog, formulas or a result.

    Args:
        path: A catalog as .json or .jsonl, also gzipped, a result as .json, .csv or .nc, or formulas or a fit
            as .json.

    Returns:
        The Catalog, formulas, Spectrum, Slab, Cloud, sweep or Fit that the file holds.

    Example:
        >>> light = dk.spectrum(1, rabi=5, output="mollow.csv")
        >>> dk.load("mollow.csv") == light
        True
    """
    path = as_path(path)
    name, source = path.name.lower().removesuffix(".gz"), str(path)
    if name.endswith(".jsonl"):
        return catalog_from_lines(path)
    if name.endswith(".nc"):
        return read_netcdf(path)
    if name.endswith(".csv"):
        return from_csv(read_text(path, MAX_DOCUMENT_BYTES), source)
    if not name.endswith(".json"):
        raise InputError(
            f"{path}: catalogs load from .json and .jsonl, also gzipped, formulas and fits from .json, "
            "and results from .json, .csv and .nc."
        )
    document = parse_json(read_text(path, MAX_DOCUMENT_BYTES), source)
    kind = document.get("format") if isinstance(document, dict) else None
    if kind not in (kinds := (FORMAT, *FORMATS, formulas.FORMAT, fits.FORMAT)):
        hint = did_you_mean(str(kind), kinds)
        raise InputError(f"{path}: format: one of {', '.join(kinds)} is needed, got {quoted(kind)}.{hint}")
    if kind == fits.FORMAT:
        return fits.from_document(document, source)
    if kind == formulas.FORMAT:
        return formulas.from_document(document, source)
    return catalog_from_document(document, source) if kind == FORMAT else from_document(document, source)
