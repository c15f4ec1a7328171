"""This module declares all that the methods know of an atom: d<Q>/dt = generator <Q>, and what arrows do to <Q>.

It is our generalisation of the three things that Sec. V of the paper builds every response from: the Green's matrix
G(z), the matrices Δ(±), and the signs and frequencies of the probes. Frequencies are in units of gamma.

Entry 0 of a state is the trace, and the rest is its Bloch part. The trace turns the paper's source L into a column of
the generator. No other entry sits near 1 at weak drive, so small terms keep their digits. An arrow has a sign and a
polarisation, and a two-level atom has one polarisation.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Matrix = Any
"""A matrix is a dense array, or a sparse one of scipy."""
Operators = dict[int, Sequence[Matrix]]
"""Operators have a matrix for each sign and each polarisation."""

SOLID, DASHED = -1, 1
"""These are the signs of the two kinds of arrow, as in Eq. (26) of the paper."""


def apply(matrix: Matrix, state: Array) -> Array:
    """Apply a matrix along the first axis of `state`."""
    return np.asarray(matrix @ state.reshape(len(state), -1)).reshape(matrix.shape[0], *state.shape[1:])


def dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.toarray())


def read_only(array: Array) -> Array:
    """Return a copy that cannot be written."""
    copy = np.array(array)
    copy.flags.writeable = False
    return copy


def saturation_parameter(rabi: ArrayLike, detuning: ArrayLike) -> Any:
    """Return s = Ω²/(2 (1 + δ²)), for frequencies in units of gamma."""
    return np.square(rabi) / (2 * (1 + np.square(detuning)))


class Covariance(NamedTuple):
    """This form of <σ+σ-> - <σ+><σ-> holds under any classical field, and does not cancel at weak drive.

    For the parts that turn as exp(zt) it is `factor(z)` times the square of the entry `population`.
    `entry[sign]` is where it stands just after an emission.
    """

    population: int
    entry: dict[int, int]
    factor: Callable[[Any], Any]


class Moments(NamedTuple):
    """This is a linear system for an atom's means and their products, with the trace first.

    `fluctuation` reads the vector q of an emission from it: the correlation less the product of means, as in
    Eq. (36) of the paper.
    """

    generator: Matrix
    steady_state: Array
    drive: Operators
    fluctuation: Operators


class AtomOperators(NamedTuple):
    """An atom's master equation follows from these operators on its levels.

    With D† = Σ laser[q] raising[q], the Hamiltonian is `hamiltonian` - detuning `photons` - (rabi/2) (D† + D).
    `raising` has the dipole's raising part for each polarisation, in the order of `AtomEquations.emit`.
    """

    hamiltonian: Array
    photons: Array
    jumps: Sequence[Array]
    raising: Sequence[Array]
    laser: Array


@dataclass(frozen=True)
class AtomEquations(ABC):
    """These equations describe an atom in a laser of Rabi frequency `rabi` and phase `phase`.

    The laser lies `detuning` above the atom's resonance.
    """

    rabi: float
    detuning: float = 0.0
    phase: float = field(default=0.0, kw_only=True)

    @property
    @abstractmethod
    def generator(self) -> Array:
        """This matrix gives d<Q>/dt."""

    @property
    @abstractmethod
    def operators(self) -> AtomOperators:
        """The matrices are made of these operators. A method can build them anew with more digits."""

    @property
    @abstractmethod
    def drive(self) -> Operators:
        """An incoming arrow acts by these matrices, which are Δ(-) and Δ(+) in Eq. (A8) of the paper."""

    @property
    @abstractmethod
    def emit(self) -> Operators:
        """An outgoing arrow acts by these matrices. The trace of the result is the emitted amplitude."""

    @property
    @abstractmethod
    def link(self) -> Array:
        """This weighs a link by its polarisations: (solid drive, solid emission, dashed drive, dashed emission)."""

    @property
    @abstractmethod
    def eigenvalues(self) -> Array:
        """These are the damped eigenvalues of the generator."""

    @abstractmethod
    def relax(self, z: Any, state: Array) -> None:
        """Apply the Green's matrix G(z) to the Bloch part of `state`, in place. The trace acts as a source.

        G(z) = 1/(z - M) is Eq. (14) of the paper. `state` has the entries on its first axis, and `z` broadcasts against
        the rest.
        """

    @abstractmethod
    def relax_transposed(self, z: Any, state: Array) -> None:
        """Apply the transpose of the linear map `relax`, also in place."""

    @abstractmethod
    def density_matrix(self, state: Array) -> Array:
        """Return a state as <i|ρ|j> on its first two axes, with the ground states first."""

    def nearby(self) -> Self:
        """Return the atom at parameters about one percent away."""
        return replace(self, rabi=1.01 * self.rabi, detuning=self.detuning + 0.01)

    def check(self) -> None:
        """Raise an InputError unless the atom has one steady state, in which it scatters light. Two levels do."""
        return

    def refuse_if_dark(self, below: float) -> None:
        """Raise an InputError if the atom is trapped in a state with less than this share of the usual excitation."""
        return

    @property
    def covariance(self) -> Covariance | None:
        """This is a form of the dipole's covariance that does not cancel, or None if the atom has none."""
        return None

    @property
    def finest_fit(self) -> float:
        """A fit to the atom's light aims at no smaller relative error than this."""
        return 2e-15

    @property
    def sideband(self) -> float:
        """Without a field, the outermost lines lie this far from the laser frequency."""
        return float(np.hypot(self.rabi, self.detuning))

    @property
    def linewidths(self) -> tuple[float, float]:
        """These are the half widths of the narrowest and the broadest line, but at most 1 and at least 2."""
        return 1.0, 2.0

    @property
    def size(self) -> int:
        """A state has this many entries."""
        return int(self.drive[SOLID][0].shape[0])

    @property
    def polarisations(self) -> range:
        """The arrows between atoms have these polarisations."""
        return range(len(self.link))

    @property
    def detected(self) -> int:
        """The arrows to the detector have this polarisation, which is the last one in `emit`."""
        return len(self.emit[SOLID]) - 1

    @cached_property
    def steady_state(self) -> Array:
        """This is the state without probes, G L in Eq. (25) of the paper."""
        state = np.eye(self.size, 1, dtype=complex)
        self.relax(0, state)
        return state[:, 0]

    def with_steady_state(self, state: Array) -> Self:
        """Return a copy that takes `state` for its steady state, also in its moments."""
        atom = replace(self)
        vars(atom)["steady_state"] = state
        return atom

    @cached_property
    def moments(self) -> Moments:
        """This linear system gives the atom's means and their products."""
        return self._two_copies()

    def _two_copies(self) -> Moments:
        """Return the system of two copies of the atom.

        It acts on the symmetric products of their entries, in the order of `np.triu_indices`.
        """
        size, one = self.size, np.eye(self.size)
        first, second = np.triu_indices(size)
        pair = np.zeros((size, size), int)
        pair[first, second] = pair[second, first] = np.arange(len(first))

        def product(left: Matrix, right: Matrix) -> Matrix:
            if size <= 4:  # For two levels, sparse matrices would take as long as a whole diagram.
                return np.kron(dense(left), dense(right)) @ np.eye(len(first))[pair.ravel()]
            from scipy import sparse

            expand = sparse.eye_array(len(first), format="csr")[pair.ravel()]
            return sparse.kron(sparse.csr_array(left), sparse.csr_array(right), format="csr") @ expand

        def on_both(matrix: Matrix) -> Matrix:
            return (product(matrix, one) + product(one, matrix))[first * size + second]

        return Moments(
            on_both(self.generator),
            self.steady_state[first] * self.steady_state[second],
            {sign: list(map(on_both, drives)) for sign, drives in self.drive.items()},
            {sign: [product(e, one[:1]) - product(one, e[:1]) for e in emits] for sign, emits in self.emit.items()},
        )
