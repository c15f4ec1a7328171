"""Diagrams that differ by a tree automorphism. They have equal values when the atoms are alike."""

from collections import Counter, defaultdict
from math import factorial, prod

from diagramkit.graph.diagram import BareDiagram


def symmetry(diagram: BareDiagram) -> tuple[int, bool]:
    """How many diagrams a tree automorphism makes of this one, and whether this one stands for them."""
    topology = diagram.topology
    shapes: dict[int, tuple[int, ...]] = {}
    filled: dict[int, tuple[int, ...]] = {}  # A subtree's terms, with equal branches sorted.
    factor, representative = 1, True
    for atom in reversed(range(topology.order)):
        term = diagram.terms[atom]
        twins: dict[tuple[int, ...], list[tuple[int, ...]]] = defaultdict(list)
        for child in topology.children[atom]:
            twins[shapes.pop(child)].append((term & 3, *filled.pop(child)))
            term >>= 2
        shapes[atom], filled[atom] = (len(topology.children[atom]),), (term,)
        for shape, branches in sorted(twins.items()):
            factor *= factorial(len(branches)) // prod(map(factorial, Counter(branches).values()))
            representative &= branches == sorted(branches)
            shapes[atom] += shape * len(branches)
            filled[atom] += sum(sorted(branches), ())
    return factor, representative
