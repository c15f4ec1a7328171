"""An atom with the trees that hang from it is a triangular linear system, which does not depend on ν."""

import operator
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np

from diagramkit.evaluate.methods.contraction.levels import Level, Triangular, inflow, stage_matrix
from diagramkit.evaluate.methods.contraction.stages import TreeMessage, combined
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, apply, dense


class Branches(Triangular):
    """The branches are the system of an atom with its `trees`, each a message with its number of links."""

    def __init__(self, atom: AtomEquations, trees: Sequence[tuple[TreeMessage, int]]) -> None:
        self.atom, entries = atom, atom.size
        if not trees:
            self.size, self.sharp, self.closed = 1, np.ones(1, bool), np.zeros(1, int)
            return
        sums, moves, splits = combined(trees)
        order = np.argsort(sums[:, 1].real, kind="stable")
        place, (rates, levels, blurred, unclosed) = np.argsort(order), sums[order].T
        self.size = size = len(order)
        self.sharp, self.closed = blurred == 0, np.flatnonzero(unclosed == 0)

        # A move within a cascade leaves the atom alone. One by a drive acts on its entries too.
        (start, end), kinds = place[moves.indices[:2]], moves.indices[2]
        within = stage_matrix(end[kinds == 0], start[kinds == 0], moves.weights[kinds == 0].real, (size, size))
        parts = []
        for kind, drive in enumerate(map(dense, [*atom.drive[SOLID], *atom.drive[DASHED]]), 1):
            (rows, columns), these = np.nonzero(drive), np.flatnonzero(kinds == kind)[:, None]
            parts.append(
                (
                    entries * end[these] + rows,
                    entries * start[these] + columns,
                    moves.weights[these] * drive[rows, columns],
                )
            )
        rows, columns, weights = (np.concatenate(part, axis=None) for part in zip(*parts, strict=True))
        driven = stage_matrix(rows, columns, weights, (entries * size,) * 2)
        self._moves = within, driven
        self._bounds = list(pairwise(np.searchsorted(levels.real, np.arange(levels[-1].real + 2)).tolist()))
        self._rates = rates[:, None, None]

        self._splits = []
        chunk = max(size, 1024)  # So that the products of one chunk take no more room than a state.
        for share in (slice(first, first + chunk) for first in range(0, len(splits.weights), chunk)):
            emitted, rest, joint = place[splits.indices[:, share]]
            scatter = stage_matrix(joint, np.arange(len(joint)), splits.weights[share], (size, len(joint)))
            self._splits.append((emitted, rest, scatter))

    @cached_property
    def _forward(self) -> list[Level]:
        return self._levels(*self._moves)

    @cached_property
    def _backward(self) -> list[Level]:
        return self._levels(*(m.T.copy() if isinstance(m, np.ndarray) else m.T.tocsr() for m in self._moves))[::-1]

    def _levels(self, within: Matrix, driven: Matrix) -> list[Level]:
        entries = self.atom.size
        return [Level(a, b, inflow(within, a, b), inflow(driven, entries * a, entries * b)) for a, b in self._bounds]

    def _drive(self, solved: Array, level: Level) -> None:
        entries = solved.shape[1]
        by_entry = solved.reshape(self.size * entries, -1)
        for matrix, columns in level.driven:
            by_entry[entries * level.start : entries * level.stop] += matrix @ by_entry[columns]

    def shared(self, amplitude: Array, state: Array) -> Array:
        if self.size == 1:
            return np.asarray(amplitude * state)
        first, second = (np.ascontiguousarray(factor.swapaxes(1, 0)) for factor in (amplitude, state))
        parts = (apply(scatter, first[emitted] * second[rest]) for emitted, rest, scatter in self._splits)
        return np.asarray(reduce(operator.iadd, parts)).swapaxes(0, 1)
