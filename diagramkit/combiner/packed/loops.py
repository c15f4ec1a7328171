"""The loop rule: a diagram is forbidden if it has a cycle with no way out to the detector.

Only the spine can close a loop, so a pass along it with three states decides the rule. Counting and
enumeration use that pass. `closed_loop` has networkx search the graph itself, and names the loop.
"""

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


def closed_loop(diagram: BareDiagram) -> tuple[Arrow, ...]:
    """The arrows of a strongly connected component that no arrow leaves, in the order of a walk through it.

    It is empty for an allowed diagram. Of several such components it is the first along the spine.
    """
    wiring = diagram.wiring
    return _loop_among(tuple(wiring[atom, kind] for atom in diagram.topology.spine for kind in Kind))


@lru_cache(maxsize=4096)
def _loop_among(arrows: tuple[Arrow, ...]) -> tuple[Arrow, ...]:
    """Many diagrams share the arrows of their spine. The walk starts with a solid arrow, and prefers dashed ones."""
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_edges_from((arrow.source, arrow.target) for arrow in reversed(arrows))
    trapped = set().union(*nx.attracting_components(graph)) - {DETECTOR}
    starts = [arrow.source for arrow in arrows if arrow.kind is Kind.SOLID and arrow.source in trapped]
    walk = nx.dfs_preorder_nodes(graph, starts[0]) if starts else ()
    return tuple(arrow for node in walk for arrow in arrows if arrow.source == node)
