"""The dressed blocks that the crossed line needs at one detected frequency nu, averaged over the speckle.

S(...) and D(...) are the circles that emit a solid and a dashed arrow, and P(solid, dashed; ...) is the box. A probe is
-w for a solid arrow and +w for a dashed one. The frequencies w and v run over a grid that starts with nu and ends with
0, and on which w -> nu - w is a reversal. A block is a sum over the orders of its probes, such as

    S(-nu, +(nu-v)) = read[SOLID] G(-v) [drive[SOLID] G(nu-v) drive[DASHED] + drive[DASHED] G(-nu) drive[SOLID]] x

A block takes what arrives, with the indices (w, i, j), to what leaves, with (v, k, l). The solid arrow comes first in
each pair, and an index that a block lacks has length 1. In `einsum`, f is the static field and e the eigenvector.
Complex conjugation swaps solid and dashed arrows, so `mirrored` gives half of the blocks from the other half.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from diagramkit.medium.transport.atom.dressed import DressedAtom
from diagramkit.physics.equations import DASHED, SOLID, Array

_CACHED = 15_000
"""So many complex numbers fit the processor's cache."""


class Blocks(NamedTuple):
    """All have the axes (v, k, l, w, i, j). Those that end a line are the mirror images of those that start one."""

    through: Array
    """S_k(-v_i) D_j(+(nu-v)_l), for w = v"""
    start_elastic: Array
    """S_k() D_j(+nu_l)"""
    start_box: Array
    """P_kj(v, nu; +(nu-v)_l)"""
    start_solid: Array
    """S_k(-nu_i, +(nu-v)_l)"""
    start_dashed: Array
    """D_j(+v_k, +(nu-v)_l)"""
    to_elastic: Array
    """S_k() D_j(-w_i, +nu_l)"""
    box: Array
    """P_kj(v, nu-w; -w_i, +(nu-v)_l)"""
    solid: Array
    """S_k(-w_i, -(nu-w)_j, +(nu-v)_l)"""


class ElasticBlocks(NamedTuple):
    """The products of circles that force nu = 0."""

    start: Array
    """D_j() S_k(+(-v)_l)"""
    middle: Array
    """D_j(-w_i) S_k(+(-v)_l)"""


def mirrored(block: Array) -> Array:
    """The block that is run through backward. It may have axes before its six."""
    backward = np.einsum("...vklwij->...wjivlk", block[..., ::-1, :, :, ::-1, :, :])
    return np.asarray(np.conjugate(backward, order="C"))


