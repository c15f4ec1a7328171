"""This module finds the diagrams that differ by a tree automorphism. They have equal values if the atoms are alike.

Branches of one shape at one atom are *twins*. The diagram in which all twins ascend stands for the others.
The paper counts all of them separately, and merging them is our addition.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from math import factorial, prod

from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.topology import Topology


def symmetry(diagram: BareDiagram) -> tuple[int, bool]:
    """Return how many diagrams the tree automorphisms make of this one, and whether this one stands for them."""
    factor, representative, _ = _sort_twins(diagram.topology, diagram.terms, range(diagram.topology.order))
    return factor, representative


def orbit(diagram: BareDiagram) -> Hashable:
    """Return a key that is equal for two diagrams just if they differ by a tree automorphism."""
    topology = diagram.topology
    trees = (range(root, end) for root, end in pairwise((*topology.spine, topology.order)))
    return topology, *(filling(topology, diagram.terms, tree) for tree in trees)


def filling(topology: Topology, terms: Sequence[int], branch: range) -> tuple[int, ...]:
    """Return the terms of the atoms of a branch, in the form in which twins are compared."""
    return _sort_twins(topology, terms, branch)[2]


def _sort_twins(topology: Topology, terms: Sequence[int], atoms: range) -> tuple[int, bool, tuple[int, ...]]:
    """Sort the twins among these atoms, from the leaves up.

    Return the number of different arrangements, whether the twins were in order already, and the sorted terms below the
    first atom.
    """
    shapes: dict[int, tuple[int, ...]] = {}
    filled: dict[int, tuple[int, ...]] = {}  # This holds the terms of each subtree, with its twins sorted.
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
