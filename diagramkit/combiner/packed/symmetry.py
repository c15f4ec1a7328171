"""Diagrams that differ by a tree automorphism. They have equal values when the atoms are alike.

Branches of one shape at one atom are *twins*. The diagram in which all twins ascend stands for the others.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from math import factorial, prod

from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.topology import Topology


def symmetry(diagram: BareDiagram) -> tuple[int, bool]:
    """How many diagrams a tree automorphism makes of this one, and whether this one stands for them."""
    factor, representative, _ = _sort_twins(diagram.topology, diagram.terms, range(diagram.topology.order))
    return factor, representative


def orbit(diagram: BareDiagram) -> Hashable:
    """What the diagrams that differ by a tree automorphism have in common, and no other."""
    topology = diagram.topology
    trees = (range(root, end) for root, end in pairwise((*topology.spine, topology.order)))
    return topology, *(filling(topology, diagram.terms, tree) for tree in trees)


def filling(topology: Topology, terms: Sequence[int], branch: range) -> tuple[int, ...]:
    """The terms of the atoms of a branch, in the form in which twins are compared."""
    return _sort_twins(topology, terms, branch)[2]


def _sort_twins(topology: Topology, terms: Sequence[int], atoms: range) -> tuple[int, bool, tuple[int, ...]]:
    shapes: dict[int, tuple[int, ...]] = {}
    filled: dict[int, tuple[int, ...]] = {}  # A subtree's terms, with equal branches sorted.
    factor, representative = 1, True
    for atom in reversed(atoms):
        term = terms[atom]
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
    return factor, representative, filled[atoms[0]]
