"""Errors from refinement. Each grid has a level, and its error is how far the results moved when that last rose.

A step is large enough to cut a grid's error by more than half, so the move is larger than what remains. All grids are
refined once. Then the one with the greatest error is refined again, until the sum of the errors is small enough.
A first step that moved next to nothing is taken back, which keeps the later ones cheap. Its move then counts twice.
"""

from collections.abc import Callable
from functools import reduce

from diagramkit.evaluate.slab.light import Readings, Solution

Levels = dict[str, int]

STEP = 1.4
"""How many times the points of a grid grow with each level."""
_NEXT_TO_NOTHING = 1 / 25
"""As a share of the tolerance."""


def refine(
    solve: Callable[[Levels], Solution], solution: Solution, finest: Levels, rtol: float
) -> tuple[Levels, Readings]:
    """From the `solution` at level 0, the last levels and their errors. These may miss `rtol` at `finest`."""
    levels, moves = dict.fromkeys(finest, 0), dict[str, Readings]()
    name, *untried = finest
    while True:
        raised = {**levels, name: levels[name] + 1}
        finer = solve(raised)
        move = finer.values.distance(solution.values)
        if untried and finer.relative(move) < _NEXT_TO_NOTHING * rtol:
            moves[name] = move.plus(move)
        else:
            moves[name], levels, solution = move, raised, finer
        if untried:
            name = untried.pop(0)
            continue
        errors = reduce(Readings.plus, moves.values())
        shares = {grid: solution.relative(move) for grid, move in moves.items()}
        stuck = {grid: shares.pop(grid) for grid in finest if levels[grid] == finest[grid]}
        if not solution.relative(errors) > rtol or not shares or sum(stuck.values()) > rtol:
            return levels, errors.levelled()
        name = max(shares, key=shares.__getitem__)
