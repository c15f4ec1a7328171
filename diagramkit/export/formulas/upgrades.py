"""This module brings stored formulas to the newest format version. No other module knows of the older ones."""

from diagramkit.export.formulas.schema import SumsRecord
from diagramkit.export.setups import StoredSetup
from diagramkit.files.upgrades import Document, Step


def _drop_sums_across_orders(document: Document) -> Document:
    """Version 1 added the formulas of several orders, although each lacks another power of the coupling."""
    if document.get("orders"):
        return document | dict.fromkeys(SumsRecord.model_fields)
    return document


def _mark_as_whole(document: Document) -> Document:
    """Up to version 2 the formula of a topology was the sum of all its diagrams."""
    return document | {"left_out": []}


def _name_the_atoms(document: Document) -> Document:
    """Up to version 3 all formulas were for two-level atoms."""
    return document | dict.fromkeys(StoredSetup.model_fields) | {"symbols": []}


STEPS: dict[int, Step] = {1: _drop_sums_across_orders, 2: _mark_as_whole, 3: _name_the_atoms}
"""Each step leads from its version to the next."""
