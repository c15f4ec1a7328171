"""The loop rule: a diagram is forbidden if it has a cycle with no way out to the detector.

Only the spine can close a loop, so a pass along it with three states decides the rule. Counting and
enumeration use that pass. `closed_loop` searches the graph itself, and names the loop.
"""

from collections import defaultdict
from enum import IntEnum
from functools import lru_cache

from diagramkit.graph.arrows import DETECTOR, Arrow, Kind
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
    return {atom: _steps(len(topology.children[atom]), atom != spine[0], atom != spine[-1]) for atom in spine}


@lru_cache(maxsize=256)
def _steps(children: int, from_left: bool, from_right: bool) -> tuple[Steps, ...]:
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


def closed_loop(diagram: BareDiagram) -> tuple[Arrow, ...]:
    """The arrows of a strongly connected component that no arrow leaves, in the order of a walk through it.

    It is empty for an allowed diagram. Of several such components it is the first along the spine.
    """
    wiring = diagram.wiring
    leaving: dict[str, list[Arrow]] = defaultdict(list)
    for arrow in wiring.values():
        leaving[arrow.source].append(arrow)

    def walk(start: str) -> dict[str, None]:
        reached: dict[str, None] = {}
        ahead = [start]
        while ahead:
            node = ahead.pop()
            if node not in reached:
                reached[node] = None
                ahead.extend(arrow.target for arrow in leaving[node])
        return reached

    for atom in diagram.topology.spine:
        start = wiring[atom, Kind.SOLID].source
        reached = walk(start)
        if DETECTOR not in reached and all(start in walk(node) for node in reversed(reached)):
            return tuple(arrow for node in reached for arrow in leaving[node])
    return ()
