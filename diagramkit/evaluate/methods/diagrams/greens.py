"""This module applies the Green's matrix of nodes that evolve side by side, in floats and in their eigenmodes.

There a Kronecker sum is diagonal, so no matrix is larger than that of one node. Modes that are nearly alike are not
told apart, since that would cost digits. They stay coupled by a matrix of which a low power vanishes.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.kronecker import kronecker_product, kronecker_sum
from diagramkit.physics.equations import Array
from diagramkit.physics.triangular import lower_schur

_MOST_MIXING = 30
"""Two modes stay coupled if one would hold more than so many times the other."""
_NEGLIGIBLE = 1e-15
"""A coupling below this share of the generator is its rounding."""
_MAX_MERGED = 32
"""Neighbouring nodes count as one while they have at most so many entries together, which saves calls."""


class System(NamedTuple):
    """A system has `generator` = `vectors` (diag(`rates`) + `coupling`) `inverse`.

    The highest power of the coupling that does not vanish is its `depth`.
    """

    generator: Array
    vectors: Array
    inverse: Array
    rates: Array
    coupling: Array
    depth: int


def system_of(generator: Array) -> System:
    """Return the modes of a generator. They are found from its triangular form, and so keep its zeros."""
    triangle, rotation = lower_schur(generator)
    rates, size, negligible = np.diag(triangle), len(triangle), _NEGLIGIBLE * abs(triangle).max()
    vectors, coupling, depths = np.eye(size, dtype=complex), np.zeros((size, size), complex), [0] * size
    for row in range(1, size):
        fed = triangle[row, :row] @ vectors[:row, :row]
        for column in reversed(range(row)):
            gap = rates[column] - rates[row]
            if abs(fed[column]) < _MOST_MIXING * abs(gap):
                vectors[row, column] = fed[column] / gap
                if depths[column]:
                    fed[:column] -= vectors[row, column] * coupling[column, :column]
            elif abs(fed[column]) > negligible:
                coupling[row, column] = fed[column]
                depths[row] = max(depths[row], depths[column] + 1)
    inverse = np.linalg.inv(vectors.T).T @ rotation.conj().T  # An upper triangle is inverted without pivots.
    return System(generator, rotation @ vectors, inverse, rates, coupling, max(depths))


def _merged(first: System, second: System) -> System:
    return System(
        kronecker_sum([first.generator, second.generator]),
        kronecker_product([first.vectors, second.vectors]),
        kronecker_product([first.inverse, second.inverse]),
        np.add.outer(first.rates, second.rates).ravel(),
        kronecker_sum([first.coupling, second.coupling]),
        first.depth + second.depth,
    )


def applied(matrix: Array, stack: Array) -> Array:
    """Apply a matrix to the second of the three axes of `stack`."""
    return np.asarray(stack[:, :, 0] @ matrix.T if stack.shape[2] == 1 else matrix @ stack)


class ModalGreen:
    """This solves (z - M) x = f, where M is the Kronecker sum of the generators of some systems."""

    def __init__(self, systems: Sequence[System]) -> None:
        self._axes: list[tuple[int, System]] = []
        """Each system comes with the number of entries of those before it."""
        leading = 1
        for system in systems:
            if self._axes and len(self._axes[-1][1].rates) * len(system.rates) <= _MAX_MERGED:
                self._axes[-1] = self._axes[-1][0], _merged(self._axes[-1][1], system)
            else:
                self._axes.append((leading, system))
            leading *= len(system.rates)
        self._depth = sum(system.depth for system in systems)

    def diagonal(self, z: Array) -> Array:
        """Return 1/(z - rate) with the axes (product of modes, z)."""
        rates = reduce(np.add.outer, (system.rates for _, system in self._axes))
        return np.asarray(np.reciprocal(z - rates.reshape(-1, 1)))

    def solve(self, f: Array, z: Array, diagonal: Array) -> Array:
        """Return x with a column for each z, given the `diagonal` for these."""
        x = self._through_modes(f, diagonal)
        # The modes mix entries of very different size. One step of refinement gives the small ones,
        # which carry the result at weak drive, their own relative accuracy back.
        residual = x * -z
        residual += f
        for leading, system in self._axes:
            residual += _on_axis(system.generator, leading, x)
        x += self._through_modes(residual, diagonal)
        return x

    def among_modes(self, f: Array, diagonal: Array) -> Array:
        """Return x as the weights of the products of modes, given f in the same form."""
        x = f * diagonal
        for _ in range(self._depth):
            x = sum((_on_axis(s.coupling, leading, x) for leading, s in self._axes if s.depth), f) * diagonal
        return np.asarray(x)

    def _through_modes(self, f: Array, diagonal: Array) -> Array:
        for leading, system in self._axes:
            f = _on_axis(system.inverse, leading, f)
        x = self.among_modes(f, diagonal)
        for leading, system in self._axes:
            x = _on_axis(system.vectors, leading, x)
        return x


def _on_axis(matrix: Array, leading: int, x: Array) -> Array:
    return applied(matrix, x.reshape(leading, len(matrix), -1)).reshape(x.shape)
