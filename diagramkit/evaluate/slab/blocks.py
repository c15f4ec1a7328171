"""The dressed blocks that the crossed line needs at one detected frequency nu, averaged over the speckle.

S(...) and D(...) are the circles that emit a solid and a dashed arrow, and P(solid, dashed; ...) is the box. A probe is
-w for a solid arrow and +w for a dashed one. The frequencies w and v run over a grid that starts with nu and ends with
0, and on which w -> nu - w is a reversal. A block is a sum over the orders of its probes, such as

    S(-nu, +(nu-v)) = read[SOLID] G(-v) [drive[SOLID] G(nu-v) drive[DASHED] + drive[DASHED] G(-nu) drive[SOLID]] x

Complex conjugation swaps solid and dashed arrows, so it gives half of the blocks from the other half.
"""

from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.slab.dressed import DressedAtom
from diagramkit.physics.equations import DASHED, SOLID, Array

_CACHED = 7000


class Blocks(NamedTuple):
    """Those that end a line are the conjugates of those that start one. Matrices have the axes (w, v)."""

    chi: Array
    """S(-v)"""
    through: Array
    """S(-v) D(+(nu-v))"""
    start_tone: Array
    """S() D(+nu)"""
    start_box: Array
    """P(v, nu; +(nu-v))"""
    start_solid: Array
    """S(-nu, +(nu-v))"""
    start_dashed: Array
    """D(+v, +(nu-v))"""
    to_tone: Array
    """S() D(-w, +nu)"""
    box: Array
    """P(v, nu-w; -w, +(nu-v))"""
    solid: Array
    """S(-w, -(nu-w), +(nu-v))"""


class ElasticBlocks(NamedTuple):
    """The products of circles that force nu = 0."""

    start: Array
    """D() S(+(-v))"""
    middle: Array
    """D(-w) S(+(-v))"""


def blocks(atom: DressedAtom, w: Array) -> Blocks:
    even, odd = atom.speckle.even, atom.speckle.odd
    read, drive, kick, dipole = atom.read, atom.drive, atom.kick, atom.dipole[:, None]
    green = {sign: atom.green(sign * w) for sign in (SOLID, DASHED)}

    # A state after one probe, at w for a solid one and at nu - v for a dashed one, and then after a second arrow.
    solid, dashed = green[SOLID] * atom.driven[SOLID], (green[DASHED] * atom.driven[DASHED])[:, ::-1]
    solid_solid, solid_dashed = solid @ drive[SOLID].mT, solid @ drive[DASHED].mT
    dashed_solid, dashed_dashed = dashed @ drive[SOLID].mT, dashed @ drive[DASHED].mT
    # The reading of a solid arrow at v or of a dashed one at nu - w, and the state after a solid emission.
    read_solid, read_dashed = read[SOLID] * green[SOLID], (read[DASHED] * green[DASHED])[:, ::-1]
    read_dashed_nu = read[DASHED] * green[DASHED][:, :1]
    kicked = green[DASHED] * atom.kicked

    chi, chi_dashed = _dot(read[SOLID], solid), _dot(read[DASHED], dashed)
    start_solid = _dot(read_solid, dashed_solid + solid_dashed[:, :1])
    start_dashed = _dot(read_dashed_nu, dashed_dashed + dashed_dashed[:, ::-1])
    to_tone = dipole * _dot(read_dashed, solid_dashed + dashed_solid[:, -1:])

    after_solid, after_dashed = solid @ kick.mT, dashed @ kick.mT + kicked @ drive[DASHED].mT

    # The orders in which the first two arrows have different frequencies, by what comes last.
    solid_last, emission_last, dashed_last = _ridges(
        atom,
        w,
        (read_solid @ drive[SOLID], dashed_solid, solid_dashed[:, ::-1]),
        (read_dashed @ kick, solid_dashed, dashed_solid[:, ::-1]),
        (read_dashed @ drive[DASHED], after_solid, kicked @ drive[SOLID].mT),
    )

    # The circle with three probes. Its two solid ones give mirror images.
    both_solid = green[SOLID][:, :1] * (solid_solid + solid_solid[:, ::-1])
    circle = solid_last.T + solid_last.T[::-1] + _pairs(even, both_solid, read_solid @ drive[DASHED])

    # The half of the box in which the solid arrow leaves first, less the products of means.
    half = emission_last[:, ::-1] + dashed_last
    half += _pairs(even, read_dashed @ drive[SOLID] * green[DASHED][:, :1], after_dashed)
    mixed = _dot(read[SOLID], dashed)
    half -= _pairs(even, chi[..., None] * read_dashed, dashed)
    half -= _pairs(even, _dot(read_dashed, solid)[..., None], mixed[..., None])

    # The halves of the box with one probe. The one in which the dashed arrow leaves first is a conjugate.
    start_box = _dot(read_dashed_nu, after_dashed)
    end_box = _dot(read_dashed, after_solid + kicked[:, :1] @ drive[SOLID].mT)
    return Blocks(
        chi=even @ chi,
        through=even @ (chi * chi_dashed),
        start_tone=odd @ (atom.dipole * chi[:, 0].conj()),
        start_box=odd @ (start_box + end_box[:, ::-1].conj()) / (2 * np.pi),
        start_solid=odd @ start_solid,
        start_dashed=odd @ start_dashed,
        to_tone=even @ to_tone,
        box=(half + half[::-1, ::-1].T.conj()) / (2 * np.pi),
        solid=circle,
    )


def elastic_blocks(atom: DressedAtom, w: Array) -> ElasticBlocks:
    """On a grid that is even about 0."""
    mixed = _dot(atom.read[SOLID], atom.green(-w) * atom.driven[DASHED])
    middle = (atom.speckle.even[:, None] * mixed[:, ::-1].conj()).T @ mixed
    return ElasticBlocks(atom.speckle.odd * atom.dipole.conj() @ mixed, middle)


def _dot(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("...e,...e->...", left, right))


def _joined(vectors: Array) -> Array:
    """With the eigenvectors of all static fields side by side."""
    return np.concatenate(vectors, axis=-1)


def _pairs(weights: Array, rows: Array, columns: Array) -> Array:
    """The mean of rows[i] · columns[j]."""
    return np.asarray(_joined(weights[:, None, None] * rows) @ _joined(columns).T)


def _ridges(atom: DressedAtom, w: Array, *terms: tuple[Array, Array, Array]) -> Array:
    """For each term (left, own, other), the matrix of the mean of left[i] G(w[j] - w[i]) (own[i] + other[j])."""
    weights, eigenvalues = atom.speckle.even[:, None, None], atom.eigenvalues.ravel()
    factors = [(_joined(weights * left), _joined(weights * left * own), _joined(other)) for left, own, other in terms]
    matrices = np.empty((len(terms), len(w), len(w)), dtype=complex)
    # Most of the time of a slab goes here, so the columns are taken in batches that fit the processor's cache.
    width = _CACHED // len(eigenvalues) + 1
    for j in (slice(start, start + width) for start in range(0, len(w), width)):
        denominators = 1j * w[j, None] - eigenvalues
        for i, frequency in enumerate(w):
            green = np.reciprocal(denominators - 1j * frequency)
            for matrix, (left, both, other) in zip(matrices, factors, strict=True):
                matrix[i, j] = green @ both[i] + green * other[j] @ left[i]
    return matrices
