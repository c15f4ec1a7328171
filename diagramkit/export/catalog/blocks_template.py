"""This module holds integrands of diagrams for one kind of atom. It was written by diagramkit, and needs only numpy.

    INTEGRANDS[label](rabi, detuning, nu, *omegas)

is a diagram's integrand, without its weight. All arguments may be arrays that broadcast. They are in units of gamma,
which is HALF the decay rate, and nu and the omegas are counted from the laser's frequency. Integrate over all real
values of each of the omegas, with the plain measure. That gives the diagram's part of the inelastic spectrum at nu, or
the weight of its elastic peak, which does not depend on nu. DIAGRAMS[label] has the weight, and the other facts. An
intensity is the sum of weight times symmetry_factor times the real part. NOTES says how the diagrams were chosen, and
names the atom unless it has two levels. RULES names the rules that were applied, and FORBIDDEN_BY[label] the one that
forbids a diagram.

The blocks `circle` and `box` are those of Sec. V of V. Shatokhin and T. Wellens, arXiv:1208.2172, for the matrices in
ATOM. A probe is a solid arrow, "-", or a dashed one, "+". For a real atom the blocks have a last axis (x, y, z) for
each probe and then for each outgoing arrow, solid before dashed. Its integrands sum these with LINK and DETECTOR.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, wraps
from itertools import combinations
from math import prod
from typing import Any

import numpy as np

Subset = frozenset[int]
States = Callable[[Subset], Any]
"""Such a function gives each subset of the probes a state.

