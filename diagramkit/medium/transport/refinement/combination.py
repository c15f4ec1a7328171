"""This module refines grids and estimates their errors, by the combination technique.

That is the method of Griebel, Schneider and Zenger, in Iterative Methods in Linear Algebra (1992). A solution depends
on several grids. Refining one of them by a level changes it by a *move*. With u0 the *base*, a solution on coarse
grids,

    result = u0 + Σ moves        error = Σ |moves|

so the finest grids are never solved together. A level cuts a grid's error by well over half, so the size of its move
exceeds what remains. Where the error is too large, the worst grids are refined again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, Protocol

from diagramkit.medium.transport import failures
from diagramkit.medium.transport.refinement.readings import Budget, Readings, total

GridLevels = dict[str, int]
"""A grid's level says how often it has been refined. It is negative for a grid that is coarser than the first."""
Solver = Callable[[Sequence[tuple[GridLevels, str]]], list[Readings]]
"""A solver gives the readings at several levels. Each comes with the grid whose move it serves, or "" for a base."""

_REMAINS = 0.25
"""This share of an earlier move stays in the error, because the other grids were coarse when it was measured."""
_GAIN = 0.65
"""One more level is expected to remove this share of a grid's error."""
_SMALL = 1.2
"""Earlier moves that add up to more than so many tolerances are replaced by a finer base."""
_NEGLIGIBLE = 0.05
"""An error below this share of the tolerance is not worth a level."""
_HOPELESS = 2
"""If the errors of grids that cannot be refined exceed so many tolerances, no other grid is refined."""


class Measure(Protocol):
    """A measure tells a refinement what its moves mean for the results."""

    def completed(self, base: Readings, move: Readings) -> Readings:
        """Return a move with the readings that its solutions left out."""

    def errors(self, base: Readings, move: Readings) -> Readings:
        """Return the size of a move in each result."""

    def relative(self, base: Readings, errors: Readings) -> float:
        """Return the one relative error that is held against rtol."""

    def of_the_model(self, base: Readings) -> Budget:
        """Return the errors that no grid removes."""


class Refined(NamedTuple):
    """A refinement ends with its last base and that base's levels, the sum of the moves, and each source's errors."""

    levels: GridLevels
    base: Readings
    move: Readings
    budget: Budget


@dataclass
class Refinement:
    """A refinement solves on ever finer grids, until the errors meet `rtol` or the grids are at their `finest`.

    A move needs few digits, so it is measured with the other grids at the levels that `coarser` gives.
    """

    solve: Solver
    finest: GridLevels
    coarser: Callable[[GridLevels, str], GridLevels]
    measure: Measure
    rtol: float
    together: tuple[str, ...] = ()
    """The base takes over the moves of these grids together, since that of one is void at another level of the rest."""

    def __post_init__(self) -> None:
        self._levels, self._base = dict.fromkeys(self.finest, 0), Readings()
        self._moves: dict[str, list[Readings]] = {grid: [] for grid in self.finest}

    def run(self) -> Refined:
        """Refine the grids, and return the result.

        Its errors may miss `rtol` if a grid is at its finest, if those of the model are too large, or after a failure.
        """
        self._refine(list(self.finest))
        while not failures.any_reported() and (grids := self._worst_grids()):
            self._make_base_finer(grids)
            self._refine(grids)
        move = total(chain.from_iterable(self._moves.values()))
        return Refined(self._levels, self._base, move, self._budget())

    def _refine(self, grids: list[str]) -> None:
        """Solve for the base, and for one more move of each of these grids."""
        wanted = [(self._levels, "")]
        for grid in grids:
            others, level = self.coarser(self._levels, grid), self._reached(grid)
            wanted += [(others | {grid: level + 1}, grid), (others | {grid: level}, grid)]
        self._base, *pairs = self.solve(wanted)
        for grid, fine, coarse in zip(grids, pairs[::2], pairs[1::2], strict=True):
            move = Readings({key: fine[key] - coarse[key] for key in fine if key in coarse})
            self._moves[grid].append(self.measure.completed(self._base, move))

    def _budget(self) -> Budget:
        """Return the errors that each grid leaves, and those of the model."""
        grids = {grid: self._last_error(grid) + self._earlier_error(grid) * _REMAINS for grid in self.finest}
        return grids | self.measure.of_the_model(self._base)

    def _worst_grids(self) -> list[str]:
        """Return the fewest grids whose refinement should meet `rtol`, or none if it is met or out of reach."""
        errors = total(self._budget().values())
        model = total(self.measure.of_the_model(self._base).values())
        shares = {grid: self._last_error(grid) for grid, most in self.finest.items() if self._reached(grid) < most}
        if self._size(model) > self.rtol or self._size(errors - total(shares.values())) > _HOPELESS * self.rtol:
            return []
        shares = {grid: share for grid, share in shares.items() if self._size(share) > _NEGLIGIBLE * self.rtol}
        chosen: list[str] = []
        while self._size(errors) > self.rtol and shares:
            chosen.append(min(shares, key=lambda grid: self._size(errors - shares[grid])))
            errors -= shares.pop(chosen[-1]) * _GAIN
        return chosen

    def _make_base_finer(self, refined_next: list[str]) -> None:
        """Let the base take over the largest moves, since moves add only while they are small."""
        earlier = {grid: self._earlier_error(grid) for grid in self.finest}
        earlier |= {grid: earlier[grid] + self._last_error(grid) for grid in refined_next}
        while self._size(total(earlier.values())) > _SMALL * self.rtol:
            largest = max(earlier, key=lambda grid: self._size(earlier[grid]))
            grids = self.together if largest in self.together else (largest,)
            for grid in grids:
                del earlier[grid]
                taken = len(self._moves[grid])
                if grid not in refined_next:  # Its last move stays, since that is its error.
                    taken -= 1
                self._levels = self._levels | {grid: self._levels[grid] + taken}
                self._moves[grid] = self._moves[grid][taken:]

    def _reached(self, grid: str) -> int:
        """Return the finest level at which a grid has been solved."""
        return self._levels[grid] + len(self._moves[grid])

    def _last_error(self, grid: str) -> Readings:
        """Return the size of a grid's last move."""
        return self.measure.errors(self._base, self._moves[grid][-1])

    def _earlier_error(self, grid: str) -> Readings:
        """Return the size of the sum of a grid's moves before its last."""
        earlier = self._moves[grid][:-1]
        return self.measure.errors(self._base, total(earlier)) if earlier else Readings()

    def _size(self, errors: Readings) -> float:
        """Return the relative size of some errors, as it is held against rtol."""
        return self.measure.relative(self._base, errors)
