"""All that the methods know of an atom: d<Q>/dt = generator <Q>, and what arrows do to <Q>. gamma = 1.

Entry 0 of a state is the trace, and the rest is its Bloch part. No other entry sits near 1 at weak drive, so
small terms keep their digits. An arrow has a sign and a polarisation, and a two-level atom has one polarisation.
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
"""A dense array, or a sparse one of scipy."""
Operators = dict[int, Sequence[Matrix]]
"""A matrix for each sign and each polarisation."""

SOLID, DASHED = -1, 1
"""The signs of the two kinds of arrow."""


def apply(matrix: Matrix, state: Array) -> Array:
    """A matrix applied along the first axis of `state`."""
    return np.asarray(matrix @ state.reshape(len(state), -1)).reshape(matrix.shape[0], *state.shape[1:])


def dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.toarray())


def read_only(array: Array) -> Array:
    """A copy that cannot be written."""
    copy = np.array(array)
    copy.flags.writeable = False
    return copy


def saturation_parameter(rabi: ArrayLike, detuning: ArrayLike) -> Any:
    """Return s = Ω²/(2 (1 + δ²)), for frequencies in units of gamma."""
    return np.square(rabi) / (2 * (1 + np.square(detuning)))


class Covariance(NamedTuple):
    """A form of <σ+σ-> - <σ+><σ-> that does not cancel at weak drive, under any classical field.

    For the parts that turn as exp(zt) it is `factor(z)` times the square of the entry `population`.
    `entry[sign]` is where it stands just after an emission.
    """

    population: int
    entry: dict[int, int]
    factor: Callable[[Any], Any]


class Moments(NamedTuple):
    """A linear system for an atom's means and their products, with the trace first.

    `fluctuation` reads the vector q of an emission from it: the correlation less the product of means.
    """

    generator: Matrix
    steady_state: Array
    drive: Operators
    fluctuation: Operators


class AtomOperators(NamedTuple):
    """The operators on an atom's levels from which its master equation follows.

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
    """An atom in a laser of Rabi frequency `rabi` and phase `phase`, at `detuning` above its resonance."""

    rabi: float
    detuning: float = 0.0
    phase: float = field(default=0.0, kw_only=True)

    @property
    @abstractmethod
    def generator(self) -> Array:
        """The matrix of d<Q>/dt."""

    @property
    @abstractmethod
    def operators(self) -> AtomOperators:
        """What the matrices are made of, for a method that needs them with more digits."""

    @property
    @abstractmethod
    def drive(self) -> Operators:
        """What an incoming arrow does: the paper's Δ(-) and Δ(+)."""

    @property
    @abstractmethod
    def emit(self) -> Operators:
        """What an outgoing arrow does. The trace of the result is the emitted amplitude."""

    @property
    @abstractmethod
    def link(self) -> Array:
        """The weight of a link by its polarisations: (solid drive, solid emission, dashed drive, dashed emission)."""

    @property
    @abstractmethod
    def eigenvalues(self) -> Array:
        """The damped eigenvalues of the generator."""

    @abstractmethod
    def relax(self, z: Any, state: Array) -> None:
        """Apply the Green's matrix G(z) to the Bloch part of `state`, in place. The trace acts as a source.

        `state` has the entries on its first axis, and `z` broadcasts against the rest.
        """

    @abstractmethod
    def relax_transposed(self, z: Any, state: Array) -> None:
        """The transpose of the linear map `relax`, also in place."""

    @abstractmethod
    def density_matrix(self, state: Array) -> Array:
        """A state as <i|ρ|j> on its first two axes, with the ground states first."""

    def nearby(self) -> Self:
        """The atom at parameters about one percent away."""
        return replace(self, rabi=1.01 * self.rabi, detuning=self.detuning + 0.01)

    def check(self) -> None:
        """Raise an InputError unless the atom has one steady state, in which it scatters light. Two levels do."""
        return

    def refuse_if_dark(self, below: float) -> None:
        """Raise an InputError if the atom is trapped in a state with less than this share of the usual excitation."""
        return

    @property
    def covariance(self) -> Covariance | None:
        return None

    @property
    def finest_fit(self) -> float:
        """The least relative error that a fit to its light aims at."""
        return 2e-15

    @property
    def sideband(self) -> float:
        """How far the outermost lines lie from the laser frequency, without a field."""
        return float(np.hypot(self.rabi, self.detuning))

    @property
    def linewidths(self) -> tuple[float, float]:
        """The half widths of the narrowest and of the broadest line that matter, where these pass beyond 1 and 2."""
        return 1.0, 2.0

    @property
    def size(self) -> int:
        """The number of entries of a state."""
        return int(self.drive[SOLID][0].shape[0])

    @property
    def polarisations(self) -> range:
        """Those of the arrows between atoms."""
        return range(len(self.link))

    @property
    def detected(self) -> int:
        """The polarisation of the arrows that go to the detector, which is the last one in `emit`."""
        return len(self.emit[SOLID]) - 1

    @cached_property
    def steady_state(self) -> Array:
        state = np.eye(self.size, 1, dtype=complex)
        self.relax(0, state)
        return state[:, 0]

    def with_steady_state(self, state: Array) -> Self:
        """A copy that takes `state` for its steady state, also in its moments."""
        atom = replace(self)
        vars(atom)["steady_state"] = state
        return atom

    @cached_property
    def moments(self) -> Moments:
        return self._two_copies()

    def _two_copies(self) -> Moments:
        """Two copies of the atom, on the symmetric products of their entries in the order of `np.triu_indices`."""
        from scipy import sparse

        size, one = self.size, sparse.eye_array(self.size, format="csr")
        first, second = np.triu_indices(size)
        pair = np.zeros((size, size), int)
        pair[first, second] = pair[second, first] = np.arange(len(first))
        expand = sparse.eye_array(len(first), format="csr")[pair.ravel()]

        def product(left: Matrix, right: Matrix) -> Matrix:
            return sparse.kron(sparse.csr_array(left), sparse.csr_array(right), format="csr") @ expand

        def on_both(matrix: Matrix) -> Matrix:
            return (product(matrix, one) + product(one, matrix))[first * size + second]

        return Moments(
            on_both(self.generator),
            self.steady_state[first] * self.steady_state[second],
            {sign: list(map(on_both, drives)) for sign, drives in self.drive.items()},
            {sign: [product(e, one[:1]) - product(one, e[:1]) for e in emits] for sign, emits in self.emit.items()},
        )
