"""This module puts an atom into Gaussian noise, by the hierarchical equations of Tanimura and Kubo (1989).

A link of the noise is open while the atom has absorbed one of its arrows and not yet the other. A state of the
hierarchy is a multiset of open links, and its depth is their number. With a_j the lowering operator of exponential j,
and * the complex conjugate without transposition, the noise adds to the atom's generator

    Σ rates_ij a_i† a_j ⊗ 1 + Σ (opening_j a_j† + closing_j* a_j*) ⊗ drive + the complex conjugate of all that

where a_j = (x_j + i y_j)/√2 holds two real modes, and `rates`, `opening` and `closing` are those of `noise`. Strong
noise needs thousands of multisets, but the atom visits few combinations of them. Those are found by following it in
time, and the operators are projected on them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from diagramkit.medium.transport.atom.noise import Modes
from diagramkit.medium.transport.atom.reduction import principal
from diagramkit.medium.transport.atom.vertices import Vertices, steady_states
from diagramkit.physics.equations import Array
from diagramkit.physics.multisets import Multisets

_WEAKER_PER_LINK = 500.0
"""A mode that is this much weaker than the strongest counts as one link more."""
_MEMORY = 2.5
"""The atom is followed for so long after a kick, in units of 1/gamma."""
_SNAPSHOTS = 8
"""Its state is recorded so often during that time."""


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """A hierarchy holds the operators on the states of the open links. State 0 has no open link.

    Attributes:
        modes: The exponentials of each component.
        lowering: The operators a_j of all components in turn, with the axes (exponential, state, state).
        decay: Σ rates_ij a_i† a_j plus its conjugate.
    """

    modes: Sequence[Modes]
    lowering: Array
    decay: Array

    def noise(self, closings: Sequence[Array]) -> Array:
        """Return the operator on the open links that takes the place of each component of the field."""
        opening = _by_component([component.opening for component in self.modes])
        closing = _by_component(closings)
        return np.asarray(
            np.tensordot(opening, self.lowering.conj().mT, 1) + np.tensordot(closing, self.lowering, 1).conj()
        )

    def generator(self, atom: Vertices, closings: Sequence[Array]) -> Array:
        """Return what the noise adds to the atom's generator, on (open links) ⊗ (atom)."""
        links, atoms = _factors(self.decay, self.noise(closings), atom)
        size = len(self.decay) * atom.size
        return np.tensordot(links, atoms, (0, 0)).swapaxes(1, 2).reshape(size, size)


def hierarchy(modes: Sequence[Modes], atom: Vertices, fields: Array, depth: int, most: int) -> Hierarchy:
    """Return the hierarchy with up to `depth` open links, where weak exponentials count as more than one.

    If it has more than the `most` states, it is reduced to the combinations that the atom visits in the static
    `fields`.
    """
    strengths = np.concatenate([component.strengths for component in modes])
    if not len(strengths):
        return Hierarchy(modes, np.zeros((0, 1, 1)), np.zeros((1, 1)))
    costs = 1 + np.log(strengths.max() / strengths) / np.log(_WEAKER_PER_LINK)
    stacked = _lowering_operators(tuple(np.round(4 * costs) / 4), depth)
    size, rates = stacked.shape[1], block_diag(*(component.rates for component in modes))
    if size <= most:
        lowering = stacked.toarray().reshape(-1, size, size)
        decay = np.tensordot(lowering.conj(), np.tensordot(rates, lowering, 1), ((0, 1), (0, 1)))
        return Hierarchy(modes, lowering, 2 * decay.real)

    # There are too many multisets, so the same operators are built as sparse matrices and then projected.
    def mixed(matrix: Array) -> Any:
        """Return Σ_j matrix_ij a_j for each i, one above the other."""
        return sparse.kron(sparse.csr_array(matrix), sparse.eye_array(size), format="csr") @ stacked

    decay = 2 * (stacked.conj().T @ mixed(rates)).real
    openings = _by_component([component.opening for component in modes])
    closings = _by_component([component.typical_closing for component in modes])
    noise = [
        mixed(opening[None].conj()).conj().T + mixed(closing[None]).conj()
        for opening, closing in zip(openings, closings, strict=True)
    ]
    factors = zip(*_factors(decay, noise, atom), strict=True)
    noisy = sum(sparse.kron(on_links, sparse.csr_array(on_atom)) for on_links, on_atom in factors)
    visited = np.hstack([_snapshots(noisy, atom, generator) for generator in atom.generators(fields)])
    basis = block_diag(1, principal(visited[1:], most - 1))
    return Hierarchy(modes, basis.T @ (stacked @ basis).reshape(-1, *basis.shape), basis.T @ (decay @ basis))


