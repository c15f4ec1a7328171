"""This module prints lists and rankings of diagrams. It imports late, so that a plain list starts without numpy."""

import json
from collections.abc import Iterable
from itertools import groupby
from typing import TYPE_CHECKING

from diagramkit.cli.console import print_json, print_table
from diagramkit.cli.diagram_reports import print_omissions, summary_of

if TYPE_CHECKING:
    from diagramkit import Catalog, Diagram
    from diagramkit.combiner.filters import Filter


def listing(diagrams: Iterable["Diagram"], wanted: "Filter", as_json: bool) -> None:
    """Print diagrams as they come, so that no list is too long to hold."""
    from diagramkit.export.catalog.omissions import of_a_count
    from diagramkit.export.wording import verdict

    total, merged = 0, wanted.merge
    if as_json:
        print('{"diagrams": [', end="")
        for diagram in diagrams:
            print(",\n" if total else "\n", json.dumps(summary_of(diagram, merged)), sep="", end="")
            total += 1
        print(f'\n], "left_out": {json.dumps(list(of_a_count(wanted, total)))}}}')
        return
    for product, group in groupby(diagrams, lambda diagram: diagram.product):
        print("  ".join(filter(None, (product.topology.notation, product.name, f"weight {product.topology.weight}"))))
        width = 0
        for diagram in group:
            width = width or len(diagram.label) + 4
            factor = f"x{diagram.symmetry_factor}  " if merged else ""
            print(f"  {diagram.label:{width}} {verdict(diagram):9}  {factor}{diagram.integrand or ''}".rstrip())
            total += 1
    print_omissions(list(of_a_count(wanted, total)))
    print("1 diagram" if total == 1 else f"{total} diagrams")


def ranking(ranked: "Catalog", as_json: bool) -> None:
    """Print the diagrams of a ranked catalog with their shares, and what all of them add up to."""
    from diagramkit.export.catalog.ranking import ranking_document, share_document
    from diagramkit.export.model import has_leading_powers, model_of_atoms
    from diagramkit.export.wording import percent, rest_sentence, verdict

    shares, sums = ranked.shares(), ranked.ranking
    assert sums and ranked.physics
    model = model_of_atoms(ranked.setup, ranked.physics.rabi, ranked.physics.detuning)
    if as_json:
        power = has_leading_powers(ranked.setup)
        diagrams = [summary_of(share.diagram, ranked.merged, power) | share_document(share) for share in shares]
        print_json(
            {"diagrams": diagrams, **ranking_document(sums, shares), "model": str(model), "left_out": ranked.left_out}
        )
        return
    rows = [
        [
            f"{diagram.label} x{diagram.symmetry_factor}" if ranked.merged else diagram.label,
            diagram.product.name or diagram.topology.kind,
            verdict(diagram),
            f"{contribution:.4e}",
            percent(share),
            f"{running_sum:.4e}",
            percent(running_share),
        ]
        for diagram, contribution, share, running_sum, running_share in shares
    ]
    print(*model.lines, "", sep="\n")
    print_table(["diagram", "topology", "light", "contribution", "share", "running sum", "share"], rows, 3)
    print_omissions(ranked.left_out)
    closing = f"All {sums.ranked:,} diagrams add up to {sums.total:.4e}."
    if len(shares) < sums.ranked:
        closing += " " + rest_sentence(sums, shares)
    print(f"\n{closing}")
