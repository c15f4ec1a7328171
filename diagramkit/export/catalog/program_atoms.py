"""This module collects the matrices of a catalog's atom, which its programs hold."""

from typing import NamedTuple

import numpy as np

from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Operators, dense
from diagramkit.physics.lindblad import SchemeEquations
from diagramkit.physics.polarisation import cartesian, cleaned, drive_along, link_weights, spherical_basis
from diagramkit.physics.setup import Setup
from diagramkit.physics.triangular import sectors_of
from diagramkit.physics.zeeman import DARKEST, ZeemanEquations

_WEAK = 1 / 16
"""The state leaves out the population of the level that is fullest at this Rabi frequency."""


class ProgramAtom(NamedTuple):
    """The state obeys d<Q>/dt = (undriven + detuning detuned + rabi driven) <Q>, and its entry 0 is the trace.

    `drive` and `emit` have the matrices of an incoming and of an outgoing arrow: for each sign one, or those of x, y
    and z. The equations mix only the entries within each of the `sectors`. The paper's atom has a `covariance` that
    does not cancel. Only a real atom has the tensor of a `link` and the vector of the `detector`.
    """

    undriven: Array
    detuned: Array
    driven: Array
    drive: Operators
    emit: Operators
    sectors: list[list[int]]
    covariance: bool
    link: Array | None
    detector: Array | None


def program_atom(setup: Setup) -> ProgramAtom:
    """Return the matrices of the setup's atom, which hold at any Rabi frequency and detuning."""
    atom = _equations(setup)
    driven = cleaned(dense(sum(drive_along(atom, sign, atom.operators.laser) for sign in (SOLID, DASHED))))
    undriven = cleaned(atom.generator - atom.rabi * driven)
    # An entry <i|ρ|j> turns with the detuning, once for each photon that the level i has more than the level j.
    photons = atom.operators.photons.diagonal()
    turns = np.tensordot(np.subtract.outer(photons, photons), atom.density_matrix(np.eye(atom.size)).real)
    sectors = [(1 + entries).tolist() for entries in sectors_of((abs(undriven) + abs(driven))[1:, 1:])]

    arrows, link, detector = (atom.drive, atom.emit), None, None
    if setup.transition:
        arrows = cartesian(atom, spherical_basis(setup))
        link, detector = link_weights(setup.link, np.eye(3)).real, np.array([*setup.polarisations[1], 0])
    drive, emit = map(_dense, arrows)
    return ProgramAtom(
        undriven, np.diag(1j * turns), driven, drive, emit, sectors, bool(atom.covariance), link, detector
    )


def _equations(setup: Setup) -> AtomEquations:
    """Return the atom's equations in a weak laser. It is refused only if it is dark in every laser."""
    if setup.transition:
        atom = ZeemanEquations(_WEAK, setup=setup)
        atom.refuse_if_dark(DARKEST)
        return atom
    if setup.scheme:
        return SchemeEquations(_WEAK, scheme=setup.scheme)
    return BlochEquations(_WEAK)


def _dense(operators: Operators) -> Operators:
    return {sign: [cleaned(dense(matrix)) for matrix in matrices] for sign, matrices in operators.items()}
