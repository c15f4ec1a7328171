"""Opening a stored catalog or result, by its suffix and by what it says it is."""

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.export.catalog.contents import Catalog
from diagramkit.export.catalog.decoding import catalog_from_document, catalog_from_lines
from diagramkit.export.catalog.encoding import FORMAT
from diagramkit.export.results.datasets import read_netcdf
from diagramkit.export.results.documents import from_document
from diagramkit.export.results.tables import from_csv
from diagramkit.files.reading import MAX_DOCUMENT_BYTES, PathLike, as_path, read_lines, read_text
from diagramkit.files.records import parse_json
from diagramkit.results import FORMATS, Result


def load_file(given: PathLike) -> Catalog | Result:
    path = as_path(given)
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
