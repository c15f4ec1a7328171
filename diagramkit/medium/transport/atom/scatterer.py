"""This module gives the scattering of weak light by an atom of any transition.

A degenerate ground level has equal populations. With alpha_ki = D_k (resonance) D†_i between ground states, and <> the
mean over the first ground state and the sum over the last,

    chi_k = <alpha_kk>        ladder_klij = K <alpha_ki conj alpha_lj>        crossed_klij = K <alpha_ki conj alpha_jl>

All are divided by the mean line strength, so that no light is lost and resonant light has a mean free path of 1.
"""

from typing import NamedTuple, cast

import numpy as np

from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.physics.atoms import Transition
from diagramkit.physics.equations import Array
from diagramkit.physics.levels import SPHERICAL, levels_of
from diagramkit.physics.polarisation import cleaned
from diagramkit.physics.setup import Setup


class Scatterer(NamedTuple):
    """A scatterer has the diagonal of chi, and the vertices of the ladder and of the crossed line.

    A vertex is a matrix that takes the pairs of components (i, j) that arrive to the pairs (k, l) that leave.
    """

    chi: Array
    ladder: Array
    crossed: Array


def scatterer(detuning: float, setup: Setup, polarisation: Polarisation) -> Scatterer:
    """Return the atom in weak light.

    In a field its ground level must be single, since scattering would otherwise change the frequency.
    """
    # `raising` has the axes (component, excited state, ground state). Two levels have one of each.
    raising, shifts = np.ones((1, 1, 1)), np.zeros(1)
    if polarisation.basis is not None:
        levels = levels_of(cast(Transition, setup.atom))
        raising = np.tensordot(cleaned(polarisation.basis @ SPHERICAL.conj().T), levels.raising, 1)
        raising = raising[:, levels.excited][..., ~levels.excited]
        shifts = (setup.larmor or (0, 0))[1] * levels.m[levels.excited]
    strength = (abs(raising[0]) ** 2).sum()
    alpha = np.einsum("keh,e,ieg->kihg", raising.conj(), 0.5j / (1 - 1j * (detuning - shifts)), raising)
    pairs = polarisation.coupling * np.einsum("kihg,ljhg->klij", alpha, alpha.conj()) / strength
    ladder = pairs.reshape(polarisation.size**2, -1)
    crossed = pairs.swapaxes(1, 3).reshape(polarisation.size**2, -1)
    return Scatterer(np.einsum("kkgg->k", alpha) / strength, ladder, crossed)
