"""Errors from refinement, by the combination technique of Griebel, Schneider and Zenger.

Each grid is refined once, on its own. The result is a base solution plus all these moves, so the finest grids are never
solved together. A step cuts a grid's error by well over half, so the sum of the moves' sizes exceeds what remains.

Where that sum is too large, the worst grids are refined again. The base then takes over their earlier steps, unless a
step was so small that it may stay a move. A part of its size then stays in the error.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from diagramkit.medium.refinement.readings import Readings, Solution

GridLevels = dict[str, int]
"""How often each grid has been refined."""
Solver = Callable[[Sequence[tuple[GridLevels, str]]], list[Solution]]
"""Solves at several levels. Each comes with the grid whose move it serves, which is empty for a base."""

_REMAINS = 0.25
"""The share of a move that is wrong because the other grids were coarse."""
_GAIN = 0.65
"""The share of a grid's error that one more step is expected to remove."""
_SMALL, _NEGLIGIBLE = 1.2, 0.05
"""As shares of the tolerance: the steps that may stay moves, and an error that is not worth a step."""


class Measure(Protocol):
    def completed(self, base: Readings, move: Readings) -> Readings:
        """A move with the readings that its solutions left out."""

    def errors(self, base: Readings, move: Readings) -> Readings:
        """The size of a move in each result."""

    def relative(self, base: Readings, errors: Readings) -> float:
        """What is held against rtol."""

    def of_the_model(self, base: Readings) -> Readings:
        """The errors that no grid removes."""


class Refined(NamedTuple):
    """The last base, at these levels, with the sum of the moves and the errors."""

    levels: GridLevels
    base: Readings
    move: Readings
    errors: Readings
    settled: bool


def refined(
    solve: Solver, finest: GridLevels, coarser: Callable[[GridLevels, str], GridLevels], measure: Measure, rtol: float
) -> Refined:
    """The errors may miss `rtol` if a grid is at its `finest`, or if a solution has not settled.

    A move needs few digits, so it is measured with the other grids at levels that may be `coarser` than the base's.
    """
    levels, pending = dict.fromkeys(finest, 0), list(finest)
    moves: dict[str, list[Readings]] = {grid: [] for grid in finest}
    while True:
        wanted = [(levels, "")]
        for grid in pending:
            others, level = coarser(levels, grid), levels[grid] + len(moves[grid])
            wanted += [(others | {grid: level + 1}, grid), (others | {grid: level}, grid)]
        solutions = solve(wanted)
        base, *pairs = (solution.readings for solution in solutions)
        for grid, end, start in zip(pending, pairs[::2], pairs[1::2], strict=True):
            moves[grid].append(
                measure.completed(base, Readings({key: end[key] - start[key] for key in end if key in start}))
            )

        size, settled = partial(measure.relative, base), all(solution.settled for solution in solutions)
        last = {grid: measure.errors(base, own[-1]) for grid, own in moves.items()}
        kept = {grid: measure.errors(base, sum(own[:-1], Readings())) for grid, own in moves.items() if own[:-1]}
        errors = sum(last.values(), sum(kept.values(), Readings()) * _REMAINS + measure.of_the_model(base))
        pending = _worst(
            errors, {g: own for g, own in last.items() if levels[g] + len(moves[g]) < finest[g]}, size, rtol
        )
        if not (pending and settled):
            return Refined(
                levels, base, sum((move for own in moves.values() for move in own), Readings()), errors, settled
            )
        kept |= {grid: kept.get(grid, Readings()) + last[grid] for grid in pending}
        while size(sum(kept.values(), Readings())) > _SMALL * rtol:
            kept.pop(grid := max(kept, key=lambda grid: size(kept[grid])))
            taken = len(moves[grid]) - (grid not in pending)
            levels, moves[grid] = levels | {grid: levels[grid] + taken}, moves[grid][taken:]


def _worst(errors: Readings, shares: dict[str, Readings], size: Callable[[Readings], float], rtol: float) -> list[str]:
    """The fewest grids, of those with `shares` of the errors, whose refinement should meet `rtol`, if there is hope."""
    chosen: list[str] = []
    if size(errors - sum(shares.values(), Readings())) > 2 * rtol:
        return chosen
    shares = {grid: own for grid, own in shares.items() if size(own) > _NEGLIGIBLE * rtol}
    while size(errors) > rtol and shares:
        chosen.append(min(shares, key=lambda grid: size(errors - shares[grid])))
        errors -= shares.pop(chosen[-1]) * _GAIN
    return chosen
