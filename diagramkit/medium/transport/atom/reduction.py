"""This module finds the few states of an atom and its noise that matter, by proper orthogonal decomposition.

A block is a chain read G V G V G V x, with a Green's matrix G at any frequency and a kick V by an arrow. Galerkin's
method gets it right on a space that holds G V x, read G and G V G V x. The Cayley transform of the generator gives
snapshots of these, which are weighted as an integral over frequency would weigh them (Smith's iteration).
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import eigh, lu_factor, lu_solve

from diagramkit.medium.transport.atom.vertices import Vertices, steady_states
from diagramkit.physics.equations import Array

_SECOND_KICK = 2.4
"""All that follows two kicks has this weight together. What follows each single kick has the weight 1."""


def visited_states(generator: Array, atom: Vertices, shift: float, most: int) -> Array:
    """Return an orthonormal basis, as columns, of the bare atom and of the `most` important states beyond it.

    `generator` acts on (open links) ⊗ (atom), and `shift` is a typical rate of the atom.
    """
    size, bare = len(generator), atom.size
    if size <= bare + most:
        return np.eye(size)
    steady = steady_states(generator)
    factors = lu_factor(shift * np.eye(size - 1) - generator[1:, 1:], overwrite_a=True, check_finite=False)
    kicks = np.concatenate([atom.drive.real, atom.drive.imag, atom.emit.real, atom.emit.imag])

    def kicked(states: Array) -> Array:
        """Return each state after each kick, without its trace, as columns."""
        after = on_atom(kicks, states)
        return np.hstack([*after - steady * after[:, :1]])

    def history(start: Array, *, backward: bool = False) -> Array:
        """Return snapshots of G @ start without trace, with the axes (snapshot, entry, column)."""
        snapshots = np.zeros((4 + 2 * most // (3 * len(kicks)), *start.shape))
        snapshots[0, 1:] = lu_solve(factors, start[1:], backward, check_finite=False)
        for before, after in pairwise(snapshots[:, 1:]):
            after[...] = 2 * shift * lu_solve(factors, before, backward, check_finite=False) - before
        return snapshots

    readings = np.pad(kicks[len(kicks) // 2 :, 0].T, ((0, size - bare), (0, 0)))
    first = history(kicked(steady))  # G V x
    last = history(readings, backward=True)  # read G
    twice = kicked(principal(np.hstack([*_each_unit(first)]), len(kicks) + most // 8, weighted=True))
    second = history(principal(twice, bare + most // 8, weighted=True))[:, bare:]  # G V G V x
    second *= _SECOND_KICK / np.linalg.norm(second)
    parts = (*_each_unit(steady[None, bare:]), *_each_unit(first[:, bare:]), *_each_unit(last[:, bare:]), *second)
    basis = np.eye(size, bare + most)
    basis[bare:, bare:] = principal(np.hstack(parts), most)
    return basis


def on_atom(matrices: Array, columns: Array) -> Array:
    """Return (1 ⊗ matrix) @ columns for each matrix, where the columns are states of (open links) ⊗ (atom)."""
    return (matrices[:, None] @ columns.reshape(-1, matrices.shape[-1], columns.shape[-1])).reshape(-1, *columns.shape)


def principal(columns: Array, number: int, *, weighted: bool = False) -> Array:
    """Return the `number` orthonormal directions in which the columns are largest, times their sizes if `weighted`."""
    tall = len(columns) > columns.shape[1] >= number
    gram = columns.T @ columns if tall else columns @ columns.T
    weights, vectors = eigh(gram, driver="evd", check_finite=False)
    weights, vectors = weights[-number:], vectors[:, -number:]
    if weighted:
        return np.asarray(columns @ vectors if tall else vectors * np.sqrt(abs(weights)))
    return np.asarray(np.linalg.qr(columns @ vectors[:, ::-1]).Q if tall else vectors)


def _each_unit(snapshots: Array) -> Array:
    """Scale the history of each column to the length 1. The axes are (snapshot, entry, column)."""
    return np.asarray(snapshots / np.maximum(np.linalg.norm(snapshots, axis=(0, 1)), np.finfo(float).tiny))
