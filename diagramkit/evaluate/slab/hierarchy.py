"""An atom in Gaussian noise, as one linear system on (open links) ⊗ (atom).

The open links are a multiset of modes. Each mode of `noise` comes twice: opened by a solid arrow, and as its complex
conjugate by a dashed one. With a_j the lowering operator of mode j,

    generator = 1 ⊗ (the atom's) + Σ rates_ij a_i† a_j ⊗ 1 + Σ opening_j a_j† ⊗ drive[s_j] + closing_j a_j ⊗ drive[-s_j]

Strong noise needs thousands of multisets, but the atom visits only a few combinations of them. Those are found by
following the system in time after each kind of kick, and the operators are projected on them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, eigh

from diagramkit.evaluate.multisets import Multisets
from diagramkit.evaluate.slab.noise import Modes
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations

_WEAKER_PER_LINK = 500.0
"""A mode that is this much weaker than the first counts as one link more."""
_MEMORY = 2.5
"""How long the atom is followed after a kick."""
_SNAPSHOTS = 10
_NEGLIGIBLE = 1e-9
"""The share of the snapshots' weight below which a combination of multisets is left out."""


class Vertices(NamedTuple):
    """What arrows do to the atom, by sign."""

    drive: dict[int, Array]
    emit: dict[int, Array]


def vertices(atom: AtomEquations) -> Vertices:
    shape = atom.generator.shape
    return Vertices(*({sign: np.reshape(m[sign], shape) for sign in (SOLID, DASHED)} for m in (atom.drive, atom.emit)))


@dataclass(frozen=True, eq=False)
class OpenLinks:
    """The operators Σ rates_ij a_i† a_j and a_j, with the solid modes first. State 0 has no open link."""

    modes: Modes
    decay: Array
    lowering: Array

    def generators(self, atoms: Sequence[AtomEquations], closing: Array) -> Array:
        """The generator of each atom."""
        factors = _factors(self.modes, self.decay, self.lowering, closing, atoms[0])
        noise = sum(np.kron(on_links, on_atom) for on_links, on_atom in factors)
        return np.array([noise + np.kron(np.eye(len(self.decay)), atom.generator) for atom in atoms])


def open_links(modes: Modes, atoms: Sequence[AtomEquations], links: int, combinations: int) -> OpenLinks:
    """Up to `links` open links. Those beyond the first are reduced to the `combinations` that the `atoms` need most."""
    if not len(modes.rates):
        return OpenLinks(modes, np.zeros((1, 1)), np.zeros((0, 1, 1)))
    lowering = _lowering_operators(modes.strengths, links)
    stacked, size = sparse.vstack(lowering), lowering[0].shape[0]
    rates = block_diag(modes.rates, modes.rates.conj())
    decay = stacked.T @ sparse.kron(rates, sparse.eye_array(size)) @ stacked
    basis, kept = np.eye(size), 1 + len(lowering)
    if size > kept + combinations:
        factors = _factors(modes, decay, lowering, modes.balanced_closing, atoms[0])
        noise = sum(sparse.kron(on_links, on_atom) for on_links, on_atom in factors)
        visited = np.hstack([_snapshots(noise, atom) for atom in atoms])
        basis = block_diag(np.eye(kept), _principal(visited[kept:], combinations))
    return OpenLinks(
        modes, basis.conj().T @ (decay @ basis), np.array([basis.conj().T @ (a @ basis) for a in lowering])
    )


def _factors(modes: Modes, decay: Any, lowering: Any, closing: Array, atom: AtomEquations) -> list[tuple[Any, Array]]:
    """The noise's part of the generator, as factors of Kronecker products. They are sparse if the operators are."""
    drive = vertices(atom).drive
    solid, dashed = lowering[: len(closing)], lowering[len(closing) :]
    terms = list(zip(modes.opening, closing, solid, dashed, strict=True))
    field = sum((o * s.conj().T + c.conjugate() * d for o, c, s, d in terms), 0 * decay)
    conjugate = sum((o.conjugate() * d.conj().T + c * s for o, c, s, d in terms), 0 * decay)
    return [(decay, np.eye(len(atom.generator))), (field, drive[SOLID]), (conjugate, drive[DASHED])]


def _lowering_operators(strengths: Array, links: int) -> list[Any]:
    """The sparse a_j on the multisets that count as at most `links` links. Any two may be open at once."""
    costs = np.tile(1 + np.log(strengths[0] / strengths) / np.log(_WEAKER_PER_LINK), 2)
    multisets = Multisets(len(costs), links)
    chosen = np.flatnonzero((multisets.counts @ costs <= links + 0.5) | (multisets.counts.sum(axis=1) <= 2))
    counts = multisets.counts[chosen]
    operators = []
    for mode, one in enumerate(np.eye(len(costs), dtype=int)):
        above = np.flatnonzero(counts[:, mode])
        below = np.searchsorted(chosen, multisets.number(counts[above] - one))
        operators.append(sparse.csr_array((np.sqrt(counts[above, mode]), (below, above)), (len(chosen),) * 2))
    return operators


def _snapshots(noise: Any, atom: AtomEquations) -> Array:
    """The steady state, what follows a kick and what precedes a reading, as columns over the multisets."""
    drive, emit = vertices(atom)
    size = noise.shape[0] // len(atom.generator)
    generator = sparse.csr_array(noise + sparse.kron(sparse.eye_array(size), atom.generator))
    no_link = np.eye(size, 1)
    steady = _follow(generator, np.kron(no_link, atom.steady_state[:, None]))[-1].reshape(size, -1)
    kicked = [steady @ kick.T for kick in (*drive.values(), *emit.values())]
    kicks = np.column_stack([(state - state[0, 0] * steady).ravel() for state in kicked])
    kicks /= np.linalg.norm(kicks, axis=0)
    readings = np.kron(no_link, np.column_stack([matrix[0].conj() for matrix in emit.values()]))
    histories = _follow(generator, kicks), _follow(sparse.csr_array(generator.conj().T), readings)
    return np.hstack([steady, *(state.reshape(size, -1) for history in histories for state in history)])


def _follow(generator: Any, state: Array) -> list[Array]:
    """exp(t generator) @ state at even times. It need only be rough, so the steps are as long as is stable."""
    steps = int(abs(generator).sum(axis=1).max() * _MEMORY / _SNAPSHOTS / 2.5) + 1
    step = generator * (_MEMORY / _SNAPSHOTS / steps)
    history = [state]
    for _ in range(_SNAPSHOTS):
        for _ in range(steps):
            state = state + step @ (state + step @ (state + step @ (state + step @ state / 4) / 3) / 2)
        history.append(state)
    return history


def _principal(columns: Array, most: int) -> Array:
    """An orthonormal basis of the directions in which the columns are largest."""
    tall = len(columns) > columns.shape[1]
    gram = columns.conj().T @ columns if tall else columns @ columns.conj().T
    weights, vectors = eigh(gram, subset_by_index=(max(len(gram) - most, 0), len(gram) - 1))
    vectors = vectors[:, weights > _NEGLIGIBLE * weights[-1]]
    return np.asarray(np.linalg.qr(columns @ vectors).Q if tall else vectors)
