"""This module brings a stored catalog to the newest format version. No other module knows of the older ones.

A catalog may be too large to hold as JSON data. So the steps get its header, in which the key `RECORDS` holds a
function that starts a pass through the rest of the file.
"""

from collections.abc import Callable, Iterator
from typing import Any

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.integrand import polarised
from diagramkit.combiner.packed.diagram import PackedDiagram
from diagramkit.combiner.rules import NO_CLOSED_LOOP
from diagramkit.errors import InputError, rounded
from diagramkit.export.catalog.omissions import of_a_selection
from diagramkit.export.catalog.schema import PhysicsRecord, ProductRecord
from diagramkit.export.model import polarisations_of
from diagramkit.files.records import named, validated
from diagramkit.files.upgrades import Document, Step
from diagramkit.graph.diagram import Product
from diagramkit.graph.notation import parse_topology
from diagramkit.physics.setup import Setup

Records = Callable[[], Iterator[tuple[str, Any]]]
"""Such a function yields the place in the file and the data of each diagram, and at last those of the count."""
RECORDS = "the records after the header"


def _add_real_atoms(catalog: Document) -> Document:
    """Version 1 knew only two-level atoms."""
    return _with_null_physics(catalog, "transition", "channel", "larmor", "link", "linewidth")


def _add_omissions(catalog: Document) -> Document:
    """Version 2 did not say how its diagrams were chosen, so they are compared with all that its topologies have."""
    held = {True: 0, False: 0}
    for _, record in catalog[RECORDS]():
        if isinstance(record, dict) and isinstance(record.get("allowed"), bool):
            held[record["allowed"]] += int(record["symmetry_factor"]) if catalog["merged"] else 1
    products = [Product(parse_topology(product["topology"])) for product in catalog["products"]]
    counts = [count_product(product) for product in products]
    allowed, forbidden = sum(count.allowed for count in counts), sum(count.forbidden for count in counts)

    left_out = list(of_a_selection(products, with_forbidden=held[False] > 0))
    if held[True] < allowed:
        left_out.append(f"{rounded(allowed - held[True])} of the {rounded(allowed)} allowed diagrams")
    if 0 < held[False] < forbidden:
        left_out.append(f"{rounded(forbidden - held[False])} of the {rounded(forbidden)} forbidden diagrams")
    return {"left_out": left_out, "ranking": None} | catalog


def _add_schemes(catalog: Document) -> Document:
    """Version 3 knew no level schemes."""
    return _with_null_physics(catalog, "scheme")


def _drop_what_does_not_hold(catalog: Document) -> Document:
    """Version 4 could rank several orders together, and gave pumped atoms the leading powers of the paper's atom."""
    if len({parse_topology(product["topology"]).order for product in catalog["products"]}) > 1:
        catalog = catalog | {"ranking": None}
    if not catalog["physics"] or not Setup.checked(catalog["physics"]["transition"]).atom.degenerate:
        return catalog

    def without_leading_powers() -> Iterator[tuple[str, Any]]:
        for place, record in catalog[RECORDS]():
            if isinstance(record, dict) and "leading_power" in record:
                yield place, record | {"leading_power": None}
            else:
                yield place, record

    return catalog | {RECORDS: without_leading_powers}


def _add_species(catalog: Document) -> Document:
    """Version 5 knew no species."""
    return _with_null_physics(catalog, "atom", "closed_line", "field_direction", "populations")


def _add_rules(catalog: Document) -> Document:
    """Version 6 knew only the rule against closed loops."""

    def with_their_rule() -> Iterator[tuple[str, Any]]:
        for place, record in catalog[RECORDS]():
            if isinstance(record, dict) and "allowed" in record:
                yield place, {"forbidden_by": None if record["allowed"] else NO_CLOSED_LOOP} | record
            else:
                yield place, record

    rules = [{"name": NO_CLOSED_LOOP, "kind": "paper", "pattern": None}]
    return {"rules": rules} | catalog | {RECORDS: with_their_rule}


def _add_polarisations(catalog: Document) -> Document:
    """Version 7 wrote the integrands of real atoms as those of two-level ones.

    Only that very text is replaced. Any other entry stays as it is, so that an edit is still reported.
    """
    if catalog["physics"] is None:
        return catalog
    physics = validated(PhysicsRecord, catalog["physics"], "physics")
    with named("physics"):
        polarisations = polarisations_of(physics.restored())
    if polarisations is None:
        return catalog
    stored = [validated(ProductRecord, record, "products") for record in catalog["products"]]
    products = {record.topology: record.restored() for record in stored}

    def with_indices(record: Any) -> Any:
        try:
            scalar = PackedDiagram(products[record["topology"]], tuple(record["terms"])).integrand
        except (InputError, KeyError, TypeError):
            return record
        if scalar is None or (record.get("integrand"), record.get("latex")) != (scalar.text, scalar.latex):
            return record
        integrand = polarised(scalar, polarisations)
        return record | {"integrand": integrand.text, "latex": integrand.latex}

    return catalog | {RECORDS: lambda: ((place, with_indices(record)) for place, record in catalog[RECORDS]())}


def _with_null_physics(catalog: Document, *keys: str) -> Document:
    """Give these keys to the physics of a catalog that has values."""
    if catalog["physics"] is None:
        return catalog
    return catalog | {"physics": dict.fromkeys(keys) | catalog["physics"]}


STEPS: dict[int, Step] = {
    1: _add_real_atoms,
    2: _add_omissions,
    3: _add_schemes,
    4: _drop_what_does_not_hold,
    5: _add_species,
    6: _add_rules,
    7: _add_polarisations,
}
"""Each step leads from its version to the next."""
