"""This module finds the operator N that counts the photons which an atom has taken from one laser.

The laser's phase differs from atom to atom, and exp(iφN) takes it out of each atom's equations. That works if the
laser's lowering operator lowers N by one, all other couplings keep it, and each jump changes it by a definite amount.
These are linear equations for the diagonal of N and for those amounts.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from diagramkit.errors import InputError, quoted
from diagramkit.physics.equations import Array

_Step = tuple[int, int, str]
"""A step is a matrix element: the level that it leads to, the level that it comes from, and its operator's name."""


def photon_numbers(
    lowering: tuple[str, Array], keeping: Mapping[str, Array], jumps: Mapping[str, Array], levels: Sequence[str]
) -> Array:
    """Return the diagonal of N, whose least entry is 0. Each operator comes with its name for messages."""
    couplings = _steps(*lowering) + [step for words, matrix in keeping.items() for step in _steps(words, matrix)]
    steps = couplings + [step for words, matrix in jumps.items() for step in _steps(words, matrix)]
    amounts = {words: len(levels) + k for k, words in enumerate(jumps)}
    # All solutions so far are `found` plus any sum of the columns of `free`.
    found, free = np.zeros(len(levels) + len(jumps)), np.eye(len(levels) + len(jumps))

    def impose(row: Array, value: float) -> bool:
        """Narrow the solutions to those with row · solution = value, and tell whether any is left."""
        nonlocal found, free
        along, missing = row @ free, value - row @ found
        if abs(along).max() < 1e-9:
            return bool(abs(missing) < 1e-9)
        direction = free @ along / (along @ along)
        found, free = found + missing * direction, free - np.outer(direction, along)
        return True

    unit = np.eye(len(found))
    for number, (end, start, words) in enumerate(steps):
        is_jump = number >= len(couplings)
        row = unit[start] - unit[end]
        if is_jump:
            row -= unit[amounts[words]]
        if not impose(row, 1 if words == lowering[0] else 0):
            raise InputError(_indefinite(words) if is_jump else _loop(steps[: number + 1], levels))
    for row in unit[: len(levels)]:  # What is still free changes no result.
        impose(row, 0)
    return np.asarray((found[: len(levels)] - found[: len(levels)].min()).round(9))


def _steps(words: str, matrix: Array) -> list[_Step]:
    """Return the elements of an operator that are not zero."""
    return [(end, start, words) for end, start in np.argwhere(matrix).tolist()]


def _loop(steps: list[_Step], levels: Sequence[str]) -> str:
    """Word the refusal of a closed loop of couplings, which the last of the steps closes."""
    import networkx as nx

    *earlier, (end, start, last) = steps
    if end == start:
        return f"{last} takes the level {quoted(levels[end])} to itself. A lowering operator such as |g><e| is needed."
    graph = nx.Graph([(a, b, {"words": words}) for a, b, words in earlier])
    path = nx.shortest_path(graph, end, start)
    parts = dict.fromkeys([*(graph.edges[pair]["words"] for pair in nx.utils.pairwise(path)), last])
    names = ", ".join(quoted(levels[level]) for level in path)
    if len(path) == 2 and len(parts) == 1:
        return f"{last} joins the levels {names} in both directions. Its lowering part alone is needed, such as |g><e|."
    return (
        f"the levels {names} form a closed loop of lasers, through {' and '.join(parts)}. The atom would depend on the "
        "lasers' phases at its place, so that no two atoms were alike."
    )


def _indefinite(words: str) -> str:
    """Word the refusal of a jump that changes N by no definite amount."""
    return (
        f"{words} changes the number of laser photons by no definite amount, so the atom would depend on the laser's "
        "phase at its place. Give each of its transitions a jump operator of its own."
    )
