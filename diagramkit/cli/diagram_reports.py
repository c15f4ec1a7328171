"""This module prints counts, blocks and diagrams. It imports late, so that `count` starts without numpy."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from diagramkit.cli.console import print_json, print_table

if TYPE_CHECKING:
    from diagramkit import Count, Diagram, Integrand, NeededBlock, Value
    from diagramkit.combiner.filters import Filter
    from diagramkit.combiner.polarisations import Polarisations
    from diagramkit.combiner.totals import Total
    from diagramkit.export.count_tables import Counts
    from diagramkit.export.model import Model
    from diagramkit.graph.diagram import Product
    from diagramkit.physics.setup import Setup

_NUMBERS = ("weight", "products", "forbidden", "allowed")


class Atoms(NamedTuple):
    """This is what a report needs of the atoms. `power` says whether the leading powers of the paper's atom hold."""

    model: "Model | None" = None
    power: bool = True
    polarisations: "Polarisations | None" = None

    @classmethod
    def of(cls, setup: "Setup", rabi: Any = 0, detuning: Any = 0) -> "Atoms":
        from diagramkit.export.model import model_of_atoms, polarisations_of
        from diagramkit.physics.setup import has_leading_powers

        model = model_of_atoms(setup, rabi, detuning, with_integrands=True)
        return cls(model, has_leading_powers(setup), polarisations_of(setup))

    @property
    def words(self) -> dict[str, str]:
        """These keys of a JSON document name any atom that was given, and explain the integrands of a real one."""
        model = {"model": str(self.model)} if self.model else {}
        return model | ({"legend": self.polarisations.legend()} if self.polarisations else {})


def counts(found: "Counts[Count]", as_json: bool) -> None:
    """Print a row for each topology, and below them the totals of each order and kind."""
    from diagramkit.combiner.totals import add_up

    sums = add_up(found)
    if as_json:
        tables = {"topologies": list(map(asdict, found)), "totals": list(map(asdict, sums))}
        print_json(tables | {"left_out": found.left_out})
        return
    if found:
        are_named = any(count.name for count in found)
        texts = ["topology", "name", "blocks", "kind"] if are_named else ["topology", "kind"]
        rows = [[getattr(c, key) or "" for key in texts] + [str(getattr(c, key)) for key in _NUMBERS] for c in found]
        print_table([*texts, *_NUMBERS], rows, len(texts))
        print("\nTotals")
    _print_totals(sums, found.left_out)


def totals(found: "Counts[Total]", as_json: bool) -> None:
    """Print the totals of each order and kind."""
    if as_json:
        print_json({"totals": list(map(asdict, found)), "left_out": found.left_out})
    else:
        _print_totals(found, found.left_out)


def _print_totals(found: Sequence["Total"], left_out: Sequence[str]) -> None:
    from diagramkit.export.count_tables import rules_to_name

    if found:
        columns = ["order", "kind", "topologies", *_NUMBERS]
        print_table(columns, [[str(getattr(total, key)) for key in columns] for total in found], 2)
        # Some filters keep no forbidden diagram. Zeros would then read as if the rules forbade none.
        rules = rules_to_name(found)
        if rules and (any(total.forbidden for total in found) or not left_out):
            print("\nForbidden, by the first rule that is broken")
            rows = [[str(t.order), t.kind, rule, str(t.forbidden_by[rule])] for t in found for rule in rules]
            print_table(["order", "kind", "rule", "diagrams"], rows, 3)
    else:
        print("No diagram passes the filters.")
    print_omissions(left_out)


def print_omissions(left_out: Sequence[str]) -> None:
    from diagramkit.export.catalog.omissions import sentence

    if left_out:
        print(f"\n{sentence(left_out)}")


def blocks(found: Sequence["NeededBlock"], as_json: bool) -> None:
    """Print the single-atom blocks that some topologies need."""
    if as_json:
        ports = [[{"name": port.name, "kind": port.kind} for port in block.inputs] for block in found]
        print_json({"blocks": [asdict(block) | {"inputs": own} for block, own in zip(found, ports, strict=True)]})
        return
    rows = []
    for block in found:
        inputs = " ".join(str(port.name) for port in block.inputs)
        mark = "new" if block.new else ""
        rows.append([block.name, mark, block.role, inputs, str(block.terms), str(block.first_order)])
    print_table(["block", "", "role", "inputs", "terms", "first order"], rows, 4)


def rule_file(text: str, files: list[str], as_json: bool) -> None:
    """Print the text of a rule file, or the names of the files to which it was written."""
    if files:
        written(files, as_json)
    elif as_json:
        print_json({"files": [], "text": text})
    else:
        print(text, end="")


def summary_of(diagram: "Diagram", merged: bool, power: bool = True) -> dict[str, Any]:
    """Return a diagram's facts as JSON data. Its leading power holds for the paper's atom, and needs `power`."""
    summary = {
        "label": diagram.label,
        "topology": diagram.topology.notation,
        "allowed": diagram.allowed,
        "forbidden_by": diagram.forbidden_by,
        "elastic": diagram.elastic,
        "boxes": diagram.boxes,
        "leading_power": diagram.leading_power if power else None,
    }
    if merged:
        summary["symmetry_factor"] = diagram.symmetry_factor
    return summary


