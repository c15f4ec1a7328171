"""An atom with the user's level scheme obeys our generalisation of Eq. (1) of the paper:

    dQ/dt = i [H, Q] + Σ (c† Q c - {c†c, Q}/2)        H = H0 - detuning N - (rabi/2) (exp(i phase) D† + h.c.)

A state holds the trace and the <|i><j|>, but for the population of the fullest level, and for the coherences that
neither light nor a jump can reach.
"""

import cmath
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.physics.bloch import TwoLevelEquations
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomOperators, Matrix, Operators, dense
from diagramkit.physics.multilevel import SLOWEST_RATE, MultilevelEquations, OperatorBasis
from diagramkit.physics.schemes import Scheme
from diagramkit.physics.triangular import ModalResolvent, sectors_of

DARKEST = 1e-14
"""Light that is this much weaker than the terms which cancel to give it is their rounding."""

_LINK = np.ones((1, 1, 1, 1))
_MAX_DENSE = 36
"""Up to this many entries, dense matrices are quicker than sparse ones."""


class _Matrices:
    """These matrices do not depend on the laser. The levels are reordered so that the `fullest` comes first."""

    def __init__(self, scheme: Scheme, fullest: int) -> None:
        number = len(scheme.levels)
        self._order = np.roll(np.arange(number), -fullest)
        self._operators = operators = OperatorBasis(number, 0)
        one, reordered = np.eye(number), np.ix_(self._order, self._order)
        hamiltonian, photons = scheme.hamiltonian[reordered], np.diag(scheme.photons)[reordered]
        lower, jumps = scheme.dipole[reordered], [jump[reordered] for jump in scheme.jumps]
        # With the loss from each level, H0 is not Hermitian.
        lossy, upper = hamiltonian - 0.5j * sum(c.conj().T @ c for c in jumps), lower.conj().T
        undriven = operators.matrix((1j * lossy.conj().T, one), (one, -1j * lossy), *((c.conj().T, c) for c in jumps))
        drives = -0.5j * operators.commutator(upper), -0.5j * operators.commutator(lower)
        emits = operators.matrix((one, lower)), operators.matrix((upper, one))
        coupled = sum(abs(matrix) for matrix in (undriven, *drives, *emits))
        populations = (number + 1) * np.arange(number)
        self._kept = np.sort(np.concatenate([part for part in sectors_of(coupled) if np.isin(part, populations).any()]))

        def cut(matrix: Matrix) -> Matrix:
            matrix = matrix[self._kept][:, self._kept]
            return dense(matrix) if len(self._kept) <= _MAX_DENSE else matrix

        self.undriven, self.detuning = dense(cut(undriven)), dense(cut(-1j * operators.commutator(photons)))
        self.undriven[0] = 0  # The trace is conserved, and not only to rounding.
        self.drive: Operators = {SOLID: [cut(drives[0])], DASHED: [cut(drives[1])]}
        self.emit: Operators = {SOLID: [cut(emits[0])], DASHED: [cut(emits[1])]}
        self.excitation = dense(cut(emits[1] @ emits[0]))[0]
        """This row reads <D†D> from a state."""

    def generator(self, field: complex, detuning: float) -> Array:
        laser = field * self.drive[SOLID][0] + field.conjugate() * self.drive[DASHED][0]
        return np.asarray(self.undriven + detuning * self.detuning + dense(laser))

    def density_matrix(self, state: Array) -> Array:
        whole = np.zeros((len(self._order) ** 2, *state.shape[1:]), complex)
        whole[self._kept] = state
        back = np.argsort(self._order)
        return self._operators.density_matrix(whole)[back][:, back]


_matrices = lru_cache(maxsize=16)(_Matrices)


