"""This module prints lists and rankings of diagrams. It imports late, so that a plain list starts without numpy."""

from typing import TYPE_CHECKING, Any

from diagramkit.cli.console import print_json, print_table
from diagramkit.cli.diagram_reports import summary_of
from diagramkit.export.catalog.omissions import by_rules, sentence
from diagramkit.export.catalog.ranking import ranking_document, share_document
from diagramkit.export.lists.groups import Groups, table_of_groups
from diagramkit.export.lists.strong_drive import ExactSums, StrongDrive, table_of_terms
from diagramkit.export.lists.tables import Table, closing_of, label_of, with_share
from diagramkit.export.wording import verdict

if TYPE_CHECKING:
    from diagramkit import Catalog


def ranking(ranked: "Catalog", as_json: bool) -> None:
    """Print the diagrams of a ranked catalog with their shares, and what all of them add up to."""
    from diagramkit.export.model import model_of_atoms
    from diagramkit.physics.setup import has_leading_powers

    shares, sums = ranked.shares(), ranked.ranking
    assert sums and ranked.physics
    model = model_of_atoms(ranked.setup, ranked.physics.rabi, ranked.physics.detuning)
    left_out = list(dict.fromkeys((*ranked.left_out, *by_rules(ranked.products))))
    if as_json:
        power = has_leading_powers(ranked.setup)
        diagrams = [summary_of(share.diagram, ranked.merged, power) | share_document(share) for share in shares]
        print_json({"diagrams": diagrams, **ranking_document(sums, shares), "model": str(model), "left_out": left_out})
        return
    rows = [
        [
            label_of(diagram, merged=ranked.merged),
            diagram.product.name or diagram.topology.kind,
            verdict(diagram),
            *with_share(part, sums.errors[diagram], share),
            *with_share(running_sum, sums.error, running_share),
        ]
        for diagram, part, share, running_sum, running_share in shares
    ]
    header = ["diagram", "topology", "light", "contribution", "share", "running sum", "share"]
    _print(Table(model.lines, header, rows, 3, (sentence(left_out), closing_of(sums, shares))))


def strong_drive(ranked: StrongDrive, as_json: bool) -> None:
    """Print diagrams with the leading terms of their contributions, and that of the sum of all."""
    if as_json:
        print_json(_exact_document(ranked.ranking, ranked.merged) | {"left_out": ranked.left_out})
    else:
        _print(table_of_terms(ranked))


def groups(found: Groups, as_json: bool) -> None:
    """Print a row for each group. JSON also has their diagrams, each with the key of its `group`."""
    if not as_json:
        _print(table_of_groups(found))
        return
    keys = {member: group.key for group in found for member in group.members}
    sums, merged, names = found.ranking, found.merged, ["key", "order", "diagrams"]
    document: dict[str, Any]
    if isinstance(sums, ExactSums):
        document = _exact_document(sums, merged)
        names += ["strong_drive", "strong_drive_magnitude"]
    elif sums:
        shares = list(sums.shares(keys, merged=merged))
        rows = [
            summary_of(s.diagram, merged, found.has_leading_powers) | {"contribution": s.contribution} for s in shares
        ]
        document = {"diagrams": rows, **ranking_document(sums, shares), "model": "; ".join(found.model)}
        names += ["contribution", "magnitude", "error", "share"]
    else:
        document = {"diagrams": [summary_of(diagram, merged) for diagram in keys]}
    for row, key in zip(document["diagrams"], keys.values(), strict=True):
        row["group"] = key
    rows = [{name: _plain(getattr(group, name)) for name in names} for group in found]
    print_json({"group_by": found.by, "groups": rows, **document, "left_out": found.left_out})


def _plain(field: object) -> object:
    """Return a number as it is, and a leading term as its text."""
    return getattr(field, "text", field)


def _exact_document(sums: ExactSums, merged: bool) -> dict[str, Any]:
    rows = [summary_of(diagram, merged) | {"strong_drive": term.text} for diagram, term in sums.leading_terms.items()]
    totals = {"ranked": sums.ranked, "total": sums.total.text, "rest": sums.rest.text, "detuning": str(sums.detuning)}
    return {"diagrams": rows, **totals, "model": "; ".join(sums.model)}


def _print(table: Table) -> None:
    if table.above:
        print(*table.above, "", sep="\n")
    print_table(table.header, table.rows, table.text_columns)
    for line in filter(None, table.below):
        print(f"\n{line}")
