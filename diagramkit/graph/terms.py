"""This module numbers the terms of an atom. The numbers are part of the catalog format.

An atom with n inputs has 2^n + 1 terms: a pair of circles for each way to share the inputs, and one box (Sec. IV B 1
and Eq. (32) of the paper). The numbering is ours. Term 2^n is the box. In any other, bit k is set if input k sits on
the solid circle, and clear if it sits on the dashed one.
"""

from collections.abc import Iterable
from functools import lru_cache

from diagramkit.graph.arrows import Kind


def box_term(inputs: int) -> int:
    """Return the number of the box of an atom with so many inputs."""
    return 1 << inputs


def circles_term(on_solid: Iterable[int]) -> int:
    """Return the number of the pair of circles that has these inputs on its solid circle."""
    return sum(1 << k for k in on_solid)


@lru_cache(maxsize=4096)
def shared_out(term: int, inputs: int) -> tuple[tuple[Kind | None, tuple[int, ...]], ...]:
    """Return each node of a term with the inputs that it takes.

    A circle is known by the kind of arrow that it emits, and a box by None.
    """
    if term == box_term(inputs):
        return ((None, tuple(range(inputs))),)
    on_solid = tuple(k for k in range(inputs) if term >> k & 1)
    on_dashed = tuple(k for k in range(inputs) if not term >> k & 1)
    return (Kind.DASHED, on_dashed), (Kind.SOLID, on_solid)


def receivers(term: int, inputs: int) -> dict[int, Kind | None]:
    """Return for each input the node of a term that takes it, named as in `shared_out`."""
    return {k: node for node, taken in shared_out(term, inputs) for k in taken}


def renumbered(order: Iterable[int]) -> list[int]:
    """Return the number that each term had before the inputs were put into this order."""
    before = [0]
    for k in order:
        before += [term | 1 << k for term in before]
    return [*before, len(before)]
