"""An atom with Zeeman levels in polarised light obeys our generalisation of Eq. (1) of the paper:

    dQ/dt = -(i rabi/2) [ε·D† + conj(ε)·D, Q] + i [H0, Q] + 2 Σ D†_q Q D_q - {Pe, Q}
    H0 = -detuning Pe + larmor_g Jz_g + larmor_e Jz_e

A state holds the trace and the <|i><j|>, but for the population of the ground state that the laser drives most.
"""

import cmath
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self, cast

import numpy as np

from diagramkit.errors import InputError, LimitError
from diagramkit.physics.atoms import Transition
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomOperators, Operators, dense, saturation_parameter
from diagramkit.physics.levels import SPHERICAL, levels_of
from diagramkit.physics.multilevel import SLOWEST_RATE, MultilevelEquations, OperatorBasis
from diagramkit.physics.polarisation import components, link_weights, spherical_basis
from diagramkit.physics.setup import Setup

DARKEST = 1e-15
"""The light of a state that is excited this much less than a two-level atom is lost in the rounding."""


class _Matrices:
    """These matrices do not depend on the strength, the phase and the detuning of the laser."""

    def __init__(self, setup: Setup, basis: Array) -> None:
        self.levels = levels = levels_of(cast(Transition, setup.atom))
        self.laser, detector = (components(np.array(vector), basis) for vector in setup.polarisations)
        self.link = link_weights(setup.link, basis)
        driven = int(np.linalg.norm(np.tensordot(self.laser, levels.raising, 1), axis=0).round(9).argmax())
        self.operators = OperatorBasis(len(levels.m), driven)
        one, matrix, commutator = np.eye(len(levels.m)), self.operators.matrix, self.operators.commutator

        excited = np.diag(levels.excited * 1.0)
        emitting = [*levels.raising, np.tensordot(detector, levels.raising, 1)]
        self.drive: Operators = {
            SOLID: [-0.5j * commutator(up) for up in levels.raising],
            DASHED: [-0.5j * commutator(up.T) for up in levels.raising],
        }
        self.emit: Operators = {
            SOLID: [matrix((one, up.conj().T)) for up in emitting],
            DASHED: [matrix((up, one)) for up in emitting],
        }
        self.detuning = -1j * commutator(excited)
        self.undriven = matrix(*((up, 2 * up.T) for up in levels.raising), (-excited, one), (one, -excited))
        zeeman = np.zeros_like(one)
        for shift, level in zip(setup.larmor or (0, 0), (~levels.excited, levels.excited), strict=True):
            self.undriven = self.undriven + 1j * shift * commutator(np.diag(levels.m * level))
            zeeman += shift * np.diag(levels.m * level)
        jumps = [np.sqrt(2) * up.T for up in levels.raising]
        self.on_levels = AtomOperators(zeeman, excited, jumps, emitting, self.laser)


@lru_cache(maxsize=8)
def _matrices(setup: Setup, along_z: bool) -> _Matrices:
    return _Matrices(setup, SPHERICAL if along_z else spherical_basis(setup))


@dataclass(frozen=True)
class ZeemanEquations(MultilevelEquations):
    """These are the equations of a transition, whose polarisations are e_q for q = -1, 0, 1.

    With `along_z` their axis is the laser's, whatever that costs.
    """

    setup: Setup = field(kw_only=True)
    along_z: bool = field(default=False, kw_only=True)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker builds the matrices itself, and keeps them from one task to the next."""
        return zeeman_equations, (self.rabi, self.detuning, self.phase, self.setup, self.along_z)

    @cached_property
    def _fixed(self) -> _Matrices:
        """These are the matrices that all lasers share."""
        return _matrices(self.setup, self.along_z)

    @cached_property
    def generator(self) -> Array:
        total = self._fixed.undriven + self.detuning * self._fixed.detuning
        for q, strength in enumerate(self.rabi * cmath.exp(1j * self.phase) * self._fixed.laser):
            total = total + strength * self.drive[SOLID][q] + strength.conjugate() * self.drive[DASHED][q]
        return dense(total)

    @property
    def operators(self) -> AtomOperators:
        return self._fixed.on_levels

    @property
    def drive(self) -> Operators:
        return self._fixed.drive

    @property
    def emit(self) -> Operators:
        return self._fixed.emit

    @property
    def link(self) -> Array:
        return self._fixed.link

    def density_matrix(self, state: Array) -> Array:
        return self._fixed.operators.density_matrix(state)

    @property
    def finest_fit(self) -> float:
        """At weak drive the fluctuation cancels, and few modes are spent on its rounding.

        The limit lies well below that rounding, since two passes that stop at it leave out the same.
        """
        saturation = float(saturation_parameter(self.rabi, self.detuning))
        return max(super().finest_fit, 2e-17 / saturation if saturation else 0)

    def nearby(self) -> Self:
        """Return an atom nearby, and also break any symmetry of the detector or the links that hides a signal."""
        laser, (x, y) = self.setup.polarisations
        tilted = (x + (0.08 + 0.06j) * y.conjugate(), y - (0.08 + 0.06j) * x.conjugate())
        return replace(super().nearby(), setup=replace(self.setup, channel=(laser, tilted), link=None))

    @cached_property
    def _brightness(self) -> float:
        """This is the excitation of the darkest state over that of two levels, or 1 if none can be dark."""
        levels, laser, larmor = self._fixed.levels, self._fixed.laser, self.setup.larmor or (0, 0)
        if levels.excited.mean() > 0.5:  # The transition is J to J+1.
            return 1.0
        if levels.has_dark_state(laser, precessing=bool(larmor[0])):
            return 0.0
        two_levels = self.rabi**2 / (4 + 4 * (abs(self.detuning) + self.setup.zeeman_shift) ** 2 + 2 * self.rabi**2)
        return levels.least_excitation(self.rabi * laser, self.detuning, larmor) / two_levels if two_levels else 1.0

    def refuse_if_dark(self, below: float) -> None:
        if self._brightness < below:
            raise InputError(
                f"{self.setup}: the laser pumps the atom into a dark state, so it scatters no light beyond the "
                "rounding. A transition J to J+1 has none."
            )

    def check(self) -> None:
        """Refuse an atom that has no unique steady state, or a dark one."""
        self.refuse_if_dark(DARKEST)
        rate = self.slowest_rate
        if rate < SLOWEST_RATE:
            raise LimitError(
                f"{self.setup}: at rabi {self.rabi:g} and detuning {self.detuning:g} the ground level is pumped at a "
                f"rate of {rate:.0e}, below the limit of {SLOWEST_RATE:g}, so it has no unique steady state. "
                "Drive it harder."
            )


@lru_cache(maxsize=16)
def zeeman_equations(rabi: float, detuning: float, phase: float, setup: Setup, along_z: bool) -> ZeemanEquations:
    """Return the same object for the same atom, so that its triangular forms are found once."""
    return ZeemanEquations(rabi, detuning, phase=phase, setup=setup, along_z=along_z)
