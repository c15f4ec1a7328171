"""This module builds the Zeeman levels of a closed transition, and the dipole between them.

The states are |g, m> by ascending m, and then |e, m>. They are our generalisation of the paper's two levels.
"""

import math
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from diagramkit.physics.atoms import Transition
from diagramkit.physics.equations import Array, read_only

SPHERICAL = np.array([[1, -1j, 0], [0, 0, math.sqrt(2)], [-1, -1j, 0]]) / math.sqrt(2)
"""The rows are the unit vectors e_q for q = -1, 0, 1."""


def clebsch_gordan(ground: Fraction, m: Fraction, q: int, excited: Fraction) -> float:
    """Return the coefficient <ground m; 1 q | excited m+q>, by Racah's formula."""

    def factorials(*numbers: Fraction | int) -> int:
        return math.prod(math.factorial(int(number)) for number in numbers)

    if abs(m + q) > excited:
        return 0.0
    top = int(ground + 1 - excited), int(ground - m), 1 + q
    bottom = int(excited - 1 + m), int(excited - ground - q)
    total = sum(
        Fraction((-1) ** k, factorials(k, *(n - k for n in top), *(n + k for n in bottom)))
        for k in range(max(0, -min(bottom)), min(top) + 1)
    )
    triangle = factorials(excited + ground - 1, excited - ground + 1, top[0])
    states = factorials(excited + m + q, excited - m - q, ground + m, ground - m, 1 + q, 1 - q)
    return math.copysign(
        math.sqrt((2 * excited + 1) * triangle * states * total**2 / factorials(ground + excited + 2)), total
    )


def _projections(momentum: Fraction) -> list[Fraction]:
    """Return the m of a level, in ascending order."""
    return [k - momentum for k in range(int(2 * momentum) + 1)]


class Levels:
    """These are the states of a transition, each with its `m` and with whether it is `excited`.

    `raising[1 + q]` is e_q·D†, which takes |g, m> to |e, m+q>. D†·D is the projector on the excited level.
    """

    def __init__(self, transition: Transition) -> None:
        self._transition = transition
        ground, excited = _projections(transition.ground), _projections(transition.excited)
        self.m = np.array(ground + excited, float)
        self.excited = np.arange(len(self.m)) >= len(ground)
        self.raising = np.zeros((3, len(self.m), len(self.m)))
        for start, m in enumerate(ground):
            for q in (-1, 0, 1):
                if m + q in excited:
                    end = len(ground) + excited.index(m + q)
                    self.raising[1 + q, end, start] = clebsch_gordan(transition.ground, m, q, transition.excited)
        self.m, self.excited, self.raising = map(read_only, (self.m, self.excited, self.raising))

    def __reduce__(self) -> tuple[Any, ...]:
        """Build the levels anew in a copy, since arrays that were pickled could be written to."""
        return Levels, (self._transition,)

    def has_dark_state(self, polarisation: Array, *, precessing: bool) -> bool:
        """Tell whether some ground state is never excited by light with these spherical components.

        If the ground level is `precessing` in a field, only a state of one m can stay dark.
        """
        coupling = np.tensordot(polarisation, self.raising, 1)[:, ~self.excited]
        if precessing:
            return not abs(coupling).sum(axis=0).all()
        return bool(np.linalg.matrix_rank(coupling) < coupling.shape[1])

    def least_excitation(self, field: Array, detuning: float, larmor: tuple[float, float]) -> float:
        """Return the excited population of the darkest dressed state, in a laser with the Rabi frequencies `field`.

        The dressed states are the eigenstates of the effective Hamiltonian H - i Pe. Their amplitudes are good to the
        rounding, so this resolves far smaller populations than a steady state does.
        """
        coupling = np.tensordot(field, self.raising, 1) / 2
        energies = np.where(self.excited, larmor[1] * self.m - detuning - 1j, larmor[0] * self.m)
        states = np.linalg.eig(np.diag(energies) - coupling - coupling.conj().T).eigenvectors
        return float((abs(states[self.excited]) ** 2).sum(axis=0).min())


levels_of = cache(Levels)
"""This returns the levels of a transition, and builds them only once."""
