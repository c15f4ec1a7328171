"""This module lists the diagrams of a product lazily, in constant memory."""

import itertools
import re
from collections.abc import Iterator
from math import prod

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.packed.diagram import unchecked_diagram
from diagramkit.combiner.packed.loops import Fate, spine_steps
from diagramkit.combiner.packed.pruning import Pruner
from diagramkit.combiner.packed.tallies import Conditions
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology

_MAX_SORTED = 10_000
_MAX_UNROLLED = 5_000
EVERY = Conditions()
"""Every diagram meets these conditions."""


def diagrams_of(product: Product, conditions: Conditions = EVERY, *, forbidden: bool = False) -> Iterator[Diagram]:
    """Return the allowed diagrams that meet the conditions, or the `forbidden` ones.

    Those of a small named product come sorted by label. The condition `elastic` is left to the caller.
    """
    topology = product.topology
    terms = _terms(topology, conditions._replace(elastic=None), forbidden)
    found = map(unchecked_diagram, itertools.repeat(product), terms)
    if product.blocks and prod(box + 1 for box in topology.box_terms) <= _MAX_SORTED:
        return iter(sorted(found, key=lambda diagram: natural_order(diagram.label)))
    return found


def natural_order(name: str) -> str:
    """Return a sort key that puts e2 before e10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(8), name)


def _terms(topology: Topology, conditions: Conditions, forbidden: bool) -> Iterator[tuple[int, ...]]:
    """Yield the terms of each diagram, by a depth-first walk over the atoms.

    The walk leaves out the branches that the loop rule or a condition has already decided.
    """
    steps, boxes, last = spine_steps(topology), topology.box_terms, topology.spine[-1]

    def choices(atom: int, fate: Fate) -> Iterator[tuple[int, Fate]]:
        """Yield the terms of an atom that can still lead to a wanted diagram, each with the fate after it."""
        ranges = steps[atom][fate] if atom in steps else ((range(boxes[atom] + 1), fate),)
        for terms, after in ranges:
            trapped = after is Fate.TRAPPED
            # A loop can still close until the last atom of the spine, and it never opens again.
            is_wanted = (trapped or atom != last) if forbidden else not trapped
            if is_wanted:
                yield from zip(pruner.among(atom, terms) if pruner else terms, itertools.repeat(after))

    # Past the spine every term goes with every other, and itertools is much faster than the walk.
    depth = topology.order
    while conditions == EVERY and depth > last + 1 and boxes[depth - 1] < _MAX_UNROLLED:
        depth -= 1
    tail = [range(box + 1) for box in boxes[depth:]]

    chosen = [0] * depth
    pruner = None if conditions == EVERY else Pruner(topology, conditions, chosen)
    stack = [choices(0, Fate.LEAVES)]
    while stack:
        atom = len(stack) - 1
        for term, fate in stack[-1]:
            chosen[atom] = term
            if atom + 1 < depth:
                stack.append(choices(atom + 1, fate))
                break
            yield from map(tuple(chosen).__add__, itertools.product(*tail))
        else:
            stack.pop()
