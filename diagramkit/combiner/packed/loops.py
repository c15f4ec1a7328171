"""This module decides the rule "no closed loop" by a pass along the spine, where alone a loop can close.

The pass has the three states of `Fate`. A *placement* is the part of a spine atom's term that says on which circles the
spine's arrows sit. Its lower bit belongs to the solid arrow from the left if the atom has one, and the next to the
dashed arrow from the right. A bit is set for the solid circle. The placement after the last one is the box.
"""

from enum import IntEnum
from functools import lru_cache

from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.topology import Topology


class Fate(IntEnum):
    """The fate says what the spine atoms so far do with a dashed arrow that reaches them from the right."""

    LEAVES = 0
    """The arrow has a way to the detector."""
    RETURNS = 1
    """The arrow's only way on is the solid arrow back to the right."""
    TRAPPED = 2
    """A loop has closed already."""


Steps = tuple[tuple[range, Fate], ...]
"""The steps of an atom are its terms in ranges, each with the fate that it leads to."""


@lru_cache(maxsize=256)
def spine_steps(topology: Topology) -> dict[int, tuple[Steps, ...]]:
    """Return the steps of each spine atom, for each fate before it."""
    spine = topology.spine
    return {atom: atom_steps(len(topology.children[atom]), atom != spine[0], atom != spine[-1]) for atom in spine}


@lru_cache(maxsize=256)
def atom_steps(children: int, from_left: bool, from_right: bool) -> tuple[Steps, ...]:
    """Return the steps of a spine atom with neighbours on these sides, for each fate before it.

    There is a range of terms for each placement, and the last range is the box.
    """
    size = 4**children  # The spine's arrows are the highest bits of a term.
    placements = 1 << (from_left + from_right)

    def after(fate: Fate, placement: int) -> Fate:
        """Return the fate after an atom whose spine arrows have this placement."""
        if placement == placements or fate is Fate.TRAPPED:
            return fate
        if fate is Fate.RETURNS:
            return Fate.RETURNS if placement & 1 else Fate.TRAPPED
        return Fate.RETURNS if placement >> from_left else Fate.LEAVES

    terms = range(placements * size + 1)
    ranges = [terms[k * size : (k + 1) * size] for k in range(placements + 1)]
    return tuple(tuple((part, after(fate, k)) for k, part in enumerate(ranges)) for fate in Fate)


def is_allowed(diagram: BareDiagram) -> bool:
    """Tell whether a diagram has no closed loop."""
    topology = diagram.product.topology
    fate = Fate.LEAVES
    if len(topology.spine) > 1:
        for atom, steps in spine_steps(topology).items():
            placement = diagram.terms[atom] >> 2 * len(topology.children[atom])
            _, fate = steps[fate][placement]
    return fate is not Fate.TRAPPED


def spine_terms(diagram: BareDiagram) -> tuple[int, ...]:
    """Return the terms of the simplest diagram that has the same arrows along its spine."""
    topology, terms = diagram.product.topology, [0] * len(diagram.terms)
    for atom in topology.spine:
        bits = 2 * len(topology.children[atom])
        terms[atom] = diagram.terms[atom] >> bits << bits
    return tuple(terms)
