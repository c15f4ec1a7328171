"""This module has the matrices by which the ends of arrows act on a node, in any kind of number.

Entry 0 of a node says that it is at rest: it is in its steady state, or has finished. The other entries are its
departure from that state. They are those of the atom's Bloch part, and have no trace.

A box is the correlation of two emissions less the product of their means, as in Eq. (36) of the paper. So until its
first emission it is two copies of the atom, which share its probes.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np

from diagramkit.physics.equations import Array, AtomEquations, Moments, dense


class Act(IntEnum):
    """These things can happen to one copy of an atom."""

    DRIVE = 0
    """An arrow comes in."""
    MEAN = 1
    """The node emits its last arrow, and so comes to rest."""
    FLUCTUATION = 2
    """A box emits its first arrow, while its second copy is at rest or is part of its `Moments`."""
    LESS_MEAN = 3
    """A box emits its first arrow from one of two driven copies. This is the mean that it subtracts."""
    DRIVE_MOMENTS = 4
    """An arrow comes into a box that follows both copies at once, by the atom's `Moments`."""
    KEEP = 5
    """Nothing happens, but the node is written with more entries."""


class Action(NamedTuple):
    """An action is an act by an arrow of one sign and one polarisation."""

    act: Act
    sign: int = 0
    polarisation: int = 0


Arrows = Callable[[int, int], Array]
"""This gives a dense matrix of the atom for the sign and the polarisation of an arrow."""


class NodeMatrices:
    """These matrices act on a node. They are made of the atom's, and hold the same kind of number.

    With `moments`, their entries follow those of the atom, and a box uses them in place of two separate copies.
    """

    def __init__(
        self, generator: Array, steady: Array, drive: Arrows, emit: Arrows, moments: Moments | None = None
    ) -> None:
        self._steady, self._drive, self._emit, self._moments = steady, drive, emit, moments
        self._own = np.arange(len(steady))
        self._of_moments = np.append(0, len(steady) + np.arange(len(moments.steady_state) - 1 if moments else 0))
        self._size = len(self._own) + len(self._of_moments) - 1
        self.generator = self._placed(generator[1:, 1:], self._own[1:], self._own[1:])
        if moments:
            self.generator += self._placed(moments.generator[1:, 1:], self._of_moments[1:], self._of_moments[1:])
        self.matrix = cache(self._matrix)

    def _matrix(self, action: Action) -> Array:
        act, sign, polarisation = action
        own, steady, moments = self._own, self._steady, self._moments
        if act is Act.KEEP:
            return np.eye(self._size, dtype=int)
        if act is Act.DRIVE:
            return self._placed(_from_rest(self._drive(sign, polarisation), steady)[1:], own[1:], own)
        if moments and act is Act.DRIVE_MOMENTS:
            drive = _from_rest(moments.drive[sign][polarisation], moments.steady_state)
            return self._placed(drive[1:], self._of_moments[1:], self._of_moments)
        if moments and act is Act.FLUCTUATION:
            reading = _from_rest(moments.fluctuation[sign][polarisation], moments.steady_state)
            return self._placed(reading[1:], own[1:], self._of_moments)
        emission = _from_rest(self._emit(sign, polarisation), steady)
        if act is not Act.FLUCTUATION:
            return self._placed(emission[:1] if act is Act.MEAN else -emission[:1], own[:1], own)
        # The mean is taken of the driven copy while the other goes on, and of the other while the driven one goes on.
        mean, filled = emission[0], np.flatnonzero(steady != 0)[1:]
        emission[filled] -= np.outer(steady[filled], mean)
        emission[own[1:], own[1:]] -= mean[0]
        return self._placed(emission[1:], own[1:], own)

    def _placed(self, block: Array, rows: Array, columns: Array) -> Array:
        matrix = np.zeros((self._size, self._size), block.dtype)
        matrix[np.ix_(rows, columns)] = block
        return matrix


def _from_rest(matrix: Array, steady: Array) -> Array:
    """Return a copy of a matrix in which column 0 is what it makes of the steady state."""
    changed, filled = np.array(matrix, steady.dtype), np.flatnonzero(steady != 0)
    changed[:, 0] = changed[:, filled] @ steady[filled]
    return changed


def arrows_of(atom: AtomEquations) -> tuple[Arrows, Arrows]:
    """Return what incoming and outgoing arrows do to an atom, in floats."""
    return (
        lambda sign, polarisation: dense(atom.drive[sign][polarisation]),
        lambda sign, polarisation: dense(atom.emit[sign][polarisation]),
    )
