"""This module says in words why a diagram is forbidden."""

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.rules import NO_CLOSED_LOOP
from diagramkit.graph.arrows import DETECTOR

_SHAPES = {"b": "box", "s": "solid circle", "d": "dashed circle"}
"""The last letter of a node's name tells its shape."""


def fault_sentence(diagram: Diagram) -> str:
    """Say which rule forbids a diagram, and which arrows and nodes are at fault. App. D of the paper lists loops so."""
    verdict = diagram.verdict
    places = [
        f"{arrow.kind} from {_node(diagram, arrow.source)} to {_node(diagram, arrow.target)}"
        for arrow in verdict.arrows
    ]
    ends = {end for arrow in verdict.arrows for end in (arrow.source, arrow.target)}
    places += [_node(diagram, node) for node in verdict.nodes if node not in ends]
    opening, at_fault = f"The rule '{verdict.rule}' forbids it", "; ".join(places)
    if verdict.rule == NO_CLOSED_LOOP:
        return f"{opening}. These arrows form a closed loop with no way out to the detector: {at_fault}."
    sentence = f"{opening}: {verdict.objection.removesuffix('.')}."
    return f"{sentence} At fault: {at_fault}." if places else sentence


def _node(diagram: Diagram, name: str) -> str:
    """Name a node in words. Atoms with the same term are told apart by their places in the label."""
    if name == DETECTOR:
        return "the detector"
    product, shape, atom = diagram.product, _SHAPES[name[-1]], int(name[:-1]) - 1
    names = {other: product.blocks[other].terms[diagram.terms[other]] for other in product.written}
    if not names:
        return f"the {shape} of atom {atom + 1}"
    alike = [other for other in names if names[other] == names[atom]]
    if len(alike) == 1:
        return f"the {shape} of {names[atom]}"
    return f"the {shape} of the {_ordinal(alike.index(atom) + 1)} {names[atom]}"


def _ordinal(number: int) -> str:
    if number % 100 in (11, 12, 13):
        return f"{number}th"
    return str(number) + {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
