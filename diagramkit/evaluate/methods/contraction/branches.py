"""An atom with the trees that hang from it: a triangular linear system, which does not depend on ν."""

import operator
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from diagramkit.evaluate.methods.contraction.stages import TreeMessage, combined
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, apply, dense

_MAX_DENSE = 180
"""Up to this many rows a matrix between stages is dense."""


class Branches:
    """States have the axes (entry of the atom, stage, row, sample), with the stages in the order of their levels.

    `trees` holds each message with the number of links that bring it.
    """

    def __init__(self, atom: AtomEquations, trees: Sequence[tuple[TreeMessage, int]]) -> None:
        self.atom, entries = atom, atom.size
        if not trees:
            self.size, self.sharp, self.closed = 1, np.ones(1, bool), np.zeros(1, int)
            return
        sums, moves, splits = combined(trees)
        order = np.argsort(sums[:, 1].real, kind="stable")
        place, (rates, levels, damped, blurred, unclosed) = np.argsort(order), sums[order].T
        self.size = size = len(order)
        self.sharp, self.closed = blurred == 0, np.flatnonzero(unclosed == 0)

        # A move within a cascade leaves the atom alone. One by a drive acts on its entries too.
        (start, end), kinds = place[moves.indices[:2]], moves.indices[2]
        within = _matrix(end[kinds == 0], start[kinds == 0], moves.weights[kinds == 0], (size, size))
        parts = []
        for kind, drive in enumerate(map(dense, [*atom.drive[SOLID], *atom.drive[DASHED]]), 1):
            (rows, columns), own = np.nonzero(drive), np.flatnonzero(kinds == kind)[:, None]
            parts.append(
                (entries * end[own] + rows, entries * start[own] + columns, moves.weights[own] * drive[rows, columns])
            )
        rows, columns, weights = (np.concatenate(part, axis=None) for part in zip(*parts, strict=True))
        driven = _matrix(rows, columns, weights, (entries * size,) * 2)
        self._levels = [
            (a, b, _inflow(within, a, b), _inflow(driven, entries * a, entries * b), damped[a:b, None, None] != 0)
            for a, b in pairwise(np.searchsorted(levels.real, np.arange(levels[-1].real + 2)).tolist())
        ]
        self._rates = rates[:, None, None]

        self._splits = []
        chunk = max(size, 1024)  # So that the products of one chunk take no more room than a state.
        for share in (slice(first, first + chunk) for first in range(0, len(splits.weights), chunk)):
            emitted, rest, joint = place[splits.indices[:, share]]
            scatter = _matrix(joint, np.arange(len(joint)), splits.weights[share], (size, len(joint)))
            self._splits.append((emitted, rest, scatter))

    def solve(self, state: Array, z: Array | complex, *, damped: bool) -> None:
        """(z - generator)^-1 in place, level by level. Where no damped mode is open the trace is left as it is."""
        if self.size == 1:
            if damped:
                state[0] /= z
            self.atom.relax(z, state)
            return
        solved = np.ascontiguousarray(state.swapaxes(0, 1))
        by_stage, by_entry = solved.reshape(self.size, -1), solved.reshape(self.size * len(state), -1)
        for a, b, within, driven, own in self._levels:
            for matrix, columns in within:
                by_stage[a:b] += matrix @ by_stage[columns]
            for matrix, columns in driven:
                by_stage[a:b] += (matrix @ by_entry[columns]).reshape(b - a, -1)
            level, shifted = np.ascontiguousarray(solved[a:b].swapaxes(0, 1)), z - self._rates[a:b]
            level[0] *= 1 / (shifted if damped else np.where(own, shifted, 1))
            self.atom.relax(shifted, level)
            solved[a:b] = level.swapaxes(0, 1)
        state[...] = solved.swapaxes(0, 1)

    def shared(self, amplitude: Array, state: Array) -> Array:
        """The product of two means, summed over all ways to share tones and closed links between the two.

        The stages are the third axis from the end, and the other axes broadcast.
        """
        if self.size == 1:
            return np.asarray(amplitude * state)
        first, second = (np.ascontiguousarray(own.swapaxes(-3, 0)) for own in (amplitude, state))
        parts = (apply(scatter, first[emitted] * second[rest]) for emitted, rest, scatter in self._splits)
        return np.asarray(reduce(operator.iadd, parts)).swapaxes(0, -3)


def _inflow(matrix: Matrix, start: int, stop: int) -> list[tuple[Matrix, slice]]:
    """Some rows of a strictly triangular matrix, with the columns that they use. Nothing if they are zero."""
    if isinstance(matrix, np.ndarray):
        used = np.flatnonzero(matrix[start:stop, :start].any(axis=0))
        return [(matrix[start:stop, used[0] : used[-1] + 1], slice(used[0], used[-1] + 1))] if len(used) else []
    bounds = matrix.indptr[start : stop + 1]  # Slicing a sparse matrix would take several times as long.
    parts = matrix.data[bounds[0] : bounds[-1]], matrix.indices[bounds[0] : bounds[-1]], bounds - bounds[0]
    return [(type(matrix)(parts, (stop - start, start)), slice(start))] if bounds[-1] > bounds[0] else []


def _matrix(rows: Array, columns: Array, weights: Array, shape: tuple[int, ...]) -> Matrix:
    """Weights at one place add up."""
    if shape[0] <= _MAX_DENSE:
        matrix = np.zeros(shape, complex)
        np.add.at(matrix, (rows, columns), weights)
        return matrix
    from scipy import sparse

    return sparse.csr_array((weights, (rows, columns)), shape)
