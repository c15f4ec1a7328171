"""Atoms with more than two levels share this basis of operators, and this Green's matrix by sectors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from diagramkit.physics.equations import Array, AtomEquations, Matrix, dense
from diagramkit.physics.polarisation import cleaned
from diagramkit.physics.triangular import Resolvent, sectors_of

SLOWEST_RATE = 1e-9
"""A mode that is damped less than this would leave no digits."""


class OperatorBasis:
    """In this basis a state holds the trace and the <|i><j|>, but for the population of the `fullest` level."""

    def __init__(self, levels: int, fullest: int) -> None:
        self._one = np.eye(levels)
        others = np.delete(np.arange(levels**2), fullest * (levels + 1))
        into = np.vstack([self._one.ravel(), np.eye(levels**2)[others]])
        self._to_levels = np.linalg.inv(into)
        self._into, self._out_of = sparse.csr_array(into), sparse.csr_array(self._to_levels)

    def matrix(self, *terms: tuple[Array, Array]) -> Matrix:
        """Return the matrix that takes <Q> to Σ <left Q right>."""
        total = sum(
            sparse.kron(sparse.csr_array(left.T), sparse.csr_array(right), format="csr") for left, right in terms
        )
        return sparse.csr_array(cleaned(dense(self._into @ total @ self._out_of)))

    def commutator(self, operator: Array) -> Matrix:
        """Return the matrix that takes <Q> to <[operator, Q]>."""
        return self.matrix((operator, self._one), (self._one, -operator))

    def density_matrix(self, state: Array) -> Array:
        """Return a state as <i|ρ|j> on its first two axes."""
        return np.tensordot(self._to_levels, state, 1).reshape(*self._one.shape, *state.shape[1:]).swapaxes(0, 1)


@dataclass(frozen=True)
class MultilevelEquations(AtomEquations):
    """These equations take any generator, and solve it in each of the sectors that it does not mix."""

    _resolvent: ClassVar[type[Resolvent]] = Resolvent

    @cached_property
    def _sectors(self) -> list[tuple[Array, Resolvent]]:
        """Each sector has its entries of a state, and the resolvent of the generator among them."""
        sectors = (1 + entries for entries in sectors_of(self.generator[1:, 1:]))
        return [(entries, self._resolvent(self.generator[np.ix_(entries, entries)])) for entries in sectors]

    @cached_property
    def _transposed_sectors(self) -> list[tuple[Array, Resolvent]]:
        return [(entries, resolvent.transposed()) for entries, resolvent in self._sectors]

    @cached_property
    def eigenvalues(self) -> Array:
        return np.concatenate([resolvent.eigenvalues for _, resolvent in self._sectors])

    @property
    def slowest_rate(self) -> float:
        """The least damped mode decays at this rate."""
        return max(0.0, -float(self.eigenvalues.real.max()))

    def relax(self, z: Any, state: Array) -> None:
        for entry in np.flatnonzero(self.generator[:, 0]):
            state[entry] += self.generator[entry, 0] * state[0]
        _relax_sectors(self._sectors, z, state)

    def relax_transposed(self, z: Any, state: Array) -> None:
        _relax_sectors(self._transposed_sectors, z, state)
        for entry in np.flatnonzero(self.generator[:, 0]):
            state[0] += self.generator[entry, 0] * state[entry]


def _relax_sectors(sectors: list[tuple[Array, Resolvent]], z: Any, state: Array) -> None:
    """Apply each sector's resolvent to its entries of `state`, in place.

    Under a symmetry, as where m is conserved, a column fills few sectors, and only those are solved.
    """
    flat = state.reshape(len(state), -1)
    filled, z = flat != 0, np.broadcast_to(z, state.shape[1:]).ravel()
    for entries, resolvent in sectors:
        columns = np.flatnonzero(filled[entries].any(axis=0))
        if len(columns) == len(z):
            flat[entries] = resolvent(z, flat[entries])
        elif len(columns):
            at = entries[:, None], columns
            flat[at] = resolvent(z[columns], flat[at])
    if not state.flags.c_contiguous:
        state[...] = flat.reshape(state.shape)
