"""These are the optical Bloch equations of the paper's two-level atom, Eqs. (A2) and (A3).

The paper writes them for (σ-, σ+, σz), with a source L. Here they act on the means of (1, σ-, σ+, σ+σ-), since σz sits
near -1 at weak drive and would lose the digits of the population. Each matrix is built from its term in the master
equation, Eq. (1).
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from diagramkit.physics.equations import (
    DASHED,
    SOLID,
    Array,
    AtomEquations,
    AtomOperators,
    Covariance,
    Moments,
    Operators,
    dense,
)

_LOWER = np.array([[0, 1], [0, 0]])
_RAISE = _LOWER.T
_EXCITED = _RAISE @ _LOWER


def _matrix(action: Callable[[Array], Array]) -> Array:
    """Return the matrix that takes <Q> to <action(Q)> for the operators Q of the basis."""
    images = (action(operator) for operator in (np.eye(2), _LOWER, _RAISE, _EXCITED))
    return np.array([[q[0, 0], q[0, 1], q[1, 0], q[1, 1] - q[0, 0]] for q in images], dtype=complex)


def _commutator(operator: Array) -> Array:
    """Return the matrix that takes <Q> to <[operator, Q]>."""
    return _matrix(lambda q: operator @ q - q @ operator)


_DECAY = _matrix(lambda q: 2 * _RAISE @ q @ _LOWER - _EXCITED @ q - q @ _EXCITED)
_DETUNING = -1j * _commutator(_EXCITED)
_DRIVE: Operators = {SOLID: [-0.5j * _commutator(_RAISE)], DASHED: [-0.5j * _commutator(_LOWER)]}
"""These are Δ(-) and Δ(+) of Eq. (A8), in our basis."""
_EMIT: Operators = {SOLID: [_matrix(lambda q: q @ _LOWER)], DASHED: [_matrix(lambda q: _RAISE @ q)]}
"""A solid emission turns Q into Q σ-, and a dashed one into σ+ Q, as in the first term of Eq. (36)."""
_LINK = np.ones((1, 1, 1, 1))
# Under any classical field the Bloch equations give (d/dt + 2) C = (d/dt + 4) n², where C is <σ+σ-> - <σ+><σ-> and n
# the excited population. This form of C is ours.
_COVARIANCE = Covariance(3, {SOLID: 2, DASHED: 1}, lambda z: (z + 4) / (z + 2))


def _eliminate(g: Any, z: Any, state: Array) -> None:
    """Apply 1/(z - g) to the Bloch part of a state, in place.

    Gaussian elimination needs no eigenvectors, so degenerate eigenvalues do no harm.
    """
    _, lowered, raised, excited = state
    over_lowered, over_raised = np.reciprocal(z - g[1][1]), np.reciprocal(z - g[2][2])
    lowered *= over_lowered
    raised *= over_raised
    over_lowered *= g[1][3]
    over_raised *= g[2][3]
    excited += g[3][1] * lowered + g[3][2] * raised
    excited *= np.reciprocal(z - g[3][3] - g[3][1] * over_lowered - g[3][2] * over_raised)
    lowered += over_lowered * excited
    raised += over_raised * excited


@dataclass(frozen=True)
class TwoLevelEquations(AtomEquations):
    """This has the Green's matrix for any two levels whose σ- and σ+ are coupled through the population."""

    def relax(self, z: Any, state: Array) -> None:
        g = self._entries[0]
        for entry in self._fed:
            state[entry] += g[entry][0] * state[0]
        _eliminate(g, z, state)

    def relax_transposed(self, z: Any, state: Array) -> None:
        g = self._entries[1]
        _eliminate(g, z, state)
        for entry in self._fed:
            state[0] += g[0][entry] * state[entry]

    @cached_property
    def _entries(self) -> Any:
        """These are the entries of the generator and of its transpose, as arrays without axes.

        numpy multiplies by such arrays quicker than by numbers.
        """
        entries = [list(map(np.array, row)) for row in self.generator]
        return entries, list(zip(*entries, strict=True))

    @cached_property
    def _fed(self) -> list[int]:
        """The trace is a source for these entries."""
        return list(np.flatnonzero(self.generator[:, 0]).tolist())


@dataclass(frozen=True)
class BlochEquations(TwoLevelEquations):
    """These are the equations of the paper's atom."""

    @cached_property
    def generator(self) -> Array:
        field = self.rabi * cmath.exp(1j * self.phase)
        laser = field * _DRIVE[SOLID][0] + field.conjugate() * _DRIVE[DASHED][0]
        return np.asarray(laser + self.detuning * _DETUNING + _DECAY)

    @property
    def operators(self) -> AtomOperators:
        return AtomOperators(np.zeros((2, 2)), _EXCITED, [np.sqrt(2) * _LOWER], [_RAISE], np.ones(1))

    @property
    def drive(self) -> Operators:
        return _DRIVE

    @property
    def emit(self) -> Operators:
        return _EMIT

    @property
    def link(self) -> Array:
        return _LINK

    @property
    def covariance(self) -> Covariance:
        return _COVARIANCE

    @cached_property
    def eigenvalues(self) -> Array:
        return np.linalg.eigvals(self.generator[1:, 1:])

    def density_matrix(self, state: Array) -> Array:
        trace, lowered, raised, excited = state
        return np.array([[trace - excited, raised], [lowered, excited]])

    @cached_property
    def moments(self) -> Moments:
        """In this system of two copies, <σ-><σ+> is replaced by <σ+σ-> - <σ-><σ+>.

        At weak drive that difference is far smaller than either term, and as a variable of its own it is never
        formed by subtraction.
        """
        plain, pairs = self._two_copies(), np.transpose(np.triu_indices(4)).tolist()
        product, population = pairs.index([1, 2]), pairs.index([0, 3])
        change = np.eye(len(pairs))  # It is its own inverse.
        change[product, [product, population]] = -1, 1
        generator = change @ dense(plain.generator) @ change
        steady_state = plain.steady_state
        steady_state[product] = _COVARIANCE.factor(0) * self.steady_state[_COVARIANCE.population] ** 2
        return Moments(
            generator,
            steady_state,
            {sign: [change @ dense(drive) @ change] for sign, (drive,) in plain.drive.items()},
            {sign: [dense(reading) @ change] for sign, (reading,) in plain.fluctuation.items()},
        )
