"""This module swaps the solid and the dashed arrows of a diagram, which gives its complex conjugate.

The spine then runs the other way. The paper counts the two directions as one topology, and doubles the weight if they
differ.
"""

from functools import lru_cache
from itertools import pairwise

from diagramkit.graph.diagram import BareDiagram, Product
from diagramkit.graph.terms import circles_term
from diagramkit.graph.topology import Topology


def conjugate_of(diagram: BareDiagram) -> tuple[Product, tuple[int, ...]]:
    """Return the product and the terms of the conjugate diagram. It has names if lists write its spine that way."""
    product, topology = diagram.product, diagram.topology
    mirrored, before = _mirrored(topology)
    terms = []
    for atom, inputs in zip(before, mirrored.inputs, strict=True):
        term = diagram.terms[atom]
        if term != topology.box_terms[atom]:
            # The dashed circle becomes the solid one.
            on_dashed = {arrow for k, arrow in enumerate(topology.inputs[atom]) if not term >> k & 1}
            taken = (k for k, (source, kind) in enumerate(inputs) if (before[source], kind.conjugate) in on_dashed)
            term = circles_term(taken)
        terms.append(term)
    listed = product.listed or product
    for known in (product, listed):
        if known.topology == mirrored:
            return known, tuple(terms)
    return Product(mirrored, rules=product.rules, listed=listed), tuple(terms)


@lru_cache(maxsize=256)
def _mirrored(topology: Topology) -> tuple[Topology, list[int]]:
    """Return the topology with its spine reversed, and the number that each of its atoms had before."""
    trees = [range(root, end) for root, end in pairwise((*topology.spine, topology.order))]
    before = [atom for tree in reversed(trees) for atom in tree]
    return Topology(tuple(topology.depths[atom] for atom in before)), before
