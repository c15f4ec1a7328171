"""This module describes a diagram as a row of a table. CSV, GraphML and pandas all take their columns from here."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from diagramkit.combiner.diagram import Diagram, integrand_of
from diagramkit.errors import from_extra
from diagramkit.export.catalog.ranking import Share, share_document
from diagramkit.export.model import polarisations_of
from diagramkit.graph.arrows import Arrow
from diagramkit.physics.setup import Setup, has_leading_powers
from diagramkit.results import Value

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

# Each column stands with its type in GraphML.
DIAGRAM_COLUMNS = {
    "label": "string",
    "topology": "string",
    "name": "string",
    "kind": "string",
    "weight": "long",
    "allowed": "boolean",
    "elastic": "boolean",
    "boxes": "long",
    "leading_power": "long",
    "symmetry_factor": "long",
    "integrand": "string",
    "latex": "string",
    "loop": "string",
    "forbidden_by": "string",
}
VALUE_COLUMNS = {"total_re": "double", "total_im": "double", "error": "double", "values": "string"}
SHARE_COLUMNS = dict.fromkeys(("contribution", "share", "running_sum", "running_share"), "double")


def column_names(*, with_values: bool, with_shares: bool) -> list[str]:
    names = [*DIAGRAM_COLUMNS, "nodes", "arrows"]
    if with_values:
        names += VALUE_COLUMNS
    if with_shares:
        names += SHARE_COLUMNS
    return names


def row_of(diagram: Diagram, value: Value | None, share: Share | None, setup: Setup) -> Row:
    """Return the cells of a diagram, apart from its nodes and arrows. `values` is a complex array, or None."""
    topology, integrand = diagram.topology, integrand_of(diagram, polarisations_of(setup))
    row: Row = {
        "topology": topology.notation,
        "name": diagram.product.name,
        "kind": topology.kind,
        "weight": topology.weight,
        "label": diagram.label,
        "allowed": diagram.allowed,
        "forbidden_by": diagram.forbidden_by,
        "elastic": diagram.elastic,
        "boxes": diagram.boxes,
        "leading_power": diagram.leading_power if has_leading_powers(setup) else None,
        "symmetry_factor": diagram.symmetry_factor,
    }
    if integrand:
        row |= {"integrand": integrand.text, "latex": integrand.latex, "loop": None}
    else:
        row |= {"integrand": None, "latex": None, "loop": _arrows_text(diagram.loop)}
    if value is None:
        row["values"] = None
    else:
        total = value.total
        row |= {"total_re": total.real, "total_im": total.imag, "error": value.error, "values": value.values}
    if share:
        row |= share_document(share)
    return row


def graph_cells(diagram: Diagram) -> Row:
    """Return the nodes and the arrows of a diagram as two cells of text."""
    return {"nodes": " ".join(node.name for node in diagram.nodes), "arrows": _arrows_text(diagram.arrows)}


def _arrows_text(arrows: Iterable[Arrow]) -> str:
    texts = []
    for arrow in arrows:
        text = f"{arrow.kind} {arrow.source}->{arrow.target}"
        texts.append(text if arrow.frequency is None else f"{text} at {arrow.frequency}")
    return "; ".join(texts)


def omission_cells(left_out: Iterable[str], ranking: dict[str, object] | None) -> Row:
    """Return the cells that say what a catalog leaves out. `ranking` is the document of its ranking, if it has one."""
    sums = {f"ranking_{key}": value for key, value in (ranking or {}).items()}
    return {"left_out": "; ".join(left_out)} | sums


def data_frame(rows: Iterable[Row], columns: list[str], attributes: Row) -> "pd.DataFrame":
    """Return the rows as a pandas table, whose types allow for the empty cells of a forbidden diagram."""
    with from_extra("pandas", "to_pandas()"):
        import pandas as pd
    frame = pd.DataFrame(list(rows), columns=columns)
    frame = frame.astype({"allowed": bool, "elastic": "boolean", "leading_power": "Int64"})
    frame.attrs = attributes
    return frame
