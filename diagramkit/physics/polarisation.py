"""This module gives polarisations and links in spherical components, about the axis that leaves the most symmetry."""

from collections.abc import Sequence

import numpy as np

from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, Operators
from diagramkit.physics.levels import SPHERICAL
from diagramkit.physics.setup import Setup


def cleaned(values: Array) -> Array:
    """Return numbers of order 1 with exact zeros where only rounding is left. The methods skip what is zero."""
    return np.where(abs(values.real) < 1e-14, 0, values.real) + 1j * np.where(abs(values.imag) < 1e-14, 0, values.imag)


def spherical_basis(setup: Setup) -> Array:
    """Return the e_q as rows. Their axis is the laser's, unless that is linearly polarised and there is no field.

    Then the light conserves m along its polarisation, and the generator falls into small sectors.
    """
    x, y = np.array(setup.polarisations[0], complex)
    if any(setup.larmor or ()) or abs((x * y.conjugate()).imag) > 1e-14:
        return np.asarray(SPHERICAL)
    phase = max(x, y, key=abs)
    axis = np.array([x / phase, y / phase, 0]).real * abs(phase)
    return np.asarray(SPHERICAL @ [np.cross([0, 0, 1], axis), [0, 0, 1], axis])


def components(vector: Array, basis: Array) -> Array:
    """Return the c_q with vector = Σ c_q e_q. The vector may be a Jones vector, which lacks z."""
    return cleaned(basis.conj()[:, : len(vector)] @ vector)


def drive_along(atom: AtomEquations, sign: int, shares: Array) -> Matrix:
    """Return the matrix of an incoming arrow, whose vector has these `components` in the atom's polarisations."""
    return _combined(atom.drive[sign], shares if sign == SOLID else shares.conj())


def emission_along(atom: AtomEquations, sign: int, shares: Array) -> Matrix:
    """Return the matrix of an outgoing arrow, whose vector has these `components` in the atom's polarisations."""
    return _combined(atom.emit[sign], shares if sign == DASHED else shares.conj())


def cartesian(atom: AtomEquations, basis: Array) -> tuple[Operators, Operators]:
    """Return the matrices of incoming and of outgoing arrows along x, y and z, for an atom in this spherical basis."""
    axes = [components(axis, basis) for axis in np.eye(3)]
    return (
        {sign: [drive_along(atom, sign, shares) for shares in axes] for sign in (SOLID, DASHED)},
        {sign: [emission_along(atom, sign, shares) for shares in axes] for sign in (SOLID, DASHED)},
    )


def _combined(matrices: Sequence[Matrix], shares: Array) -> Matrix:
    return sum(share * matrix for share, matrix in zip(shares, matrices, strict=False))


def link_weights(direction: tuple[float, float, float] | None, basis: Array) -> Array:
    """Return Δ_ab conj(Δ_cd) for the projector Δ = 1 - n n across a link, or its average over all directions n.

    The projector is our generalisation of the factor 1 - (d·n)² in Eq. (2) of the paper.
    """
    one = np.eye(3)
    if direction is None:
        pairs = np.einsum("ij,kl->ijkl", one, one)
        product = (6 * pairs + pairs.transpose(0, 2, 1, 3) + pairs.transpose(0, 3, 2, 1)) / 15
    else:
        n = np.array(direction) / np.abs(direction).max()
        across = one - np.outer(n, n) / (n @ n)
        product = np.multiply.outer(across, across)
    return cleaned(np.einsum("ijkl,ai,bj,ck,dl->abcd", product, basis.conj(), basis, basis, basis.conj()))
