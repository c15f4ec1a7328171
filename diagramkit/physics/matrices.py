"""This module has the matrices of an atom, as `Atom` shows them to those who write a method of their own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.equations import Array, AtomEquations, Moments, Operators, read_only


class AtomMatrices(ABC):
    """These matrices act on the vector <Q>. For two levels Q is (1, σ-, σ+, σ+σ-).

    The key -1 stands for a solid arrow, and 1 for a dashed one. The arrays cannot be written. To change one, take its
    `copy()`.
    """

    @property
    @abstractmethod
    def _equations(self) -> AtomEquations: ...

    @property
    def _two_levels(self) -> BlochEquations:
        """These are the atom's equations, for the attributes that no other kind of atom has."""
        if not isinstance(self._equations, BlochEquations):
            raise AttributeError("only a two-level atom has this attribute. Leave out `transition` and `scheme`.")
        return self._equations

    @property
    def generator(self) -> Array:
        """This matrix gives d<Q>/dt. It stands for M and L in Eq. (A2) of the paper."""
        return read_only(self._equations.generator)

    @property
    def eigenvalues(self) -> Array:
        """These are the damped eigenvalues of the generator."""
        return read_only(self._equations.eigenvalues)

    @property
    def steady_state(self) -> Array:
        """This is <Q> without probes, as in Eq. (25) of the paper."""
        return read_only(self._equations.steady_state)

    def relax(self, z: Any, state: Array) -> None:
        """Apply the Green's matrix G(z) in place to all entries of `state` but the first, which acts as a source.

        `state` has the entries of <Q> on its first axis, and `z` broadcasts against the rest.
        """
        self._equations.relax(z, state)

    @property
    def drive(self) -> dict[int, Any]:
        """An incoming arrow acts on a two-level atom by these matrices, Δ(-) and Δ(+) in Eq. (A8) of the paper."""
        return _unpolarised(self._two_levels.drive)

    @property
    def emit(self) -> dict[int, Any]:
        """An outgoing arrow acts on a two-level atom by these matrices. Entry 0 of the result is its amplitude."""
        return _unpolarised(self._two_levels.emit)

    @property
    def population(self) -> int:
        """This is the index 3, and no population: `steady_state[population]` is the excited population <σ+σ->."""
        return self._two_levels.covariance.population

    @property
    def covariance_entry(self) -> dict[int, int]:
        """This gives for each sign the index of the entry that holds <σ+σ-> just after an emission."""
        return dict(self._two_levels.covariance.entry)

    @property
    def covariance(self) -> Callable[[Any, Any], Array]:
        """This function of z and <σ+σ->² gives <σ+σ-> - <σ+><σ->, for the parts of both that turn as exp(zt).

        Unlike the difference itself, it does not cancel at weak drive.
        """
        factor = self._two_levels.covariance.factor
        return lambda z, population_squared: np.asarray(factor(z) * population_squared)

    @property
    def moments(self) -> Moments:
        """This linear system describes two copies of a two-level atom, by the ten symmetric products of entries."""
        generator, steady_state, drive, fluctuation = self._two_levels.moments
        return Moments(read_only(generator), read_only(steady_state), _unpolarised(drive), _unpolarised(fluctuation))


def _unpolarised(operators: Operators) -> dict[int, Any]:
    """Return the one matrix of each sign, for an atom with a single polarisation."""
    return {sign: read_only(matrix) for sign, (matrix,) in operators.items()}
