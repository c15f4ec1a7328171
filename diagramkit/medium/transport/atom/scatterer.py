"""Atoms in weak light, for any transition. A degenerate ground level has equal populations.

With alpha_ki = D_k (resonance) D†_i between ground states, and <> the mean over the first and the sum over the last,

    chi_k = <alpha_kk>        ladder_klij = K <alpha_ki conj alpha_lj>        crossed_klij = K <alpha_ki conj alpha_jl>

all over the mean line strength, so that no light is lost and resonant light has a mean free path of 1.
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
    """The diagonal of chi, and the matrices that take the pairs (i, j) that arrive to the pairs (k, l) that leave."""

    chi: Array
    ladder: Array
    crossed: Array


def scatterer(detuning: float, setup: Setup, polarisation: Polarisation) -> Scatterer:
    """In a field the ground level must be single, since scattering would otherwise change the frequency."""
    raising, shifts = np.ones((1, 1, 1)), np.zeros(1)
    if polarisation.basis is not None:
        levels = levels_of(cast(Transition, setup.atom))
        raising = np.tensordot(cleaned(polarisation.basis @ SPHERICAL.conj().T), levels.raising, 1)
        raising = raising[:, levels.excited][..., ~levels.excited]
        shifts = (setup.larmor or (0, 0))[1] * levels.m[levels.excited]
    strength = (abs(raising[0]) ** 2).sum()
    alpha = np.einsum("keh,e,ieg->kihg", raising.conj(), 0.5j / (1 - 1j * (detuning - shifts)), raising)
    pairs = polarisation.coupling * np.einsum("kihg,ljhg->klij", alpha, alpha.conj()) / strength
    ladder, crossed = (vertex.reshape(polarisation.size**2, -1) for vertex in (pairs, pairs.swapaxes(1, 3)))
    return Scatterer(np.einsum("kkgg->k", alpha) / strength, ladder, crossed)
