"""An atom in the stages of its links is solved level by level. Every move between stages leads to a higher level."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from diagramkit.physics.equations import Array, AtomEquations, Matrix

_MAX_DENSE = 180
"""Up to this many rows a matrix between stages is dense."""
_LONG_ROW = 32
"""numpy is slow on shorter rows with gaps between them."""

Inflow = list[tuple[Matrix, slice]]


class Level(NamedTuple):
    """A level has the stages from `start` to `stop`, and what flows into them within cascades and by drives."""

    start: int
    stop: int
    within: Inflow
    driven: list[Any]


class Triangular(ABC):
    """This is the triangular system of an atom with its trees.

    States have the axes (entry of the atom, stage, row, sample), with the stages in the order of their levels.

    They are solved without a copy if in memory the stage comes first.
    """

    atom: AtomEquations
    size: int
    sharp: Array
    """A stage is sharp if it is reached without a cascade."""
    closed: Array
    """In these stages all links are closed."""
    _rates: Array

    @property
    @abstractmethod
    def _forward(self) -> list[Level]: ...

    @property
    @abstractmethod
    def _backward(self) -> list[Level]:
        """Return the levels of the transposed system, from the last to the first."""

    @abstractmethod
    def _drive(self, solved: Array, level: Level) -> None:
        """Add what the drives bring to a level. `solved` has the stage first."""

    @abstractmethod
    def shared(self, amplitude: Array, state: Array) -> Array:
        """Return the product of two means, summed over all ways to share tones and closed links between the two.

        The stages are the second axis, and the other axes broadcast.
        """

    def solve(self, state: Array, z: Array) -> None:
        """Apply (z - generator)^-1 in place. Where no damped mode is open, the trace is left as it is."""
        self._by_levels(state, z, self._relax, self._forward if self.size > 1 else [])

    def solve_transposed(self, state: Array, z: Array) -> None:
        """Apply the transpose of `solve`, for reading fluctuations. They have no trace where no damped mode is open."""
        self._by_levels(state, z, self._relax_transposed, self._backward if self.size > 1 else [])

    def _relax(self, z: Array, state: Array) -> None:
        np.divide(state[0], z, out=state[0], where=z.real > 0)
        self.atom.relax(z, state)

    def _relax_transposed(self, z: Array, state: Array) -> None:
        self.atom.relax_transposed(z, state)
        state[0] *= np.reciprocal(np.where(z.real > 0, z, np.inf))

    def _by_levels(self, state: Array, z: Array, relax: Callable[[Array, Array], None], levels: list[Level]) -> None:
        if not levels:
            relax(z, state)
            return
        solved = np.ascontiguousarray(state.swapaxes(0, 1))
        # The moves within cascades are real, and so take half the work on real and imaginary parts.
        by_stage = solved.reshape(self.size, -1).view(float)
        for level in levels:
            a, b, within, _ = level
            for matrix, columns in within:
                by_stage[a:b] += matrix @ by_stage[columns]
            self._drive(solved, level)
            these = solved[a:b].swapaxes(0, 1)
            compact = these if z.size >= _LONG_ROW or b - a == 1 else these.copy()
            relax(z - self._rates[a:b], compact)
            if compact is not these:
                these[...] = compact
        if not np.may_share_memory(solved, state):
            state[...] = solved.swapaxes(0, 1)


def inflow(matrix: Matrix, start: int, stop: int) -> Inflow:
    """Return some rows of a strictly triangular matrix with the columns that they use, or nothing if they are zero."""
    if isinstance(matrix, np.ndarray):
        used = np.flatnonzero(matrix[start:stop].any(axis=0))
        return [(matrix[start:stop, used[0] : used[-1] + 1], slice(used[0], used[-1] + 1))] if len(used) else []
    bounds = matrix.indptr[start : stop + 1]  # Slicing a sparse matrix would take several times as long.
    parts = matrix.data[bounds[0] : bounds[-1]], matrix.indices[bounds[0] : bounds[-1]], bounds - bounds[0]
    return [(type(matrix)(parts, (stop - start, matrix.shape[1])), slice(None))] if bounds[-1] > bounds[0] else []


def stage_matrix(rows: Array, columns: Array, weights: Array, shape: tuple[int, ...]) -> Matrix:
    """Return the matrix with these weights, which is sparse if it is large. Weights at one place add up."""
    if shape[0] <= _MAX_DENSE:
        matrix = np.zeros(shape, weights.dtype)
        np.add.at(matrix, (rows, columns), weights)
        return matrix
    from scipy import sparse

    return sparse.csr_array((weights, (rows, columns)), shape)
