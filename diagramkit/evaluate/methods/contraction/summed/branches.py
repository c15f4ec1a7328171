"""An atom with every choice of trees that have so many atoms in all is one triangular linear system.

A stage says how many links are open in each mode, and how many atoms the closed links have brought. With a variable
y_m for each mode and x for those atoms, the state is a polynomial, and

    opening a link is y_m,    closing it is x^n ∂/∂y_m,    a move down a cascade is y_m ∂/∂y_m'.

Any number of links can open, which gives k equal trees their weight 1/k!. An open link will bring at least the *price*
of its mode, so only the stages that can close within the *budget* of atoms are kept.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.levels import Level, Triangular, inflow, stage_matrix
from diagramkit.evaluate.methods.contraction.summed.budgets import Affordable, how_many
from diagramkit.evaluate.methods.contraction.summed.means import SharedTones
from diagramkit.evaluate.methods.contraction.summed.modes import Mode
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, apply, dense

_CLOSED = 0
"""The atoms of closed links are counted as the occupation of one more mode, which comes first."""
_FEW_ENTRIES = 4
_MANY_STAGES = 100_000
"""Past so many stages, the moves are kept for one direction only."""


class _Move(NamedTuple):
    """A move is made by one link, from many stages at once. Only that of a tone leaves a sharp stage sharp."""

    end: Array
    start: Array
    weights: Array
    of_a_tone: bool


def stages_within(modes: Sequence[Mode], budget: int) -> int:
    """Count the stages that can close within the budget, with the sharp ones counted apart."""
    if not budget:
        return 1
    of_tones = [mode.price for mode in modes if not mode.pole]
    of_all = [mode.price for mode in modes]
    return how_many([1, *of_tones], budget) + how_many([1, *of_all], budget)


class SummedBranches(Triangular):
    """This stands in for `Branches`. The stages without an open cascade are there twice: sharp, and not."""

    def __init__(self, atom: AtomEquations, modes: Sequence[Mode], budget: int) -> None:
        self.atom, self._modes, self._tones = atom, modes, sum(not mode.pole for mode in modes)
        self._stages = stages = Affordable([1, *(mode.price for mode in modes)], budget)
        twice = np.flatnonzero(stages.last <= self._tones)
        both = np.concatenate([twice, np.arange(stages.size)])
        of_closed = 1 + max(((1 + mode.place) // mode.price for mode in modes), default=0)
        levels = stages.sums(np.array([of_closed, *(1 + mode.place for mode in modes)]))[both]
        order = np.argsort(levels, kind="stable")
        places = np.argsort(order).astype(np.int32)
        self._places, self._sharp_places = places[len(twice) :], np.full(stages.size, -1, np.int32)
        self._sharp_places[twice] = places[: len(twice)]

        self.size, self.sharp = len(order), order < len(twice)
        closed = stages.within(budget - 1)  # The first that spends the whole budget has nothing but the first mode.
        self.closed = np.array([self._sharp_places[closed], self._places[closed]])
        self._rates = stages.sums(np.array([0j, *(mode.pole for mode in modes)]))[both[order], None, None]
        self._bounds = list(pairwise(np.unique(np.searchsorted(levels[order], np.arange(levels.max() + 2))).tolist()))

    def shared(self, amplitude: Array, state: Array) -> Array:
        return self._means(amplitude, state)

    @cached_property
    def _means(self) -> SharedTones:
        return SharedTones(self._stages, self._modes[: self._tones], self._places, self._sharp_places)

    @cached_property
    def _forward(self) -> list[Level]:
        return self._levels(backward=False)

    @cached_property
    def _backward(self) -> list[Level]:
        return self._levels(backward=True)[::-1]

    def _drive(self, solved: Array, level: Level) -> None:
        by_stage, these = solved.reshape(self.size, -1), solved[level.start : level.stop].swapaxes(0, 1)
        for matrix, columns, drive in level.driven:
            drive(these, (matrix @ by_stage[columns]).reshape(-1, *solved.shape[1:]).swapaxes(0, 1))

    def _levels(self, *, backward: bool) -> list[Level]:
        """Return the levels with their moves. These take most of the memory, so they are made a few at a time."""
        if self.size > _MANY_STAGES:
            vars(self).pop("_forward" if backward else "_backward", None)
        levels, moves = [Level(a, b, [], []) for a, b in self._bounds], _Moves(self._stages, self._modes)
        for cascade in moves.cascades():
            matrix = self._matrix(cascade, backward=backward)
            for level in levels:
                level.within.extend(inflow(matrix, level.start, level.stop))
        for number, drive in enumerate([*self.atom.drive[SOLID], *self.atom.drive[DASHED]]):
            matrix, add = self._matrix(moves.by(number), backward=backward), _adder(drive.T if backward else drive)
            for level in levels:
                level.driven.extend((*flow, add) for flow in inflow(matrix, level.start, level.stop))
        return levels

    def _matrix(self, moves: Iterable[_Move], *, backward: bool) -> Matrix:
        parts = [(self._places[:0], self._places[:0], np.zeros(0))]
        for end, start, weights, of_a_tone in moves:
            parts.append((self._places[end], self._places[start], weights))
            sharp = np.flatnonzero(self._sharp_places[start] >= 0)
            ends = self._sharp_places if of_a_tone else self._places
            parts.append((ends[end[sharp]], self._sharp_places[start[sharp]], weights[sharp]))
        end, start, weights = map(np.concatenate, zip(*parts, strict=True))
        parts.clear()
        rows, columns = (start, end) if backward else (end, start)
        return stage_matrix(rows, columns, weights, (self.size, self.size))


class _Moves:
    """This lists the moves between the affordable stages of some modes."""

    def __init__(self, stages: Affordable, modes: Sequence[Mode]) -> None:
        budget, one_more, each = stages.budget, stages.added(_CLOSED), np.eye(1 + len(modes), dtype=np.int8)
        self._closed = [np.arange(stages.size, dtype=np.int32)]
        """Entry n takes a stage to that with n more closed atoms."""
        for atoms in range(1, budget + 1):
            self._closed.append(one_more[self._closed[-1][: stages.within(budget - atoms)]])
        self._modes = [
            (mode, stages.added(number), 1 + stages.sums(each[number], budget - mode.price))
            for number, mode in enumerate(modes, 1)
        ]
        """Each mode comes with the stages in which one more link is open in it, and how many then are."""

    def by(self, drive: int) -> Iterator[_Move]:
        """Yield the moves in which this drive opens or closes a link."""
        for mode, opened, links in self._modes:
            if mode.opens == drive:
                yield _Move(opened, self._closed[0][: len(opened)], np.full(len(opened), mode.gain + 0j), not mode.pole)
            for by, atoms, weight in mode.closes:
                if by == drive:
                    end = self._closed[atoms]
                    yield _Move(end, opened[: len(end)], weight * links[: len(end)], not mode.pole)

    def cascades(self) -> Iterator[Iterator[_Move]]:
        """Yield, for each cascade, the moves within it."""
        starts = [number for number, (mode, _, _) in enumerate(self._modes) if mode.pole and not mode.place]
        for a, b in pairwise([*starts, len(self._modes)]):
            yield (
                _Move(end, start[: len(end)], -first.gain * second.gain * links[: len(end)], False)
                for (first, start, links), (second, end, _) in combinations(self._modes[a:b], 2)
            )


def _adder(drive: Matrix) -> Callable[[Array, Array], None]:
    """Return a function that adds the drive of one state to another. That of two levels is quicker entry by entry."""
    weights = dense(drive)
    entries = [(row, column, weights[row, column]) for row, column in np.argwhere(weights).tolist()]

    def by_entries(total: Array, state: Array) -> None:
        for row, column, weight in entries:
            total[row] += weight * state[column]

    def whole(total: Array, state: Array) -> None:
        total += apply(drive, state)

    return by_entries if len(entries) <= _FEW_ENTRIES else whole
