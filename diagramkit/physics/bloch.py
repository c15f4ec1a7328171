"""The matrices of one two-level atom, with gamma = 1. This is all that the methods know of an atom.

They act on the expectation values of (1, σ-, σ+, σ+σ-), called the trace and the Bloch part. Unlike σz,
no entry of this basis sits near -1 at weak drive, so small terms keep their digits.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

SOLID, DASHED = -1, 1
"""The signs of the two kinds of arrow."""

_LOWER = np.array([[0, 1], [0, 0]])
_RAISE = _LOWER.T
_EXCITED = _RAISE @ _LOWER


def _matrix(action: Callable[[Array], Array]) -> Array:
    """The matrix that takes <Q> to <action(Q)> for the operators Q of the basis."""
    images = (action(operator) for operator in (np.eye(2), _LOWER, _RAISE, _EXCITED))
    return np.array([[q[0, 0], q[0, 1], q[1, 0], q[1, 1] - q[0, 0]] for q in images], dtype=complex)


def _commutator(operator: Array) -> Array:
    return _matrix(lambda q: operator @ q - q @ operator)


_DECAY = _matrix(lambda q: 2 * _RAISE @ q @ _LOWER - _EXCITED @ q - q @ _EXCITED)


def apply(matrix: Array, state: Array) -> Array:
    """A matrix applied along the first axis of `state`."""
    return np.asarray(matrix @ state.reshape(len(state), -1)).reshape(len(matrix), *state.shape[1:])


class Moments(NamedTuple):
    """A linear system for an atom's means and their products, with the trace first.

    `fluctuation[sign]` reads the vector q of an emission from it: the correlation less the product of means.
    """

    generator: Array
    steady_state: Array
    drive: dict[int, Array]
    fluctuation: dict[int, Array]


@dataclass(frozen=True)
class BlochEquations:
    """An atom in a laser of Rabi frequency `rabi` and phase `phase`, at `detuning` above its resonance."""

    rabi: float
    detuning: float = 0.0
    phase: float = field(default=0.0, kw_only=True)

    drive: ClassVar[dict[int, Array]] = {SOLID: -0.5j * _commutator(_RAISE), DASHED: -0.5j * _commutator(_LOWER)}
    """What an incoming arrow does: the paper's Δ(-) and Δ(+)."""
    emit: ClassVar[dict[int, Array]] = {SOLID: _matrix(lambda q: q @ _LOWER), DASHED: _matrix(lambda q: _RAISE @ q)}
    """What an outgoing arrow does. The trace of the result is the emitted amplitude."""
    population: ClassVar[int] = 3
    """The entry that holds <σ+σ->."""
    covariance_entry: ClassVar[dict[int, int]] = {SOLID: 2, DASHED: 1}
    """The entry that holds <σ+σ-> just after an emission."""

    @cached_property
    def generator(self) -> Array:
        """The 4 x 4 matrix of d<Q>/dt."""
        field = self.rabi * cmath.exp(1j * self.phase)
        laser = field * self.drive[SOLID] + field.conjugate() * self.drive[DASHED]
        return laser - 1j * self.detuning * _commutator(_EXCITED) + _DECAY

    @cached_property
    def eigenvalues(self) -> Array:
        """The three damped eigenvalues of the generator."""
        return np.linalg.eigvals(self.generator[1:, 1:])

    @cached_property
    def steady_state(self) -> Array:
        state = np.eye(4, 1, dtype=complex)
        self.relax(0, state)
        return state[:, 0]

    def relax(self, z: Any, state: Array) -> None:
        """Apply the Green's matrix G(z) to the Bloch part of `state`, in place. The trace acts as a source.

        `state` has shape (4, ...), and `z` broadcasts against the rest. Eliminating the two coherences
        needs no eigenvectors, so degenerate eigenvalues do no harm.
        """
        g = self.generator
        trace, lowered, raised, excited = state
        over_lowered, over_raised = 1 / (z - g[1, 1]), 1 / (z - g[2, 2])
        lowered += g[1, 0] * trace
        lowered *= over_lowered
        raised += g[2, 0] * trace
        raised *= over_raised
        over_lowered *= g[1, 3]
        over_raised *= g[2, 3]
        excited += g[3, 1] * lowered + g[3, 2] * raised
        excited /= z - g[3, 3] - g[3, 1] * over_lowered - g[3, 2] * over_raised
        lowered += over_lowered * excited
        raised += over_raised * excited

    @staticmethod
    def covariance(z: Any, population_squared: Any) -> Array:
        """<σ+σ-> - <σ+><σ-> from <σ+σ->², for the parts of both that turn as exp(zt).

        Under any classical field the Bloch equations give (d/dt + 2) C = (d/dt + 4) n². At weak drive the
        difference itself would cancel to its last digits.
        """
        return np.asarray((z + 4) / (z + 2) * population_squared)

    @cached_property
    def moments(self) -> Moments:
        """Two copies of the atom, on the ten symmetric products of their entries.

        <σ-><σ+> is replaced by <σ+σ-> - <σ-><σ+>. At weak drive that difference is far smaller than either
        term, and as a variable of its own it is never formed by subtraction.
        """
        first, second = np.triu_indices(4)
        pairs = np.arange(len(first))
        reduce = np.zeros((len(pairs), 4, 4))
        reduce[pairs, first, second] = 1
        expand = np.maximum(reduce, reduce.transpose(0, 2, 1)).reshape(-1, 16).T
        product, population = (int(np.argmax(reduce[:, i, j])) for i, j in ((1, 2), (0, 3)))
        change = np.eye(len(pairs))  # It is its own inverse.
        change[product, [product, population]] = -1, 1
        into, out_of = change @ reduce.reshape(-1, 16), expand @ change
        one = np.eye(4)

        def on_both(matrix: Array) -> Array:
            return np.asarray(into @ (np.kron(matrix, one) + np.kron(one, matrix)) @ out_of)

        generator = on_both(self.generator)
        steady_state = into @ np.kron(self.steady_state, self.steady_state)
        steady_state[product] = 0
        steady_state[product] = generator[product] @ steady_state / -generator[product, product]
        return Moments(
            generator,
            steady_state,
            {sign: on_both(drive) for sign, drive in self.drive.items()},
            {sign: (np.kron(e, one[:1]) - np.kron(one, e[:1])) @ out_of for sign, e in self.emit.items()},
        )
