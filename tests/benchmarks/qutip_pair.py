"""QuTiP's master equation of one pair of real atoms at fixed positions: `python tests/benchmarks/qutip_pair.py 1-2`.

It gives one configuration with all orders, where diagramkit gives the average of one order over all of them.
"""

import sys
from itertools import product

import numpy as np
import qutip

from diagramkit.physics.atoms import parse_transition
from diagramkit.physics.levels import SPHERICAL, Levels
from diagramkit.physics.setup import CHANNELS

levels = Levels(parse_transition(sys.argv[1]))
one, place = qutip.qeye(len(levels.m)), np.array([[0, 0, 0], [18.0, 7.0, 22.0]])
laser, detector = (np.append(vector, 0) for vector in CHANNELS["h-par"])


def raising(atom, vector):
    own = qutip.Qobj(np.tensordot(SPHERICAL.conj() @ vector, levels.raising, 1)).to("csr")
    return qutip.tensor([own, one] if atom == 0 else [one, own])


distance = np.linalg.norm(place[1])
coupling = 1.5j * np.exp(-1j * distance) / distance * (np.eye(3) - np.outer(place[1], place[1]) / distance**2)
up = [[raising(atom, axis) for axis in np.eye(3)] for atom in (0, 1)]
driven = sum(0.65 * np.exp(1j * place[atom, 2]) * raising(atom, laser) for atom in (0, 1))
generator = qutip.liouvillian(-driven - driven.dag(), [2**0.5 * own.dag() for atom in up for own in atom])
for atom, i, j in product((0, 1), range(3), range(3)):
    first, second, strength = up[atom][i], up[1 - atom][j].dag(), coupling[i, j]
    generator += 2 * strength.real * qutip.sprepost(second, first)
    generator -= strength.conjugate() * qutip.spre(first @ second) + strength * qutip.spost(first @ second)
field = sum(np.exp(-1j * place[atom, 2]) * raising(atom, detector) for atom in (0, 1))
spectrum = qutip.spectrum(generator, np.linspace(-6, 6, 201) + 1e-3, [], field, field.dag())
print(spectrum.max())
