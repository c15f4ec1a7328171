"""The rule "leading power", as a sum over the terms of the atoms."""

from functools import lru_cache

from diagramkit.graph.arrows import Kind
from diagramkit.graph.diagram import BareDiagram


def leading_power(diagram: BareDiagram) -> int:
    return sum(map(_power, diagram.topology.inputs, diagram.terms))


@lru_cache(maxsize=4096)
def _power(inputs: tuple[tuple[int, Kind], ...], term: int) -> int:
    signs = [kind.sign for _, kind in inputs]
    if term == 1 << len(signs):
        return 2 * max(2, signs.count(1), signs.count(-1)) - len(signs)
    on_solid = sum(sign for k, sign in enumerate(signs) if term >> k & 1)
    return abs(on_solid + 1) + abs(sum(signs) - on_solid - 1)
