"""The response of one laser-driven atom to any number of weak probes.

A probe has a sign, "-" for a solid arrow and "+" for a dashed one, and a frequency. The paper's sums over
the n! orders of the probes are recursions over their 2**n subsets here, indexed by bit masks.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.physics.bloch import DASHED, SOLID, Array, BlochEquations, apply

MAX_PROBES = 14

_SIGNS = {"-": SOLID, "−": SOLID, "+": DASHED}
_TO_PAPER = np.array([[0, 1, 0, 0], [0, 0, 1, 0], [-1, 0, 0, 2]])


@dataclass(frozen=True)
class Atom(BlochEquations):
    """A two-level atom with its response functions.

    `signs` is a string such as "-++", with one entry of `frequencies` for each sign. Frequencies are
    numbers or arrays that broadcast. A vector has (σ-, σ+, σz) on a last axis of length 3.
    """

    def __post_init__(self) -> None:
        for name in ("rabi", "detuning", "phase"):
            value = getattr(self, name)
            if not isinstance(value, Real) or not math.isfinite(value):
                raise InputError(f"{name}: a finite number is needed, got {quoted(value)}.")
            object.__setattr__(self, name, float(value))
        if self.rabi < 0:
            raise InputError(f"rabi: a number of at least 0 is needed, got {self.rabi}.")

    def bloch_vector(self, signs: str = "", frequencies: Sequence[ArrayLike] = ()) -> Array:
        """<σ(ω1..ωn)>^(s1..sn): the sum over all orders of G(iΣsω) Δ(sn) ... G(i s1 ω1) Δ(s1) G L."""
        return _paper_vector(_Probed(self, signs, frequencies).means[-1])

    def circle(self, emits: str, signs: str = "", frequencies: Sequence[ArrayLike] = ()) -> Array:
        """<σ-> or <σ+> under the probes, for `emits` "-" or "+"."""
        probed = _Probed(self, signs, frequencies)
        return probed.amplitude(_sign("emits", emits), probed.means[-1])

    def factorized(self, signs: str = "", frequencies: Sequence[ArrayLike] = ()) -> Array:
        """g^(s1..sn): the sum of <σ+><σ-> over all ways to share the probes between the two."""
        probed = _Probed(self, signs, frequencies)
        return probed.amplitude(DASHED, probed.product_of_means(SOLID, probed.all))

    def fluctuation(self, which: str, signs: str = "", frequencies: Sequence[ArrayLike] = ()) -> Array:
        """The vector q+ = <σ σ-> - <σ><σ-> or q- = <σ+ σ> - <σ+><σ>, for `which` "+" or "-"."""
        probed = _Probed(self, signs, frequencies)
        return _paper_vector(probed.fluctuation(-_sign("which", which), probed.all))

    def box(self, signs: str, frequencies: Sequence[ArrayLike], nu: ArrayLike) -> Array:
        """P^(s1..sn)(ω1..ωn; ν), where ν is the frequency of the outgoing dashed arrow.

        Without probes it is the inelastic part of the Mollow spectrum.
        """
        probed = _Probed(self, signs, frequencies, nu)
        dashed = probed.extra[0]
        total = np.zeros(())
        for first, offset in ((SOLID, dashed - probed.detunings[-1]), (DASHED, -dashed)):
            states = probed.evolve([probed.fluctuation(first, s) for s in range(probed.all + 1)], offset)
            total = total + probed.amplitude(-first, states[-1])
        return np.asarray(total / (2 * np.pi))[()]


class _Probed:
    """An atom's means under every subset of the probes."""

    def __init__(self, atom: Atom, signs: str, frequencies: Sequence[ArrayLike], *extra: ArrayLike) -> None:
        if not isinstance(signs, str):
            raise InputError(f"signs: a string such as '-+' is needed, got {quoted(signs)}.")
        if len(signs) > MAX_PROBES:
            raise LimitError(f"signs: {len(signs)} probes are past the limit of {MAX_PROBES}.")
        arrays = _real_arrays(frequencies, extra, len(signs))
        self.atom, self.signs = atom, [_sign("signs", sign) for sign in signs]
        self.all, self.extra = (1 << len(signs)) - 1, arrays[len(signs) :]
        self.rank = max((array.ndim for array in arrays), default=0)
        # A leading axis keeps scalars as arrays, which can be changed in place.
        self.detunings = [np.zeros((1,) * (1 + self.rank))]
        for sign, frequency in zip(self.signs, arrays, strict=False):
            self.detunings += [detuning + sign * frequency for detuning in self.detunings]
        trace = np.eye(4, 1).reshape(4, *self.detunings[0].shape)
        self.means = self.evolve([trace] + [0 * trace] * self.all, 0)

    def evolve(self, sources: list[Array], offset: Array | int) -> list[Array]:
        """x[S] = G(i offset + iΣsω) (sources[S] + the sum over j in S of Δ(sj) x[S - j])."""
        states: list[Array] = []
        for subset, source in enumerate(sources):
            z = 1j * (offset + self.detunings[subset])
            state = source + np.zeros_like(z)
            for j, sign in enumerate(self.signs):
                if subset >> j & 1:
                    state = state + apply(self.atom.drive[sign], states[subset ^ 1 << j])
            self.atom.relax(z, state)
            states.append(state)
        return states

    def amplitude(self, sign: int, state: Array) -> Array:
        return np.asarray(apply(self.atom.emit[sign][:1], state)[0, 0])[()]

    def product_of_means(self, sign: int, subset: int) -> Array:
        parts = (self.amplitude(sign, self.means[s]) * self.means[subset ^ s] for s in _subsets(subset))
        return np.asarray(sum(parts))

    def fluctuation(self, sign: int, subset: int) -> Array:
        atom, means = self.atom, self.means
        q = apply(atom.emit[sign], means[subset]) - self.product_of_means(sign, subset)
        squared = sum(means[s][atom.population] * means[subset ^ s][atom.population] for s in _subsets(subset))
        q[atom.covariance_entry[sign]] = atom.covariance(1j * self.detunings[subset], squared)
        return np.asarray(q)


def _subsets(mask: int) -> Iterator[int]:
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask
    yield 0


def _paper_vector(state: Array) -> Array:
    return np.moveaxis(apply(_TO_PAPER, state)[:, 0], 0, -1)


def _sign(name: str, symbol: str) -> int:
    if not isinstance(symbol, str) or symbol not in _SIGNS:
        raise InputError(f"{name}: '-' for a solid arrow or '+' for a dashed one is needed, got {quoted(symbol)}.")
    return _SIGNS[symbol]


def _real_arrays(frequencies: Sequence[ArrayLike], extra: Sequence[ArrayLike], number: int) -> list[Array]:
    if not isinstance(frequencies, Iterable):
        raise InputError(f"frequencies: a list with one entry for each sign is needed, got {quoted(frequencies)}.")
    try:
        arrays = [np.asarray(given).astype(float, casting="same_kind") for given in (*frequencies, *extra)]
        np.broadcast_shapes(*(array.shape for array in arrays))
    except (TypeError, ValueError) as error:
        raise InputError(f"frequencies: a list of real arrays that broadcast is needed: {error}") from None
    if len(arrays) != number + len(extra):
        raise InputError(f"frequencies: {number} are needed, one for each sign, got {len(arrays) - len(extra)}.")
    if not all(np.isfinite(array).all() for array in arrays):
        raise InputError("frequencies: finite numbers are needed.")
    return arrays