def _by_component(vectors: Sequence[Array]) -> Array:
    """Spread the components' vectors over a matrix with the axes (component, exponential of any component)."""
    return np.asarray(block_diag(*(vector[None] for vector in vectors)))


def _factors(decay: Any, noise: Any, atom: Vertices) -> tuple[list[Any], list[Array]]:
    """Return the real factors of the generator's Kronecker products: those on the links, and those on the atom."""
    links = [decay, *(field.real for field in noise), *(field.imag for field in noise)]
    return links, [np.eye(atom.size), *2 * atom.drive.real, *-2 * atom.drive.imag]


@lru_cache(maxsize=64)
def _lowering_operators(costs: tuple[float, ...], depth: int) -> Any:
    """Return the sparse a_j, one above the other, on the multisets whose links cost up to `depth` in all.

    `costs` has the cost of an open link of each exponential. Any two links may be open, whatever they cost.
    """
    multisets = Multisets(2 * len(costs), depth)
    cheap = multisets.counts @ np.tile(costs, 2) <= depth + 0.5
    chosen = np.flatnonzero(cheap | (multisets.counts.sum(axis=1) <= 2))
    counts = multisets.counts[chosen]
    # Closing a link of a real mode leads from the multiset `above` to the multiset `below`.
    above, mode = np.nonzero(counts)
    below = np.searchsorted(chosen, multisets.number(counts[above] - np.eye(multisets.modes, dtype=int)[mode]))
    imaginary, exponential = np.divmod(mode, len(costs))
    entries = np.sqrt(counts[above, mode] / 2) * 1j**imaginary
    return sparse.csr_array(
        (entries, (exponential * len(chosen) + below, above)), (len(costs) * len(chosen), len(chosen))
    )


def _snapshots(noisy: Any, atom: Vertices, bare: Array) -> Array:
    """Return the steady state, what follows a kick and what precedes a reading, as columns over the multisets."""
    size = noisy.shape[0] // atom.size
    generator = sparse.csr_array(noisy + sparse.kron(sparse.eye_array(size), sparse.csr_array(bare)))
    no_link = np.eye(size, 1)
    steady = _follow(generator, np.kron(no_link, steady_states(bare)))[-1].reshape(size, -1)
    kicked = []
    for kick in (*atom.drive, *atom.emit):
        kicked += [steady @ kick.real.T, steady @ kick.imag.T]
    kicks = np.column_stack([(state - state[0, 0] * steady).ravel() for state in kicked])
    kicks /= np.linalg.norm(kicks, axis=0)
    readings = np.kron(no_link, np.hstack([atom.emit[:, 0].real.T, atom.emit[:, 0].imag.T]))
    states = _follow(generator, kicks) + _follow(sparse.csr_array(generator.T), readings)
    return np.hstack([steady, *(state.reshape(size, -1) for state in states)])


def _follow(generator: Any, state: Array) -> list[Array]:
    """Return exp(t generator) @ state at even times. It need only be rough, so the steps are as long as is stable."""
    steps = int(abs(generator).sum(axis=1).max() * _MEMORY / _SNAPSHOTS / 2.5) + 1
    step = generator * (_MEMORY / _SNAPSHOTS / steps)
    history = [state]
    for _ in range(_SNAPSHOTS):
        for _ in range(steps):  # This is the Taylor series of the exponential, to the fourth order.
            state = state + step @ (state + step @ (state + step @ (state + step @ state / 4) / 3) / 2)
        history.append(state)
    return history
