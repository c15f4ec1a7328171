"""These functions save and load catalogs, formulas, results and fits."""

from collections.abc import Callable

from diagramkit.errors import InputError, quoted
from diagramkit.export.catalog.contents import Catalog
from diagramkit.export.catalog.decoding import catalog_from_document, catalog_from_lines
from diagramkit.export.catalog.encoding import FORMAT
from diagramkit.export.catalog.files import write_catalog
from diagramkit.export.catalog.latex import LatexForm
from diagramkit.export.formulas import documents as formulas
from diagramkit.export.formulas.files import write_formulas
from diagramkit.export.results.files import CODECS, read_result, write_result
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import PathLike, as_path
from diagramkit.files.upgrades import Document
from diagramkit.formulas.records import Derived
from diagramkit.parsing.arguments import Outputs, paths
from diagramkit.results import Fit, Result


@guarding_files
def save(item: Catalog | Result | Derived | Fit, output: Outputs, *, fragment: bool = False) -> None:
    """Write a catalog, formulas or a result in the format of the suffix. A failure leaves an earlier file whole.

    Args:
        item: A Catalog, formulas, a Spectrum, a Slab, a Cloud, a sweep of these three, or a Fit.
        output: A path or a list of paths. A catalog takes .json, .jsonl (both also .gz), .csv, .graphml, .tex,
            .html, .py and .wl. A result or a fit takes .json, .csv, .nc, and for a plot .png, .svg and .pdf.
            Formulas take .txt, .tex and .json.
        fragment: Write the .tex of a catalog or of formulas for a column of your own article, and not as a document.

    Returns:
        None.

    Example:
        >>> dk.save(dk.spectrum(1, rabi=5), ["mollow.csv", "mollow.svg"])
    """
    if isinstance(item, Catalog):
        for path in paths(output):
            write_catalog(item, path, latex=LatexForm(fragment))
    elif isinstance(item, Result | Fit):
        for path in paths(output):
            write_result(item, path)
    elif isinstance(item, Derived):
        for path in paths(output):
            write_formulas(item, path, fragment=fragment)
    else:
        raise InputError(
            f"item: a Catalog, formulas, a Spectrum, a Slab, a Cloud, a sweep or a Fit is needed, got {quoted(item)}."
        )


def load(path: PathLike) -> Catalog | Result | Derived | Fit:
    """Read a stored catalog, formulas or a result.

    Args:
        path: A catalog as .json or .jsonl, also gzipped, a result as .json, .csv or .nc, a fit as .json or
            .nc, or formulas as .json.

    Returns:
        The Catalog, formulas, Spectrum, Slab, Cloud, sweep or Fit that the file holds.

    Example:
        >>> light = dk.spectrum(1, rabi=5, output="mollow.csv")
        >>> dk.load("mollow.csv") == light
        True
    """
    path = as_path(path)
    name = path.name.lower().removesuffix(".gz")
    if name.endswith(".jsonl"):
        return catalog_from_lines(path)
    others: dict[str, Callable[[Document, str], Catalog | Derived]] = {
        FORMAT: catalog_from_document,
        formulas.FORMAT: formulas.from_document,
    }
    for suffix in CODECS:
        if name.endswith(suffix):
            return read_result(path, suffix, others)
    raise InputError(
        f"{path}: catalogs load from .json and .jsonl, also gzipped, formulas from .json, fits from .json and .nc, "
        "and results from .json, .csv and .nc."
    )