def listing(diagrams: Iterable["Diagram"], wanted: "Filter", atoms: Atoms, as_json: bool) -> None:
    """Print diagrams as they come, so that no list is too long to hold."""
    from diagramkit.combiner.diagram import integrand_of
    from diagramkit.export.catalog.omissions import of_a_count
    from diagramkit.export.wording import verdict

    total, merged = 0, wanted.merge
    last: list[Product] = []  # All products are under the same rules, so one is enough to name them.
    if as_json:
        print('{"diagrams": [', end="")
        for diagram in diagrams:
            summary = summary_of(diagram, merged, atoms.power)
            if atoms.polarisations:
                integrand = integrand_of(diagram, atoms.polarisations)
                summary["integrand"] = integrand.text if integrand else None
            print(",\n" if total else "\n", json.dumps(summary), sep="", end="")
            total, last = total + 1, [diagram.product]
        closing = {"left_out": list(of_a_count(wanted, total, last)), **atoms.words}
        print(f"\n], {json.dumps(closing).removeprefix('{')}")
        return
    for product, group in groupby(diagrams, lambda diagram: diagram.product):
        print("  ".join(filter(None, (product.topology.notation, product.name, f"weight {product.topology.weight}"))))
        width = 0
        for diagram in group:
            width = width or len(diagram.label) + 4
            factor = f"x{diagram.symmetry_factor}  " if merged else ""
            detail = integrand_of(diagram, atoms.polarisations) or f"by the rule '{diagram.forbidden_by}'"
            print(f"  {diagram.label:{width}} {verdict(diagram):9}  {factor}{detail}")
            total, last = total + 1, [product]
    if atoms.polarisations:
        print(f"\n{atoms.polarisations.legend()}")
    if atoms.model:
        print("", *atoms.model.lines, sep="\n")
    print_omissions(list(of_a_count(wanted, total, last)))
    print("1 diagram" if total == 1 else f"{total} diagrams")


def single(diagram: "Diagram", atoms: Atoms, value: "Value | None", as_json: bool, *, brief: bool = False) -> None:
    """Print one diagram with its integrand or the rule that it breaks, and with its value if it has one.

    `brief` leaves out the table of the values at each ν.
    """
    from diagramkit.combiner.diagram import integrand_of
    from diagramkit.export.verdicts import fault_sentence
    from diagramkit.export.wording import facts, spectrum_rows, total_text

    integrand = integrand_of(diagram, atoms.polarisations)
    if as_json:
        print_json(_single_document(diagram, integrand, value, atoms.power) | atoms.words)
        return
    print(f"{diagram.label}\n{facts(diagram, power=atoms.power)}")
    conjugate = diagram.conjugate
    if diagram.product.listed == conjugate.product:
        print(f"Lists have its conjugate {conjugate}, whose weight counts both.")
        if conjugate.allowed is not diagram.allowed:
            print(
                f"Under these rules that one is {'allowed' if conjugate.allowed else 'forbidden'}, and sums go by it."
            )
    print()
    if integrand:
        print(*filter(None, (integrand.text, integrand.legend)), sep="\n\n")
        print(f"\nLaTeX: {integrand.latex}\n\nLaTeX that fits a column: {integrand.latex_display}")
        if atoms.model:
            print("", *atoms.model.lines, sep="\n")
    else:
        print(fault_sentence(diagram))
    if value is not None:
        what = "value" if diagram.elastic else "integral over ν"
        print(f"\n{what}, without weight: {total_text(value)}  (relative error {value.error:.0e})")
        if not (diagram.elastic or brief):
            print()
            print_table(["nu", "real", "imaginary"], spectrum_rows(value))


def _single_document(
    diagram: "Diagram", integrand: "Integrand | None", value: "Value | None", power: bool
) -> dict[str, Any]:
    """Return what `show` prints as JSON. A forbidden diagram has its fault in place of an integrand."""
    from diagramkit.export.verdicts import fault_sentence

    document = summary_of(diagram, merged=True, power=power) | {"code": diagram.code, "weight": diagram.topology.weight}
    document["conjugate"] = diagram.conjugate.label
    document["integrand"] = integrand.text if integrand else None
    for form in ("latex", "latex_inline", "latex_display", "variables"):
        document[form] = getattr(integrand, form) if integrand else None
    if integrand:
        document |= {"loop": None, "fault": None, "explanation": None}
    else:
        verdict = diagram.verdict
        arrows = [{"kind": arrow.kind, "source": arrow.source, "target": arrow.target} for arrow in verdict.arrows]
        document["loop"] = arrows if diagram.loop else None
        document |= {"fault": {"nodes": verdict.nodes, "arrows": arrows}, "explanation": fault_sentence(diagram)}
    if value is not None:
        from diagramkit.export.catalog.encoding import value_document

        document |= {"nu": value.nu.tolist(), **value_document(value)}
    return document


def written(files: Iterable[object], as_json: bool) -> None:
    """Print the names of the files that were written."""
    names = list(map(str, files))
    print(json.dumps({"files": names}) if as_json else "\n".join(f"wrote {name}" for name in names))
