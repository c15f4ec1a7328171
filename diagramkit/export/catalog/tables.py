"""This module writes a catalog as CSV or as GraphML, for other programs to read."""

import csv
import io
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from diagramkit.export.catalog.contents import Catalog, Entry, with_shares
from diagramkit.export.catalog.encoding import FORMAT_VERSION, compact, complex_pairs
from diagramkit.export.catalog.ranking import Share, ranking_document
from diagramkit.export.catalog.rows import (
    DIAGRAM_COLUMNS,
    SHARE_COLUMNS,
    VALUE_COLUMNS,
    Row,
    column_names,
    graph_cells,
    omission_cells,
    row_of,
)
from diagramkit.export.catalog.stored_rules import rule_document
from diagramkit.export.drawing.layout import at_fault
from diagramkit.export.escaping import csv_cell, csv_json
from diagramkit.export.setups import stored_setup
from diagramkit.graph.arrows import DETECTOR
from diagramkit.graph.nodes import Box

_MAX_LONG_ORDER = 20
"""A weight or a symmetry factor of more atoms may be past the 64 bits of a GraphML `long`."""


def csv_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    """Yield a row for each diagram. What holds for the whole catalog is repeated in the last columns."""
    settings = _settings(catalog)
    for key in ("left_out", "model"):
        settings[key] = csv_cell(settings[key] or "")
    for key in ("scheme", "atom", "rules"):  # The user's files name these.
        if settings.get(key):
            settings[key] = csv_json(settings[key])
    columns = column_names(with_values=bool(catalog.physics), with_shares=bool(catalog.ranking))
    out = io.StringIO()
    out.write("\ufeff")  # Without this mark Excel reads the file in a code page, which has no σ.
    writer = csv.DictWriter(out, [*columns, *settings], lineterminator="\n")
    writer.writeheader()
    for entry, share in with_shares(catalog, entries):
        row = _text_row(catalog, entry, share) | graph_cells(entry[0])
        for key in ("label", "name", "forbidden_by"):  # A rule file gives these.
            row[key] = csv_cell(str(row[key] or ""))
        writer.writerow(row | settings)
        yield out.getvalue()
        out.seek(0)
        out.truncate()
    yield out.getvalue()


def graphml_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    """Yield one graph with all diagrams side by side. What belongs to a whole diagram sits on its detector node."""
    settings = {key: str(value) for key, value in _settings(catalog).items() if value is not None}
    keys = {
        "graph": dict.fromkeys(settings, "string"),
        "node": {"diagram": "string", "shape": "string", "atom": "long", "at_fault": "boolean"},
        "edge": {"kind": "string", "frequency": "string", "in_loop": "boolean", "at_fault": "boolean"},
    }
    keys["node"] |= DIAGRAM_COLUMNS | VALUE_COLUMNS | SHARE_COLUMNS
    if max(catalog.orders, default=0) > _MAX_LONG_ORDER:
        keys["node"] |= {"weight": "string", "symmetry_factor": "string"}

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, types in keys.items():
        for key, kind in types.items():
            yield f'<key id="{owner}_{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="directed">{_graphml_data("graph", settings)}\n'
    for number, (entry, share) in enumerate(with_shares(catalog, entries), 1):
        diagram = entry[0]
        nodes = {n.name: {"shape": "box" if isinstance(n, Box) else "circle", "atom": n.atom} for n in diagram.nodes}
        nodes[DETECTOR] = {"shape": DETECTOR, **_text_row(catalog, entry, share)}
        nodes_at_fault, arrows_at_fault = at_fault(diagram)
        for name in nodes_at_fault & nodes.keys():
            nodes[name]["at_fault"] = True
        for name, values in nodes.items():
            yield f'<node id="{number}:{name}">{_graphml_data("node", {"diagram": diagram.label} | values)}</node>\n'
        loop = () if diagram.allowed else diagram.loop
        for arrow in diagram.arrows:
            edge = {"kind": arrow.kind, "frequency": arrow.frequency, "in_loop": arrow in loop}
            if arrow in arrows_at_fault:
                edge["at_fault"] = True
            ends = f'source="{number}:{arrow.source}" target="{number}:{arrow.target}"'
            yield f"<edge {ends}>{_graphml_data('edge', edge)}</edge>\n"
    yield "</graph>\n</graphml>\n"


def _graphml_data(owner: str, values: dict[str, Any]) -> str:
    """Return a `data` element for each value of a graph, a node or an edge that is not None."""
    elements = []
    for key, value in values.items():
        if value is not None:
            text = str(value).lower() if isinstance(value, bool) else escape(str(value))
            elements.append(f'<data key="{owner}_{key}">{text}</data>')
    return "".join(elements)


def _text_row(catalog: Catalog, entry: Entry, share: Share | None) -> Row:
    """Return the row of a diagram, with the array of its values as JSON text."""
    row = row_of(*entry, share, catalog.setup)
    if row["values"] is None:
        del row["values"]
    else:
        row["values"] = compact(complex_pairs(row["values"].tolist()))
    return row


def _settings(catalog: Catalog) -> Row:
    """Return what holds for the whole catalog, with each list and each record as JSON text."""
    settings: Row = {}
    if catalog.physics:
        settings |= {key: compact(value) for key, value in catalog.physics._asdict().items()}
    settings |= {"merged": catalog.merged, "format_version": FORMAT_VERSION}
    if catalog.model:
        for key, value in stored_setup(catalog.setup).items():
            settings[key] = compact(value) if isinstance(value, list | dict) else value
    if catalog.setup.transition:
        settings["transition"] = catalog.setup.transition.replace("-", "->")  # A spreadsheet takes 3-4 for a date.
    ranking = ranking_document(catalog.ranking, catalog.shares()) if catalog.ranking else None
    rules = compact(list(map(rule_document, catalog.rules)))
    settings |= omission_cells(catalog.left_out, ranking) | {"model": catalog.model, "rules": rules}
    return settings | ({"legend": catalog.legend} if catalog.legend else {})
