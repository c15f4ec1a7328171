"""The rule "no closed loop". Only the spine can close a loop, so a pass along it with three states decides."""

from enum import IntEnum
from functools import lru_cache

from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.topology import Topology


class Fate(IntEnum):
    """What the spine atoms so far do with a dashed arrow that reaches them from the right."""

    LEAVES = 0
    """It has a way to the detector."""
    RETURNS = 1
    """Its only way on is the solid arrow back to the right."""
    TRAPPED = 2
    """A loop has closed already."""


Steps = tuple[tuple[range, Fate], ...]


@lru_cache(maxsize=256)
def spine_steps(topology: Topology) -> dict[int, tuple[Steps, ...]]:
    """For each spine atom and each fate before it: its terms in ranges, with the fate after each range."""
    spine = topology.spine
    return {atom: atom_steps(len(topology.children[atom]), atom != spine[0], atom != spine[-1]) for atom in spine}


@lru_cache(maxsize=256)
def atom_steps(children: int, from_left: bool, from_right: bool) -> tuple[Steps, ...]:
    """The steps of a spine atom that has neighbours on these sides. The last range is its box."""
    size = 4**children  # The spine's arrows are the highest bits of a term.
    placements = 1 << (from_left + from_right)

    def after(fate: Fate, placement: int) -> Fate:
        if placement == placements or fate is Fate.TRAPPED:
            return fate
        if fate is Fate.RETURNS:
            return Fate.RETURNS if placement & 1 else Fate.TRAPPED
        return Fate.RETURNS if placement >> from_left else Fate.LEAVES

    terms = range(placements * size + 1)
    return tuple(
        tuple((terms[k * size : (k + 1) * size], after(fate, k)) for k in range(placements + 1)) for fate in Fate
    )


def is_allowed(diagram: BareDiagram) -> bool:
    topology = diagram.product.topology
    fate = Fate.LEAVES
    if len(topology.spine) > 1:
        for atom, steps in spine_steps(topology).items():
            fate = steps[fate][diagram.terms[atom] >> 2 * len(topology.children[atom])][1]
    return fate is not Fate.TRAPPED


def spine_terms(diagram: BareDiagram) -> tuple[int, ...]:
    """The terms of the simplest diagram that has the same arrows along its spine."""
    topology, terms = diagram.product.topology, [0] * len(diagram.terms)
    for atom in topology.spine:
        bits = 2 * len(topology.children[atom])
        terms[atom] = diagram.terms[atom] >> bits << bits
    return tuple(terms)
