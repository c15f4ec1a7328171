"""An atom with the trees that hang from it: a triangular linear system, which does not depend on ν."""

import operator
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np

from diagramkit.evaluate.methods.contraction.stages import TreeMessage, combined
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, apply, dense

_MAX_DENSE = 180
"""Up to this many rows a matrix between stages is dense."""
_LONG_ROW = 32
"""numpy is slow on shorter rows with gaps between them."""

_Inflow = list[tuple[Matrix, slice]]
_Level = tuple[int, int, _Inflow, _Inflow]
"""The first stage of a level and of the next, and what flows into it within cascades and by drives."""


class Branches:
    """States have the axes (entry of the atom, stage, row, sample), with the stages in the order of their levels.

    They are solved without a copy if in memory the stage comes first.
    `trees` holds each message with the number of links that bring it.
    """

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
        within = _matrix(end[kinds == 0], start[kinds == 0], moves.weights[kinds == 0].real, (size, size))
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
        driven = _matrix(rows, columns, weights, (entries * size,) * 2)
        self._moves = within, driven
        self._bounds = list(pairwise(np.searchsorted(levels.real, np.arange(levels[-1].real + 2)).tolist()))
        self._rates = rates[:, None, None]

        self._splits = []
        chunk = max(size, 1024)  # So that the products of one chunk take no more room than a state.
        for share in (slice(first, first + chunk) for first in range(0, len(splits.weights), chunk)):
            emitted, rest, joint = place[splits.indices[:, share]]
            scatter = _matrix(joint, np.arange(len(joint)), splits.weights[share], (size, len(joint)))
            self._splits.append((emitted, rest, scatter))

    def solve(self, state: Array, z: Array) -> None:
        """(z - generator)^-1 in place. Where no damped mode is open the trace is left as it is."""
        self._by_levels(state, z, self._relax, self._forward if self.size > 1 else [])

    def solve_transposed(self, state: Array, z: Array) -> None:
        """Its transpose, for reading fluctuations. They have no trace where no damped mode is open."""
        self._by_levels(state, z, self._relax_transposed, self._backward if self.size > 1 else [])

    def _relax(self, z: Array, state: Array) -> None:
        np.divide(state[0], z, out=state[0], where=z.real > 0)
        self.atom.relax(z, state)

    def _relax_transposed(self, z: Array, state: Array) -> None:
        self.atom.relax_transposed(z, state)
        state[0] *= np.reciprocal(np.where(z.real > 0, z, np.inf))

    @cached_property
    def _forward(self) -> list[_Level]:
        return self._levels(*self._moves)

    @cached_property
    def _backward(self) -> list[_Level]:
        return self._levels(*(m.T.copy() if isinstance(m, np.ndarray) else m.T.tocsr() for m in self._moves))[::-1]

    def _levels(self, within: Matrix, driven: Matrix) -> list[_Level]:
        entries = self.atom.size
        return [(a, b, _inflow(within, a, b), _inflow(driven, entries * a, entries * b)) for a, b in self._bounds]

    def _by_levels(self, state: Array, z: Array, relax: Callable[[Array, Array], None], levels: list[_Level]) -> None:
        if not levels:
            relax(z, state)
            return
        solved, entries = np.ascontiguousarray(state.swapaxes(0, 1)), len(state)
        # The moves within cascades are real, and so take half the work on real and imaginary parts.
        by_stage, by_entry = solved.reshape(self.size, -1).view(float), solved.reshape(self.size * entries, -1)
        for a, b, within, driven in levels:
            for matrix, columns in within:
                by_stage[a:b] += matrix @ by_stage[columns]
            for matrix, columns in driven:
                by_entry[entries * a : entries * b] += matrix @ by_entry[columns]
            level = solved[a:b].swapaxes(0, 1)
            compact = level if z.size >= _LONG_ROW or b - a == 1 else level.copy()
            relax(z - self._rates[a:b], compact)
            if compact is not level:
                level[...] = compact
        if not np.may_share_memory(solved, state):
            state[...] = solved.swapaxes(0, 1)

    def shared(self, amplitude: Array, state: Array) -> Array:
        """The product of two means, summed over all ways to share tones and closed links between the two.

        The stages are the second axis, and the other axes broadcast.
        """
        if self.size == 1:
            return np.asarray(amplitude * state)
        first, second = (np.ascontiguousarray(factor.swapaxes(1, 0)) for factor in (amplitude, state))
        parts = (apply(scatter, first[emitted] * second[rest]) for emitted, rest, scatter in self._splits)
        return np.asarray(reduce(operator.iadd, parts)).swapaxes(0, 1)


def _inflow(matrix: Matrix, start: int, stop: int) -> _Inflow:
    """Some rows of a strictly triangular matrix, with the columns that they use. Nothing if they are zero."""
    if isinstance(matrix, np.ndarray):
        used = np.flatnonzero(matrix[start:stop].any(axis=0))
        return [(matrix[start:stop, used[0] : used[-1] + 1], slice(used[0], used[-1] + 1))] if len(used) else []
    bounds = matrix.indptr[start : stop + 1]  # Slicing a sparse matrix would take several times as long.
    parts = matrix.data[bounds[0] : bounds[-1]], matrix.indices[bounds[0] : bounds[-1]], bounds - bounds[0]
    return [(type(matrix)(parts, (stop - start, matrix.shape[1])), slice(None))] if bounds[-1] > bounds[0] else []


def _matrix(rows: Array, columns: Array, weights: Array, shape: tuple[int, ...]) -> Matrix:
    """Weights at one place add up."""
    if shape[0] <= _MAX_DENSE:
        matrix = np.zeros(shape, weights.dtype)
        np.add.at(matrix, (rows, columns), weights)
        return matrix
    from scipy import sparse

    return sparse.csr_array((weights, (rows, columns)), shape)
