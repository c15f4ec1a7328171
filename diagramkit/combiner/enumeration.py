"""This module lists the diagrams of a product lazily, in constant memory."""

import itertools
import re
from collections.abc import Callable, Iterator
from math import prod

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.packed.diagram import PackedDiagram, judged_diagram
from diagramkit.combiner.packed.loops import Fate, is_allowed, spine_steps
from diagramkit.combiner.packed.pruning import Pruner
from diagramkit.combiner.packed.tallies import Conditions
from diagramkit.combiner.rules import can_be_counted, in_force, is_the_papers, patterns_among
from diagramkit.errors import LimitError, rounded
from diagramkit.graph.diagram import Product
from diagramkit.graph.rule import Rule
from diagramkit.graph.topology import Topology

MAX_DIAGRAMS = 1_000_000
_MAX_SORTED = 10_000
_MAX_UNROLLED = 5_000
EVERY = Conditions()
"""Every diagram meets these conditions."""


def diagrams_of(
    product: Product,
    conditions: Conditions = EVERY,
    *,
    forbidden: bool = False,
    missed: Callable[[], None] = lambda: None,
) -> Iterator[Diagram]:
    """Return the allowed diagrams that meet the conditions, or the `forbidden` ones.

    Those of a small named product come sorted by label. The condition `elastic` is left to the caller.
    `missed` is called for each diagram without a loop that was tried in vain, and may end the search.
    """
    topology, conditions, rules = product.topology, conditions._replace(elastic=None), in_force(product.rules)
    found: Iterator[Diagram]
    if not forbidden:
        conditions = conditions._replace(patterns=patterns_among(rules))
    if is_the_papers(product.rules) or (can_be_counted(product.rules) and not forbidden):
        found = _by_the_loop_rule(product, conditions, rules[0] if forbidden else None)
    else:
        found = _tried(product, conditions, missed, forbidden=forbidden)
    if product.blocks and prod(box + 1 for box in topology.box_terms) <= _MAX_SORTED:
        return iter(sorted(found, key=lambda diagram: natural_order(diagram.label)))
    return found


def every_diagram(product: Product, conditions: Conditions = EVERY) -> Iterator[Diagram]:
    """Yield the diagrams without a closed loop and then those with one. Each is judged when it is first asked."""
    for has_a_loop in (False, True):
        for terms in _terms(product.topology, conditions, has_a_loop):
            yield PackedDiagram(product, terms)


def too_many(size: int, most: int) -> LimitError:
    return LimitError(
        f"the selection has {rounded(size)} diagrams to go through, past the limit of {most:,}. "
        "Narrow it with `topology`, `max_power`, `boxes` or `limit`, or raise `max_diagrams`."
    )


def _tried(
    product: Product, conditions: Conditions, missed: Callable[[], None], *, forbidden: bool
) -> Iterator[Diagram]:
    """Yield the allowed or the forbidden diagrams, where the verdict of each has to be asked for."""
    for diagram in every_diagram(product, conditions):
        if diagram.allowed is not forbidden:
            yield diagram
        elif is_allowed(diagram):
            missed()


def _by_the_loop_rule(product: Product, conditions: Conditions, broken: Rule | None) -> Iterator[Diagram]:
    """Return the diagrams whose verdict the walk itself finds. `broken` is the loop rule, or None for the allowed."""
    terms = _terms(product.topology, conditions, has_a_loop=broken is not None)
    return map(judged_diagram, itertools.repeat(product), terms, itertools.repeat(broken))


def natural_order(name: str) -> str:
    """Return a sort key that puts e2 before e10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(8), name)


def _terms(topology: Topology, conditions: Conditions, has_a_loop: bool) -> Iterator[tuple[int, ...]]:
    """Yield the terms of each diagram, by a depth-first walk over the atoms.

    The walk leaves out the branches that the loop rule, a pattern or a condition has already decided.
    """
    steps, boxes, last = spine_steps(topology), topology.box_terms, topology.spine[-1]

    def choices(atom: int, fate: Fate) -> Iterator[tuple[int, Fate]]:
        """Yield the terms of an atom that can still lead to a wanted diagram, each with the fate after it."""
        ranges = steps[atom][fate] if atom in steps else ((range(boxes[atom] + 1), fate),)
        for terms, after in ranges:
            trapped = after is Fate.TRAPPED
            # A loop can still close until the last atom of the spine, and it never opens again.
            is_wanted = (trapped or atom != last) if has_a_loop else not trapped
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