def blocks(atom: DressedAtom, w: Array) -> Blocks:
    even, odd, dipole = atom.speckle.even, atom.speckle.odd, atom.dipole
    drive, kick, einsum = atom.drive, atom.kick, np.einsum
    green = {sign: atom.green(sign * w)[:, :, None] for sign in (SOLID, DASHED)}
    read, driven = ({sign: rows[:, None] for sign, rows in side.items()} for side in (atom.read, atom.driven))

    # A state after one probe, at w for a solid one and at nu - v for a dashed one, and then after a second arrow.
    solid, dashed = green[SOLID] * driven[SOLID], (green[DASHED] * driven[DASHED])[:, ::-1]
    solid_solid, solid_dashed = _after(solid, drive[SOLID]), _after(solid, drive[DASHED])
    dashed_solid = atom.conjugate(solid_dashed[:, ::-1]).swapaxes(2, 3)
    # The reading of a solid arrow at v or of a dashed one at nu - w, and the state after a solid emission.
    read_solid, read_dashed = read[SOLID] * green[SOLID], (read[DASHED] * green[DASHED])[:, ::-1]
    kicked = green[DASHED] * atom.kicked[:, None]
    solid_kick, kick_solid = _after(solid, kick), _after(kicked, drive[SOLID]).swapaxes(2, 3)
    dashed_kick = _after(dashed, kick).swapaxes(2, 3) + _after(kicked, drive[DASHED])
    read_then = {sign: _before(read_dashed, matrices) for sign, matrices in drive.items()}
    solid_then = {sign: atom.conjugate(read_then[-sign][:, ::-1]) for sign in drive}

    chi, chi_dashed = read[SOLID] @ solid.mT, read[DASHED] @ dashed.mT
    start_solid = einsum("fvke,fvile->fvkli", read_solid, dashed_solid + solid_dashed[:, :1])
    start_dashed = einsum("fjke,fvle->fvklj", read_then[DASHED][:, -1], dashed)
    start_dashed += start_dashed[:, ::-1].swapaxes(2, 3)
    turned = einsum("fwje,fwile->fwlij", read_dashed, solid_dashed + dashed_solid[:, -1:])
    # The halves of the box with one probe. The one in which the dashed arrow leaves first is a mirror image.
    start_box = einsum("fje,fvkle->fvklj", read_dashed[:, -1], dashed_kick)
    start_box += einsum("fvke,fvlje->fvklj", read_dashed[:, ::-1], (solid_kick + kick_solid[:, :1])[:, ::-1]).conj()

    # The orders in which the first two arrows have different frequencies, by what comes last.
    solid_last, emission_last, dashed_last = _two_frequency_blocks(
        atom,
        w,
        _Order("vwkijl", solid_then[SOLID], dashed_solid, solid_dashed[:, ::-1]),
        _Order("wvjkil", _before(read_dashed, kick), solid_dashed, dashed_solid[:, ::-1]),
        _Order("wvjlik", read_then[DASHED], solid_kick, kick_solid),
    )

    # The circle with three probes. Its two solid ones can trade places.
    both_solid = green[SOLID][:, :1, None] * solid_solid
    circle = solid_last + _pairs(even, solid_then[DASHED], both_solid)
    circle += circle[:, :, :, ::-1].swapaxes(4, 5)

    # The half of the box in which the solid arrow leaves first, less the products of means.
    half = emission_last[::-1] + dashed_last
    half += _pairs(even, dashed_kick, read_then[SOLID].swapaxes(2, 3) * green[DASHED][:, :1, None])
    rows, columns = (side.reshape(len(even), -1, side.shape[-1]) for side in (read_dashed, dashed))
    between = (rows @ columns.mT).reshape(*dashed.shape[:3], *dashed.shape[1:3])
    half -= einsum("fwki,fwjvl->vklwij", even[:, None, None, None] * chi, between)
    half -= _pairs(even, (read[SOLID] @ dashed.mT)[..., None], (solid @ read_dashed.mT)[..., None])

    link, start = (partial(_kept, atom, letters) for letters in ("vklwij", "vklj"))
    return Blocks(
        through=_kept(atom, "vklij", einsum("f,fvki,fvjl->vklij", even, chi, chi_dashed)),
        start_elastic=start(einsum("f,fk,fjl->klj", odd, dipole, chi_dashed[:, -1])[None]),
        start_box=start(np.tensordot(odd / (2 * np.pi), start_box, 1)),
        start_solid=start(np.tensordot(odd, start_solid, 1)),
        start_dashed=start(np.tensordot(odd, start_dashed, 1)),
        to_elastic=link(einsum("f,fk,fwlij->klwij", even, dipole, turned)[None]),
        box=link(half + mirrored(half)) / (2 * np.pi),
        solid=link(circle),
    )


def elastic_blocks(atom: DressedAtom, w: Array) -> ElasticBlocks:
    """On a grid that is even about 0."""
    mixed = atom.read[SOLID][:, None] @ (atom.green(-w)[:, :, None] * atom.driven[DASHED][:, None]).mT
    start = np.einsum("f,fj,fvkl->vklj", atom.speckle.odd, atom.dipole.conj(), mixed)
    middle = _pairs(atom.speckle.even, mixed[..., None], mixed[:, ::-1].mT.conj()[..., None])
    return ElasticBlocks(_kept(atom, "vklj", start), _kept(atom, "vklwij", middle))


def _kept(atom: DressedAtom, letters: str, block: Array) -> Array:
    """A block on all six axes, without the components that the phases of the speckle average to zero."""
    block = np.expand_dims(block, [axis for axis, letter in enumerate("vklwij") if letter not in letters])
    paired = _paired(atom.dipole.shape[-1])
    # Where only one arrow arrives, the laser stands in for the other.
    return np.asarray(block * (paired if "i" in letters else paired[..., atom.speckle.driven, None, :]))


@cache
def _paired(size: int) -> Array:
    """Whether the components (k, l) that leave are the (i, j) that arrive, in either order."""
    one = np.eye(size, dtype=bool)
    same = np.einsum("ki,lj->klij", one, one)
    return np.asarray((same | same.swapaxes(2, 3))[:, :, None])


