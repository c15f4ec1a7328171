"""This module brings stored formulas to the newest format version. No other module knows of the older one."""

from diagramkit.export.formulas.schema import SumsRecord
from diagramkit.files.upgrades import Document, Step


def _drop_sums_across_orders(document: Document) -> Document:
    """Version 1 added the formulas of several orders, although each lacks another power of the coupling."""
    if document.get("orders"):
        return document | dict.fromkeys(SumsRecord.model_fields)
    return document


STEPS: dict[int, Step] = {1: _drop_sums_across_orders}
"""Each step leads from its version to the next."""