A state has the atom's entries on its first axis. Then come an axis for the polarisation of each probe, one each for a
solid and a dashed emission, and the axes of the frequencies.
"""

SIGN = {"-": -1, "+": 1}
NUMBERS_AT_ONCE = 2**21
"""An integrand goes through its points in pieces, whose states have about so many entries."""
SLOWEST_RATE = 1e-9
"""A mode that is damped less than this would leave no digits."""


@dataclass(frozen=True, eq=False)
class Atom:
    """The state <Q> of an atom obeys d<Q>/dt = M <Q>, with M = undriven + detuning detuned + rabi driven.

    Its entry 0 is the trace, and the others are those of the density matrix, but for one population. For two levels Q
    is (1, σ-, σ+, σ+σ-). M mixes only the entries within each of the `sectors`. An incoming arrow acts by `drive`, and
    an outgoing one by `emit`, with a matrix for each sign and each polarisation. `covariance` marks the paper's atom.
    """

    undriven: Any
    detuned: Any
    driven: Any
    drive: dict[str, Any]
    emit: dict[str, Any]
    sectors: list[list[int]]
    covariance: bool

    def circle(self, rabi: Any, detuning: Any, emits: str, signs: str, omegas: Sequence[Any]) -> Any:
        """Return <σ-(omegas)>^(signs) if the circle emits "-", and <σ+(omegas)>^(signs) if it emits "+" (Eq. 27)."""
        probed = Probed(self, rabi, detuning, signs, omegas, 0)
        amplitude = self._indices_last(probed.emitted(emits, probed.mean(probed.every))[0], signs)
        if self.is_scalar:
            return amplitude
        return amplitude[..., 0] if emits == "-" else amplitude[..., 0, :]

    def box(self, rabi: Any, detuning: Any, signs: str, omegas: Sequence[Any], nu: Any) -> Any:
        """Return P^(signs)(omegas; nu), by the quantum regression theorem (Eqs. 37 and 38).

        Without probes it is the inelastic spectrum of one atom, which for two levels is Mollow's.
        """
        nu = np.asarray(nu)
        probed, total = Probed(self, rabi, detuning, signs, omegas, nu), 0
        for first, second, offset in (("-", "+", nu - probed.frequency(probed.every)), ("+", "-", -nu)):
            state = probed.response(probed.fluctuation(first), offset)(probed.every)
            total = total + probed.emitted(second, state, rows=1)[0]
        return self._indices_last(total / (2 * np.pi), signs)

    @property
    def is_scalar(self) -> bool:
        """This is true unless the atom is a real one, whose light has three polarisations."""
        return len(self.drive["-"]) == 1

    def on_arrays(self, integrand: Callable[..., Any], indices: int = 0) -> Callable[..., Any]:
        """Let an integrand take arrays or lists. Its value has the shape of all arguments, even of an unused one.

        Its largest factor has so many `indices`.
        """
        signature, size = inspect.signature(integrand), len(self.undriven)
        most = max(1, NUMBERS_AT_ONCE // (size * 3**indices))

        def in_pieces(arrays: Sequence[Any]) -> Any:
            """Halve the arrays until they are small. An atom of more than two levels takes one laser at a time."""
            shape = np.broadcast_shapes(*(a.shape for a in arrays))
            lasers = np.broadcast(*arrays[:2]).shape if size > 4 else ()
            if not prod(shape):
                return np.zeros(shape, complex)
            if prod(lasers) == 1 and prod(shape) <= most:
                return integrand(*arrays) * np.ones(shape)
            halved = lasers if prod(lasers) > 1 else shape
            axis = int(np.argmax(halved)) - len(halved)
            halves = [np.array_split(a, 2, axis) if a.ndim >= -axis and a.shape[axis] > 1 else [a, a] for a in arrays]
            return np.concatenate([in_pieces(half) for half in zip(*halves, strict=True)], axis)

        @wraps(integrand)
        def call(*arguments: Any, **named: Any) -> Any:
            return in_pieces([np.asarray(given) for given in signature.bind(*arguments, **named).args])

        return call

    def _indices_last(self, amplitude: Any, signs: str) -> Any:
        """Move the axes of the polarisations behind those of the frequencies, or drop them if the light is scalar."""
        indices = len(signs) + 2
        if self.is_scalar:
            return amplitude[(0,) * indices]
        return np.moveaxis(amplitude, range(indices), range(-indices, 0))


class Probed:
    """This is an atom in a laser and under weak probes. `mean` gives its response to each subset of them."""

    def __init__(self, atom: Atom, rabi: Any, detuning: Any, signs: str, omegas: Sequence[Any], nu: Any) -> None:
        self.atom, self.signs, self.omegas = atom, signs, [np.asarray(omega) for omega in omegas]
        self.every = Subset(range(len(signs)))
        axes = (1,) * (len(signs) + 2 + max(map(np.ndim, (rabi, detuning, nu, *self.omegas))))
        self.green = (
            green_of_two_levels(atom, rabi, detuning) if len(atom.undriven) == 4 else green(atom, rabi, detuning)
        )
        # The trace is 1, and feeds the other entries.
        source = atom.undriven[:, 0].reshape(-1, *axes) + atom.driven[:, 0].reshape(-1, *axes) * np.asarray(rabi)
        source[0] = 1
        self.mean = self.response(lambda subset: 0 if subset else source, 0)

    def frequency(self, subset: Subset) -> Any:
        """Return Σ s ω over a subset of the probes."""
        return sum(SIGN[self.signs[k]] * self.omegas[k] for k in subset)

    def response(self, source: States, offset: Any) -> States:
        """Return x[S] = G(i offset + i Σ s ω) (source[S] + Σ drive[s] x[S - probe]) for each subset S of the probes."""
        x: dict[Subset, Any] = {}
        for subset in subsets(self.every):
            driven = (act(self.atom.drive[self.signs[k]], x[subset - {k}], 1 + k) for k in subset)
            x[subset] = self.green(1j * (offset + self.frequency(subset)), sum(driven, source(subset)))
        return x.__getitem__

    def emitted(self, sign: str, state: Any, rows: int | None = None) -> Any:
        """Return the state after an emission, or its first `rows`. Its entry 0 is the amplitude that is emitted."""
        return act(self.atom.emit[sign][:, :rows], state, len(self.signs) + (1 if sign == "-" else 2))

    def fluctuation(self, first: str) -> States:
        """Return <Q σ-> - <Q><σ-> if the first emission is "-", and <σ+ Q> - <σ+><Q> if it is "+" (Eq. 36)."""
        mean, emitted = self.mean, cache(lambda subset: self.emitted(first, self.mean(subset)))

        def of(subset: Subset) -> Any:
            state = emitted(subset) - sum(emitted(part)[0] * mean(subset - part) for part in subsets(subset))
            if self.atom.covariance:  # This is <σ+σ-> - <σ+><σ->, in a form that does not cancel at weak drive.
                z = 1j * self.frequency(subset)
                squared = sum(mean(part)[3] * mean(subset - part)[3] for part in subsets(subset))
                state[2 if first == "-" else 1] = (z + 4) / (z + 2) * squared
            return state

        return of


def act(matrices: Any, state: Any, axis: int) -> Any:
    """Apply the matrix of each polarisation to a state, and put the results side by side along an axis."""
    flat = state.reshape(len(state), -1)
    if len(flat) > 16:  # A symmetry leaves most entries of a large state empty.
        filled = flat.any(axis=1)
        matrices, flat = matrices[..., filled], flat[filled]
    return (matrices @ flat).reshape(*matrices.shape[:2], *state.shape[1:]).swapaxes(0, 1 + axis)[0]


def green_of_two_levels(atom: Atom, rabi: Any, detuning: Any) -> Callable[[Any, Any], Any]:
    """Return the function that applies G(z) = 1/(z - M) to all entries of a state but its trace, for any lasers."""

    def m(row: int, column: int) -> Any:
        at = row, column
        return atom.undriven[at] + atom.detuned[at] * np.asarray(detuning) + atom.driven[at] * np.asarray(rabi)

    m11, m13, m22, m23, m31, m32, m33 = m(1, 1), m(1, 3), m(2, 2), m(2, 3), m(3, 1), m(3, 2), m(3, 3)

    def solve(z: Any, state: Any) -> Any:
        p, q = 1 / (z - m11), 1 / (z - m22)
        excited = (state[3] + m31 * p * state[1] + m32 * q * state[2]) / (z - m33 - m31 * p * m13 - m32 * q * m23)
        x = np.empty((4, *excited.shape), complex)
        x[0], x[1], x[2], x[3] = state[0], p * (state[1] + m13 * excited), q * (state[2] + m23 * excited), excited
        return x

    return solve


def green(atom: Atom, rabi: Any, detuning: Any) -> Callable[[Any, Any], Any]:
    """Return that function for an atom of more levels, in one laser. It solves only the sectors that a state fills."""
    if np.size(rabi) != 1 or np.size(detuning) != 1:
        raise ValueError("The blocks of this atom take one rabi and one detuning. INTEGRANDS takes arrays of them.")
    laser = np.asarray(rabi).item(), np.asarray(detuning).item()

    def solve(z: Any, state: Any) -> Any:
        shape = np.broadcast_shapes(np.shape(z), state.shape[1:])
        x = np.array(np.broadcast_to(state, (len(state), *shape)), complex, order="C").reshape(len(state), -1)
        filled, z = x != 0, np.broadcast_to(z, shape).ravel()
        for number, entries in enumerate(atom.sectors):
            columns = np.flatnonzero(filled[entries].any(axis=0))
            if len(columns):
                at = np.array(entries)[:, None], columns
                x[at] = resolvent(atom, number, *laser)(z[columns], x[at])
        return x.reshape(len(state), *shape)

    return solve


@lru_cache(maxsize=256)
def resolvent(atom: Atom, sector: int, rabi: float, detuning: float) -> Callable[[Any, Any], Any]:
    """Return the function that solves (z - M) x = f within a sector, with a z for each column of f.

    M is made triangular once, so that no z needs an inverse of its own.
    """
    at = np.ix_(atom.sectors[sector], atom.sectors[sector])
    m = atom.undriven[at] + detuning * atom.detuned[at] + rabi * atom.driven[at]
    triangle, rotation = schur(m)
    if triangle.diagonal().real.max() > -SLOWEST_RATE:
        raise ValueError(f"At rabi {rabi:g} and detuning {detuning:g} the atom has no unique steady state.")

    def substitute(over: Any, f: Any) -> Any:
        x = rotation.conj().T @ f
        for row in reversed(range(len(x))):
            x[row] = (x[row] + triangle[row, row + 1 :] @ x[row + 1 :]) * over[row]
        return rotation @ x

    def solve(z: Any, f: Any) -> Any:
        over = 1 / (z - triangle.diagonal()[:, None])
        x = substitute(over, f)
        # One step of refinement gives the small entries, which carry the result at weak drive, their digits back.
        return x + substitute(over, f + m @ x - z * x)

    return solve


def schur(m: Any) -> tuple[Any, Any]:
    """Return an upper triangular T and a unitary U with m = U T U†.

    U is made of the eigenvectors, each orthogonal to those before it. Where they are too nearly parallel for that, as
    at degenerate eigenvalues, the rest of the matrix is treated anew.
    """
    triangle, rotation, done = m.copy(), np.eye(len(m), dtype=complex), 0
    while done < len(m):
        step = np.linalg.qr(np.linalg.eig(triangle[done:, done:])[1])[0]
        rotation[:, done:] = rotation[:, done:] @ step
        triangle = rotation.conj().T @ m @ rotation
        is_clear = abs(np.tril(triangle, -1))[:, done:].max(axis=0) <= 1e-13 * abs(m).max()
        done += max(1, int(is_clear.cumprod().sum()))
    return np.triu(triangle), rotation


def summed(*tensors: tuple[Any, str]) -> Any:
    """Multiply arrays whose last axes have the indices beside them, and sum over each index once it has stood twice."""
    total: Any = np.ones(())
    held: list[str] = []
    for tensor, words in tensors:
        indices = words.split()
        both = list(dict.fromkeys(held + indices))
        left = [index for index in both if (index in held) != (index in indices)]
        axes: list[Any] = [[..., *map(both.index, names)] for names in (held, indices, left)]
        total, held = np.einsum(total, axes[0], tensor, axes[1], axes[2]), left
    return total


def subsets(subset: Subset) -> Iterator[Subset]:
    """Yield every subset, each after all that it contains."""
    return (Subset(part) for size in range(len(subset) + 1) for part in combinations(subset, size))


def array(shape: tuple[int, ...], entries: dict[tuple[int, ...], complex]) -> Any:
    """Return the array that has these entries, and zeros elsewhere."""
    result = np.zeros(shape, complex)
    for place, value in entries.items():
        result[place] = value
    return result