@dataclass(frozen=True)
class SchemeEquations(MultilevelEquations):
    """These are the equations of a scheme, whose light has one polarisation."""

    scheme: Scheme = field(kw_only=True)
    _resolvent = ModalResolvent

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker builds the matrices itself, and keeps them from one task to the next."""
        return scheme_equations, (self.rabi, self.detuning, self.phase, self.scheme)

    @cached_property
    def _fixed(self) -> _Matrices:
        """These are the matrices in the basis that leaves out the population of the fullest level.

        The other populations are small at weak drive, and keep their digits as entries of their own.
        """
        first = _matrices(self.scheme, 0)
        generator = first.generator(complex(self.rabi), self.detuning)
        state = np.append(1, np.linalg.lstsq(generator[1:, 1:], -generator[1:, 0])[0])
        return _matrices(self.scheme, int(first.density_matrix(state).diagonal().real.round(6).argmax()))

    @cached_property
    def generator(self) -> Array:
        return self._fixed.generator(self.rabi * cmath.exp(1j * self.phase), self.detuning)

    @property
    def operators(self) -> AtomOperators:
        scheme = self.scheme
        return AtomOperators(
            scheme.hamiltonian, np.diag(scheme.photons), scheme.jumps, [scheme.dipole.conj().T], np.ones(1)
        )

    @property
    def drive(self) -> Operators:
        return self._fixed.drive

    @property
    def emit(self) -> Operators:
        return self._fixed.emit

    @property
    def link(self) -> Array:
        return _LINK

    def density_matrix(self, state: Array) -> Array:
        return self._fixed.density_matrix(state)

    @cached_property
    def sideband(self) -> float:
        return float(abs(self.eigenvalues.imag).max())

    @cached_property
    def linewidths(self) -> tuple[float, float]:
        return min(1.0, self.slowest_rate), max(2.0, -float(self.eigenvalues.real.min()))

    def nearby(self) -> Self:
        """Return an atom nearby, and also change its rates.

        A balance of the rates can hide a signal, as in an atom that is pumped to transparency.
        """
        jumps = [jump * (1 + 0.01 * np.cos(1 + k)) for k, jump in enumerate(self.scheme.jumps)]
        return replace(super().nearby(), scheme=Scheme(self.scheme.hamiltonian, jumps, self.scheme.dipole))

    @property
    def _excitation(self) -> float:
        """This is <D†D> in the steady state."""
        return float((self._fixed.excitation @ self.steady_state).real)

    @cached_property
    def _brightness(self) -> float:
        """This is the light over the summed sizes of all terms that add up to it. It is 0 in a dark state."""
        reading, sizes = self._fixed.excitation, abs(self.steady_state)
        sensitivity = np.linalg.solve(self.generator[1:, 1:].T, reading[1:])
        terms = abs(reading) @ sizes + abs(sensitivity) @ abs(self.generator[1:]) @ sizes
        return self._excitation / terms if terms else 0.0

    @property
    def can_shine(self) -> bool:
        """This is true if there is light in the steady state, or in one of them if there are several."""
        if self.slowest_rate >= SLOWEST_RATE:
            return self._brightness >= DARKEST
        _, sizes, rows = np.linalg.svd(self.generator)
        return bool(abs(rows[sizes <= SLOWEST_RATE].conj() @ self._fixed.excitation).max(initial=0) > SLOWEST_RATE)

    def refuse_if_dark(self, below: float) -> None:
        if self.rabi and self._brightness < below:
            populations = self.density_matrix(self.steady_state).diagonal().real
            trap = " and ".join(
                quoted(name) for name, p in zip(self.scheme.levels, populations, strict=True) if p > 1e-9
            )
            raise InputError(
                f"{self._setting} the steady state is dark: the atom is trapped in {trap}, and scatters no light "
                "beyond the rounding. A decay out of that state, or a dephasing within it, makes it bright."
            )

    def check(self) -> None:
        """Refuse an atom that has no unique steady state, or that the laser leaves dark."""
        if self.slowest_rate < SLOWEST_RATE:
            raise LimitError(
                f"{self._setting} the atom has several steady states, or nears its one at a rate below the limit of "
                f"{SLOWEST_RATE:g}. {self._missing_decay()}"
            )
        self.refuse_if_dark(DARKEST)

    @property
    def _setting(self) -> str:
        return f"{self.scheme}: at rabi {self.rabi:g} and detuning {self.detuning:g}"

    def _missing_decay(self) -> str:
        """Advise which decay would give the atom one steady state."""
        import networkx as nx

        scheme, laser = self.scheme, self.rabi * abs(self.scheme.dipole)
        flows = sum(map(abs, scheme.jumps), abs(scheme.hamiltonian) + laser + laser.T)
        traps = sorted(map(sorted, nx.attracting_components(nx.DiGraph(flows.T))))
        if len(traps) == 1:
            return "Add a decay or a dephasing, or drive it harder."
        names = ", nor of ".join(" and ".join(quoted(scheme.levels[level]) for level in trap) for trap in traps)
        return f"Nothing leads out of {names}. Add a decay between them."


@dataclass(frozen=True)
class TwoLevelSchemeEquations(TwoLevelEquations, SchemeEquations):
    """A scheme of two levels takes the faster solver of the paper's atom."""


@lru_cache(maxsize=16)
def scheme_equations(rabi: float, detuning: float, phase: float, scheme: Scheme) -> SchemeEquations:
    """Return the same object for the same atom, so that its triangular forms are found once."""
    kind = TwoLevelSchemeEquations if len(scheme.levels) == 2 else SchemeEquations
    return kind(rabi, detuning, phase=phase, scheme=scheme)
