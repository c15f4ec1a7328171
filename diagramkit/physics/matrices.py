"""The matrices of an atom, as `Atom` shows them to those who write a method of their own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.equations import Array, AtomEquations, Moments, Operators, read_only

T = TypeVar("T")

_TWO_LEVELS = BlochEquations(0)
_COVARIANCE = _TWO_LEVELS.covariance


@dataclass(frozen=True)
class _OfTwoLevels(Generic[T]):
    """A constant that the class and a two-level atom have, and a real atom has not. Each caller gets a copy."""

    value: Callable[[], T]

    def __get__(self, atom: "AtomMatrices | None", owner: type) -> T:
        if atom is not None:
            _check_two_levels(atom._equations)
        return self.value()


def _check_two_levels(equations: AtomEquations) -> None:
    if not isinstance(equations, BlochEquations):
        raise AttributeError("only a two-level atom has this attribute. Leave out `transition` and `scheme`.")


def _unpolarised(operators: Operators) -> dict[int, Any]:
    return {sign: read_only(matrix) for sign, (matrix,) in operators.items()}


def _covariance(z: Any, population_squared: Any) -> Array:
    """<σ+σ-> - <σ+><σ-> from <σ+σ->², for the parts of both that turn as exp(zt). It does not cancel at weak drive."""
    return np.asarray(_COVARIANCE.factor(z) * population_squared)


class AtomMatrices(ABC):
    """They act on <Q>. For two levels Q is (1, σ-, σ+, σ+σ-). The key -1 is a solid arrow, and 1 a dashed one.

    The arrays cannot be written. To change one, take its `copy()`.
    """

    drive = _OfTwoLevels(lambda: _unpolarised(_TWO_LEVELS.drive))
    """What an incoming arrow does: the paper's Δ(-) and Δ(+)."""
    emit = _OfTwoLevels(lambda: _unpolarised(_TWO_LEVELS.emit))
    """What an outgoing arrow does. The first entry of the result is the emitted amplitude."""
    population = _OfTwoLevels(lambda: _COVARIANCE.population)
    """The index 3, and not a population: `steady_state[population]` is the excited population <σ+σ->."""
    covariance_entry = _OfTwoLevels(lambda: dict(_COVARIANCE.entry))
    """For each sign, the index of the entry that holds <σ+σ-> just after an emission."""
    covariance = _OfTwoLevels(lambda: _covariance)

    @property
    @abstractmethod
    def _equations(self) -> AtomEquations: ...

    @property
    def generator(self) -> Array:
        """The matrix of d<Q>/dt."""
        return read_only(self._equations.generator)

    @property
    def eigenvalues(self) -> Array:
        """The damped eigenvalues of the generator."""
        return read_only(self._equations.eigenvalues)

    @property
    def steady_state(self) -> Array:
        """<Q> without probes."""
        return read_only(self._equations.steady_state)

    @property
    def moments(self) -> Moments:
        """A linear system for two copies of a two-level atom, on the ten symmetric products of their entries."""
        _check_two_levels(self._equations)
        generator, steady_state, drive, fluctuation = self._equations.moments
        return Moments(read_only(generator), read_only(steady_state), _unpolarised(drive), _unpolarised(fluctuation))

    def relax(self, z: Any, state: Array) -> None:
        """Apply the Green's matrix G(z) in place to all entries of `state` but the first, which acts as a source.

        `state` has the entries of <Q> on its first axis, and `z` broadcasts against the rest.
        """
        self._equations.relax(z, state)
