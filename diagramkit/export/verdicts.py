"""This module says in words why a diagram is forbidden."""

from diagramkit.combiner.diagram import Diagram

_SHAPES = {"b": "box", "s": "solid circle", "d": "dashed circle"}
"""The last letter of a node's name tells its shape."""


def fault_sentence(diagram: Diagram) -> str:
    """Say which closed loop makes a diagram forbidden, as in App. D of the paper.

    Atoms with the same term are told apart by their places in the label.
    """
    product = diagram.product
    names = {atom: product.blocks[atom].terms[diagram.terms[atom]] for atom in product.written}

    def node(name: str) -> str:
        shape, atom = _SHAPES[name[-1]], int(name[:-1]) - 1
        if not names:
            return f"the {shape} of atom {atom + 1}"
        alike = [other for other in names if names[other] == names[atom]]
        if len(alike) == 1:
            return f"the {shape} of {names[atom]}"
        return f"the {shape} of the {_ordinal(alike.index(atom) + 1)} {names[atom]}"

    arrows = "; ".join(f"{arrow.kind} from {node(arrow.source)} to {node(arrow.target)}" for arrow in diagram.loop)
    return f"These arrows form a closed loop with no way out to the detector: {arrows}."


def _ordinal(number: int) -> str:
    if number % 100 in (11, 12, 13):
        return f"{number}th"
    return str(number) + {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
