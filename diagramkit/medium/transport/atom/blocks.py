"""This module computes the dressed blocks that the crossed line needs at one detected frequency nu.

They are the building blocks of Sec. V of the paper. Dressing them in the noise and averaging them over the speckle is
our generalisation.

S(...) and D(...) are the circles that emit a solid and a dashed arrow, and P(solid, dashed; ...) is the box. A probe is
-w for a solid arrow and +w for a dashed one. The frequencies w and v run over a grid that starts with nu and ends with
0, and on which w -> nu - w is a reversal. A block is a sum over the orders of its probes, such as

    S(-nu, +(nu-v)) = read[SOLID] G(-v) [drive[SOLID] G(nu-v) drive[DASHED] + drive[DASHED] G(-nu) drive[SOLID]] x

`dressed` explains these factors. A block takes what arrives, with the frequency and the two components (w, i, j), to
what leaves, with (v, k, l). The solid arrow comes first in each pair, and an index that a block lacks has length 1. In
`einsum`, f is the static field and e the eigenvector. Complex conjugation swaps solid and dashed arrows, so `mirrored`
gives half of the blocks from the other half.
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
    """These blocks start a spine or continue it, and have the axes (v, k, l, w, i, j). Their mirror images end it."""

    through: Array
    """This is S_k(-v_i) D_j(+(nu-v)_l), for w = v."""
    start_elastic: Array
    """This is S_k() D_j(+nu_l)."""
    start_box: Array
    """This is P_kj(v, nu; +(nu-v)_l)."""
    start_solid: Array
    """This is S_k(-nu_i, +(nu-v)_l)."""
    start_dashed: Array
    """This is D_j(+v_k, +(nu-v)_l)."""
    to_elastic: Array
    """This is S_k() D_j(-w_i, +nu_l)."""
    box: Array
    """This is P_kj(v, nu-w; -w_i, +(nu-v)_l)."""
    solid: Array
    """This is S_k(-w_i, -(nu-w)_j, +(nu-v)_l)."""


class ElasticBlocks(NamedTuple):
    """These products of circles force nu = 0, so they give only elastic light. They have the axes of `Blocks`."""

    start: Array
    """This is D_j() S_k(+(-v)_l)."""
    middle: Array
    """This is D_j(-w_i) S_k(+(-v)_l)."""


def mirrored(block: Array) -> Array:
    """Return the block that is run through backward, with solid and dashed swapped. More axes may precede its six."""
    backward = np.einsum("...vklwij->...wjivlk", block[..., ::-1, :, :, ::-1, :, :])
    return np.asarray(np.conjugate(backward, order="C"))


def blocks(atom: DressedAtom, w: Array) -> Blocks:
    """Return the blocks of one site on the frequencies `w`, in the mean over the speckle.

    Each chain of factors is built from both of its ends. A state is named after the arrows that have acted on it, in
    their order, and `kick` is the emission of a solid arrow.
    """
    even, odd, dipole = atom.speckle.even, atom.speckle.odd, atom.dipole
    drive, kick, einsum = atom.drive, atom.kick, np.einsum
    # These three have the axes (field, frequency, component, eigenvector). Each further arrow adds a component.
    green = {sign: atom.green(sign * w)[:, :, None] for sign in (SOLID, DASHED)}
    read = {sign: rows[:, None] for sign, rows in atom.read.items()}
    driven = {sign: states[:, None] for sign, states in atom.driven.items()}

    # A state after one probe, at w for a solid one and at nu - v for a dashed one, and then after a second arrow.
    solid = green[SOLID] * driven[SOLID]
    dashed = (green[DASHED] * driven[DASHED])[:, ::-1]
    solid_solid, solid_dashed = _after(solid, drive[SOLID]), _after(solid, drive[DASHED])
    dashed_solid = atom.conjugate(solid_dashed[:, ::-1]).swapaxes(2, 3)
    # The reading of a solid arrow at v or of a dashed one at nu - w, and the state after a solid emission.
    read_solid = read[SOLID] * green[SOLID]
    read_dashed = (read[DASHED] * green[DASHED])[:, ::-1]
    kicked = green[DASHED] * atom.kicked[:, None]
    solid_kick, kick_solid = _after(solid, kick), _after(kicked, drive[SOLID]).swapaxes(2, 3)
    dashed_kick = _after(dashed, kick).swapaxes(2, 3) + _after(kicked, drive[DASHED])
    # The reading of a dashed arrow, and then that of a solid one, with the last probe before it.
    read_then = {sign: _before(read_dashed, matrices) for sign, matrices in drive.items()}
    solid_then = {sign: atom.conjugate(read_then[-sign][:, ::-1]) for sign in drive}

    # The circles with one probe and with two.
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

    link, start = partial(_kept, atom, "vklwij"), partial(_kept, atom, "vklj")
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
    """Return the elastic blocks of one site, on frequencies `w` that are symmetric about 0."""
    mixed = atom.read[SOLID][:, None] @ (atom.green(-w)[:, :, None] * atom.driven[DASHED][:, None]).mT
    start = np.einsum("f,fj,fvkl->vklj", atom.speckle.odd, atom.dipole.conj(), mixed)
    middle = _pairs(atom.speckle.even, mixed[..., None], mixed[:, ::-1].mT.conj()[..., None])
    return ElasticBlocks(_kept(atom, "vklj", start), _kept(atom, "vklwij", middle))


def _kept(atom: DressedAtom, letters: str, block: Array) -> Array:
    """Give a block with the axes `letters` all six axes, and clear the components that the speckle averages to zero."""
    block = np.expand_dims(block, [axis for axis, letter in enumerate("vklwij") if letter not in letters])
    paired = _paired(atom.dipole.shape[-1])
    # Where only one arrow arrives, the laser stands in for the other.
    return np.asarray(block * (paired if "i" in letters else paired[..., atom.speckle.driven, None, :]))


@cache
def _paired(size: int) -> Array:
    """Return whether the components that leave are those that arrive, in either order, on the axes (k, l, w, i, j)."""
    one = np.eye(size, dtype=bool)
    same = np.einsum("ki,lj->klij", one, one)
    return np.asarray((same | same.swapaxes(2, 3))[:, :, None])


def _after(states: Array, matrices: Array) -> Array:
    """Apply each matrix to each state. The axes are (field, frequency, state's component, matrix's, eigenvector)."""
    fields, size = len(states), states.shape[-1]
    product = states.reshape(fields, -1, size) @ matrices.reshape(fields, -1, size).mT
    return np.asarray(product.reshape(*states.shape[:3], -1, size))


def _before(readings: Array, matrices: Array) -> Array:
    """Apply each matrix to each reading, which is a row that stands on its left. The axes are those of `_after`."""
    return _after(readings, matrices.mT)


def _joined(vectors: Array) -> Array:
    """Return vectors on the axes (pair of components, frequency, eigenvector), with all static fields side by side."""
    frequencies, size = vectors.shape[1:3]
    return vectors.transpose(2, 3, 1, 0, 4).copy().reshape(size**2, frequencies, -1)


def _pairs(weights: Array, leaving: Array, arriving: Array) -> Array:
    """Return the mean of leaving[v, k, l] · arriving[w, i, j], for the components that survive the speckle."""
    size = leaving.shape[2]
    rows, columns = _joined(leaving), _joined(arriving).mT
    rows *= np.repeat(weights, leaving.shape[-1])
    block = np.zeros((rows.shape[1], size**2, columns.shape[2], size**2), complex)
    for leaves, arrives in np.argwhere(_paired(size).reshape(size**2, -1)):
        block[:, leaves, :, arrives] = rows[leaves] @ columns[arrives]
    return block.reshape(-1, size, size, columns.shape[2], size, size)


class _Order(NamedTuple):
    """This is an order of three arrows whose middle Green's matrix depends on two frequencies, w[m] and w[n].

        last[m] G(w[n] - w[m]) (same[m] + other[n])

    `last` is the reading and the last arrow. `same` and `other` are the states after the first two arrows, in their two
    orders. Each has two components. The `letters` name m, n and the four components as axes of a block.
    """

    letters: str
    last: Array
    same: Array
    other: Array


class _Part(NamedTuple):
    """This is what an `_Order` has for one pair of components of its first two arrows.

    `partners` are the last pairs of components that survive the speckle with it. `last` has the axes (last pair,
    frequency, eigenvector), and `same` and `other` have the axes (frequency, eigenvector).
    """

    partners: Array
    last: Array
    same: Array
    other: Array


def _two_frequency_blocks(atom: DressedAtom, w: Array, *orders: _Order) -> list[Array]:
    """Return the mean of each order over the speckle. Much of a medium's time goes here, so they share each G."""
    eigenvalues, size = atom.eigenvalues.ravel(), atom.dipole.shape[-1]
    parts = [part for order in orders for part in _by_first_components(atom, order)]
    sums = np.zeros((len(parts), size**2, len(w), len(w)), complex)
    at_once = _CACHED // (len(w) * len(eigenvalues)) + 1
    scratch = np.empty((at_once, len(w), len(eigenvalues)), complex)
    # The pairs of components that survive the speckle, as indices into the first two axes of `sums`.
    survivors = [(index, partner) for index, part in enumerate(parts) for partner in part.partners]
    indices, partners = zip(*survivors, strict=True)
    for start in range(0, len(w), at_once):
        m = slice(start, start + at_once)
        green = np.reciprocal(1j * (w - w[m, None])[..., None] - eigenvalues)  # The axes are (m, n, eigenvector).
        last_same = [parts[index].last[partner, m] * parts[index].same[m] for index, partner in survivors]
        sums[indices, partners, m] = (np.stack(last_same, axis=1) @ green.mT).swapaxes(0, 1)
        for total, part in zip(sums, parts, strict=True):
            propagated = np.multiply(green, part.other, out=scratch[: len(green)])
            for partner in part.partners:
                total[partner, m] += (propagated @ part.last[partner, m, :, None])[..., 0]
    sums = sums.reshape(len(orders), *[size] * 4, len(w), len(w)).transpose(0, 5, 6, 3, 4, 1, 2)
    return [np.einsum(f"{order.letters}->vklwij", block) for order, block in zip(orders, sums, strict=True)]


def _by_first_components(atom: DressedAtom, order: _Order) -> Iterator[_Part]:
    """Yield the part of an order for each pair of components of its first two arrows, with the speckle's weights."""
    size, weights = atom.dipole.shape[-1], np.repeat(atom.speckle.even, atom.eigenvalues.shape[1])
    last, same, other = _joined(order.last), _joined(order.same), _joined(order.other)
    last *= weights
    paired = np.einsum(f"klij->{order.letters[2:]}", _paired(size)[:, :, 0]).reshape(size**2, -1)
    for pair, survives in enumerate(paired.T):
        yield _Part(np.flatnonzero(survives), last, same[pair], other[pair])
