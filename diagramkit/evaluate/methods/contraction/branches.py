"""An atom with the trees that hang from it: a triangular linear system, which does not depend on ν."""

import operator
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from diagramkit.evaluate.methods.contraction.stages import TreeMessage, combined
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, apply, dense

_MAX_DENSE = 64
"""Up to this many rows a matrix between stages is dense."""


class Branches:
    """States have the axes (entry of the atom, stage, row, sample), with the stages in the order of their levels.

    `trees` holds each message with the number of links that bring it.
    """

    def __init__(self, atom: AtomEquations, trees: Sequence[tuple[TreeMessage, int]]) -> None:
        self.atom, entries = atom, atom.size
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
            (a, b, within[a:b, :a], driven[entries * a : entries * b, : entries * a], damped[a:b, None, None] != 0)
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
            if a:
                inflow = within @ by_stage[:a]
                inflow += (driven @ by_entry[: a * len(state)]).reshape(b - a, -1)
                by_stage[a:b] += inflow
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
        first, second = (np.ascontiguousarray(np.moveaxis(own, -3, 0)) for own in (amplitude, state))
        parts = (apply(scatter, first[emitted] * second[rest]) for emitted, rest, scatter in self._splits)
        return np.moveaxis(reduce(operator.iadd, parts), 0, -3)


def _matrix(rows: Array, columns: Array, weights: Array, shape: tuple[int, ...]) -> Matrix:
    """Weights at one place add up."""
    if shape[0] <= _MAX_DENSE:
        matrix = np.zeros(shape, complex)
        np.add.at(matrix, (rows, columns), weights)
        return matrix
    from scipy import sparse

    return sparse.csr_array((weights, (rows, columns)), shape)