def _after(states: Array, matrices: Array) -> Array:
    """Each matrix applied to each state, with the matrices' component after that of the states."""
    fields, size = len(states), states.shape[-1]
    product = states.reshape(fields, -1, size) @ matrices.reshape(fields, -1, size).mT
    return np.asarray(product.reshape(*states.shape[:3], -1, size))


def _before(readings: Array, matrices: Array) -> Array:
    """The same for readings, which stand on the left."""
    return _after(readings, matrices.mT)


def _joined(vectors: Array) -> Array:
    """On the axes (pair of components, frequency, eigenvector), with those of all static fields side by side."""
    frequencies, size = vectors.shape[1:3]
    return vectors.transpose(2, 3, 1, 0, 4).copy().reshape(size**2, frequencies, -1)


def _pairs(weights: Array, leaving: Array, arriving: Array) -> Array:
    """The mean of leaving[v, k, l] · arriving[w, i, j], for the components that survive the speckle."""
    size, rows, columns = leaving.shape[2], _joined(leaving), _joined(arriving).mT
    rows *= np.repeat(weights, leaving.shape[-1])
    block = np.zeros((rows.shape[1], size**2, columns.shape[2], size**2), complex)
    for leaves, arrives in np.argwhere(_paired(size).reshape(size**2, -1)):
        block[:, leaves, :, arrives] = rows[leaves] @ columns[arrives]
    return block.reshape(-1, size, size, columns.shape[2], size, size)


class _Order(NamedTuple):
    """An order of three arrows whose middle Green's matrix depends on two frequencies, with the indices m and n:

        last[m] G(w[n] - w[m]) (same[m] + other[n])

    `last` is the reading and the last arrow. `same` and `other` are the states after the first two arrows, in their two
    orders. Each has two components. The `letters` name m, n and the four components as axes of a block.
    """

    letters: str
    last: Array
    same: Array
    other: Array


def _two_frequency_blocks(atom: DressedAtom, w: Array, *orders: _Order) -> list[Array]:
    """The mean of each order over the speckle. Much of a medium's time goes here, so they share each G."""
    eigenvalues, size = atom.eigenvalues.ravel(), atom.dipole.shape[-1]
    parts = [part for order in orders for part in _by_first_components(atom, order)]
    sums = np.zeros((len(parts), size**2, len(w), len(w)), complex)
    at_once = _CACHED // (len(w) * len(eigenvalues)) + 1
    scratch = np.empty((at_once, len(w), len(eigenvalues)), complex)
    survivors = [(part, partner) for part, (partners, *_) in enumerate(parts) for partner in partners]
    for m in (slice(start, start + at_once) for start in range(0, len(w), at_once)):
        green = np.reciprocal(1j * (w - w[m, None])[..., None] - eigenvalues)
        last_same = np.stack([last[p, m] * same[m] for partners, last, same, _ in parts for p in partners], axis=1)
        sums[(*zip(*survivors, strict=True), m)] = (last_same @ green.mT).swapaxes(0, 1)
        for total, (partners, last, _, other) in zip(sums, parts, strict=True):
            propagated = np.multiply(green, other, out=scratch[: len(green)])
            for partner in partners:
                total[partner, m] += (propagated @ last[partner, m, :, None])[..., 0]
    sums = sums.reshape(len(orders), *[size] * 4, len(w), len(w)).transpose(0, 5, 6, 3, 4, 1, 2)
    return [np.einsum(f"{order.letters}->vklwij", block) for order, block in zip(orders, sums, strict=True)]


def _by_first_components(atom: DressedAtom, order: _Order) -> Iterator[tuple[Array, Array, Array, Array]]:
    """For each pair of components of the first two arrows: the last pairs that survive the speckle, and the factors."""
    size, weights = atom.dipole.shape[-1], np.repeat(atom.speckle.even, atom.eigenvalues.shape[1])
    last, same, other = map(_joined, order[1:])
    last *= weights
    paired = np.einsum(f"klij->{order.letters[2:]}", _paired(size)[:, :, 0]).reshape(size**2, -1)
    for pair, partners in enumerate(map(np.flatnonzero, paired.T)):
        yield partners, last, same[pair], other[pair]
