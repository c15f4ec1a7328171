"""This module computes the rule "leading power" as a sum over the terms of the atoms."""

from functools import lru_cache

from diagramkit.graph.arrows import Kind
from diagramkit.graph.diagram import BareDiagram


def leading_power(diagram: BareDiagram) -> int:
    """Return the power of the Rabi frequency with which an allowed diagram starts at weak drive."""
    return sum(map(term_power, diagram.topology.inputs, diagram.terms))


@lru_cache(maxsize=4096)
def term_power(inputs: tuple[tuple[int, Kind], ...], term: int) -> int:
    """Return the leading power of one term of an atom with these incoming arrows."""
    signs = [kind.sign for _, kind in inputs]
    if term == 1 << len(signs):
        return box_power(signs.count(-1), signs.count(1))
    return circles_power(signs.count(-1), signs.count(1), sum(sign for k, sign in enumerate(signs) if term >> k & 1))


def box_power(solid: int, dashed: int) -> int:
    """Return the leading power of a box with so many inputs of each kind."""
    return 2 * max(2, solid, dashed) - solid - dashed


def circles_power(solid: int, dashed: int, on_solid: int) -> int:
    """Return the leading power of two circles, if the signs on the solid one add up to `on_solid`."""
    return abs(on_solid + 1) + abs(dashed - solid - on_solid - 1)
